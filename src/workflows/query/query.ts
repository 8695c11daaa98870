import { type Catalog, openCatalog } from '../../catalog/catalog.ts';
import { type Filters, filteredPaths } from '../../catalog/filter.ts';
import { search } from '../../catalog/search/search.ts';
import { forgottenSources } from '../../catalog/source-states.ts';
import { Draft } from '../../change/draft.ts';
import { pageLink } from '../../change/index-file.ts';
import { checkWritable, transact } from '../../change/transaction.ts';
import { explain, WikiError } from '../../errors.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import type { Caller } from '../../model/caller.ts';
import { engineName } from '../../model/choice.ts';
import type { Usage } from '../../model/provider.ts';
import { vaultAsOf } from '../as-of.ts';
import { finishJob, type JobReport } from '../jobs/finish.ts';
import { providerOrOffline, traced } from '../models.ts';
import { recordQuestion } from '../questions.ts';
import { notice, type Session, step, writeOptions } from '../session.ts';
import type { Answer } from './answer.ts';
import { describeEvidence, type EvidenceItem, type OpenConflict, openConflicts } from './evidence.ts';
import { extractsAnswer } from './extracts.ts';
import { modelAnswer, type Turn } from './model-answer.ts';
import { type Answered, answerJob } from './save-answer.ts';

const MOST_HITS = 40;
const LONGEST_QUESTION = 4000;

export interface QueryRequest extends Filters {
  question: string;
  /** The earlier turns of a conversation. */
  turns?: Turn[];
  asOf?: string;
  /** File the answer as a page. */
  save?: boolean;
  /** An open catalog of the vault, for many questions in a row. */
  catalog?: Catalog;
}

export interface QueryResult extends Answered {
  status: Answer['status'];
  /** In the order of the answer's markers, `[^1]` first. */
  evidence: EvidenceItem[];
  /** The disputes that stand on the cited pages. */
  conflicts: OpenConflict[];
  next_step: string;
  usage: Usage;
  /** The run's id, for `wiki history RUN --trace`. */
  run: string;
  saved?: JobReport;
}

/** Answers a question from the vault, with quotes that code has checked, or says that it cannot. */
export async function query(session: Session, request: QueryRequest): Promise<QueryResult> {
  const question = maskSecrets(request.question.trim());
  if (!question)
    throw new WikiError('bad-usage', 'There is no question.', 'Ask one: wiki query "what do I know about …?"');
  if (question.length > LONGEST_QUESTION)
    throw new WikiError(
      'bad-usage',
      `The question is longer than ${LONGEST_QUESTION} characters.`,
      'Shorten it. Give long text to `wiki ingest` instead.',
    );
  if (request.save && request.asOf)
    throw new WikiError(
      'bad-usage',
      'An answer from the past cannot be saved, as its quotes may be gone.',
      'Leave out --save or --as-of.',
    );
  const provider = providerOrOffline(session, 'answer', 'you get the best passages, not a written answer');
  if (request.save) await checkWritable(session.vault);
  const past = request.asOf ? await vaultAsOf(session.vault, request.asOf) : undefined;
  const draft = new Draft(
    past ? await openCatalog(past.vault) : (request.catalog ?? (await openCatalog(session.vault))),
  );
  const only = scopeOf(draft.catalog, request);

  return traced(session, 'query', question, async (caller) => {
    const { turns = [], asOf } = request;
    const hits = await search(draft.catalog, question, { limit: MOST_HITS, only });
    // A follow-up such as "and why?" finds its pages through the question before it.
    const followUp = turns.length > 0 ? `${turns.at(-1)?.question} ${question}` : undefined;
    const withContext = followUp ? await search(draft.catalog, followUp, { limit: MOST_HITS, only }) : [];
    const found = [...hits.slice(0, 3), ...withContext, ...hits.slice(3)];
    caller.tracer.note({
      event: 'retrieved',
      query: question,
      results: found.map(({ path, score }) => ({ path, score })),
    });

    step(session, provider ? 'Asking the model' : 'Searching');
    let answer = provider
      ? await modelAnswer(draft, caller, provider, { question, turns, hits: found, only, asOf })
      : await extractsAnswer(draft, question, only);
    if (!provider && followUp && answer.status === 'unknown' && hits.length === 0)
      answer = await extractsAnswer(draft, followUp, only);
    const evidence = await describeEvidence(draft, answer.supports, { vault: session.vault, commit: past?.commit });
    const paths = [...new Set(evidence.map(({ path }) => path))];
    const result: QueryResult = {
      status: answer.status,
      answer: answer.text,
      evidence,
      conflicts: openConflicts(draft, paths),
      limitations: answer.limitations,
      next_step: answer.nextStep,
      usage: caller.usage,
      question,
      model: engineName(provider),
      run: caller.tracer.id,
    };

    if (!session.noLog && !session.dryRun && !past) {
      recordQuestion(session.vault, {
        question,
        status: result.status,
        coverage: Math.max(0, ...found.map((hit) => hit.coverage)),
        paths,
      });
    }
    if (request.save && result.status === 'unknown') notice(session, 'There is no answer to save.');
    if (request.save && result.status !== 'unknown') {
      const saved = await finishJob(session, caller, answerJob(draft, result)).catch((error: unknown) => {
        throw new Unsaved(result, explain(error));
      });
      return { ...result, usage: caller.usage, saved };
    }
    await logQuery(session, caller, result, paths);
    return result;
  });
}

/** The files that an answer may rest on, or nothing for all. */
function scopeOf(catalog: Catalog, filters: Filters): Set<string> | undefined {
  const forgotten = forgottenSources(catalog);
  const only =
    filteredPaths(catalog, filters) ??
    (forgotten.length > 0 ? new Set(catalog.files.filter(({ hidden }) => !hidden).map(({ path }) => path)) : undefined);
  for (const path of forgotten) only?.delete(path);
  return only;
}

/** The answer is good, and could not be filed. It is paid for, so the front end still shows it. */
export class Unsaved extends WikiError {
  readonly result: QueryResult;

  constructor(result: QueryResult, { code, message, hint }: WikiError) {
    super(code, `The answer was not saved. ${message}`, hint);
    this.result = result;
  }
}

/** Files an earlier answer as a page. */
export async function saveAnswer(session: Session, answered: Answered): Promise<JobReport> {
  const job = answerJob(new Draft(await openCatalog(session.vault)), answered);
  return traced(session, 'query', answered.question, (caller) => finishJob(session, caller, job));
}

/** An answer matters more than its entry in the log, so a failure here is only a notice. */
async function logQuery(
  session: Session,
  caller: Caller,
  { question, status, model, usage }: QueryResult,
  paths: string[],
): Promise<void> {
  if (session.noLog || session.dryRun || !session.vault.managed) return;
  try {
    await transact(
      session.vault,
      ({ resolver }) => {
        const links = paths.filter((path) => resolver.find(path)).map((path) => pageLink(resolver, path));
        return {
          op: 'query',
          subject: question,
          notes: [`Result: ${status}`, ...(links.length > 0 ? [`Cited ${links.join(', ')}`] : [])],
          model,
          usage,
        };
      },
      writeOptions(session, { runId: caller.tracer.id, pageless: true }),
    );
  } catch (error) {
    const { code, message, hint } = explain(error);
    if (code === 'interrupted') throw error;
    notice(session, `The query was not logged. ${message} ${hint}`);
  }
}
