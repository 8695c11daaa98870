import { openCatalog } from '../../catalog/catalog.ts';
import { search } from '../../catalog/search/search.ts';
import { openSource } from '../../catalog/source.ts';
import type { Changeset } from '../../change/changeset.ts';
import { Draft } from '../../change/draft.ts';
import { Refusal } from '../../change/gate/fault.ts';
import { checkWritable } from '../../change/transaction.ts';
import { explain, WikiError } from '../../errors.ts';
import { oneLine } from '../../markdown/plain.ts';
import { setProperties } from '../../markdown/set-properties.ts';
import { clip } from '../../markdown/summary.ts';
import { engineName } from '../../model/choice.ts';
import { saveLocal } from '../../vault/local.ts';
import { fileName } from '../../vault/names.ts';
import { placeSource } from '../ingest/inputs.ts';
import { filingChangeset } from '../ingest/offline.ts';
import { askAndFinish } from '../jobs/ask-changeset.ts';
import { finishJob } from '../jobs/finish.ts';
import type { Job } from '../jobs/job.ts';
import { feedbackFor } from '../jobs/proposals.ts';
import { providerOrOffline, traced } from '../models.ts';
import { changePrompt } from '../prompt/change-prompt.ts';
import { fenced } from '../prompt/fence.ts';
import { CHANGESET_RULES, instructionsFor, vaultRules } from '../prompt/instructions.ts';
import { type Session, step } from '../session.ts';
import { nameFrom, ownWords } from '../user-text.ts';
import { approvalOf, type EditReport, type EditRequest } from './approval.ts';

const CORRECT = `# Your task: make a correction

The source is the owner's own words, typed just now: a correction, or something new. Take them as true and as the most recent word on the matter.

- Find every page that says otherwise, and rewrite those sentences, citing the owner's words. Retire each footnote whose claim no longer holds. Leave no Conflict callout over what the owner has settled, and resolve one that this settles.
- If no page covers it, add it where it belongs.
- Change nothing else. The owner will read your diff.
- For this task only, you may change a block marked <!--fixed-->, if the correction is about it. The new block then needs a marker.
- Give "@source" a short description.`;

/** Saves the user's words as a source, and has the model correct the pages from them. */
export async function edit(session: Session, request: EditRequest): Promise<EditReport> {
  const words = ownWords(session, request.text, 'correction');
  const provider = providerOrOffline(
    session,
    'write',
    'your words are filed as a source, which queries find, and no page is rewritten',
  );
  if (!session.dryRun) await checkWritable(session.vault);
  const draft = new Draft(await openCatalog(session.vault));
  const title = `Correction - ${nameFrom(words)}`;
  const note = setProperties(`${words}\n`.replace(/^---/, '\n---'), { title, date: draft.today });
  const source = await openSource(
    session.vault,
    placeSource(draft.catalog, `${draft.today} ${title}.md`, Buffer.from(note), 'conversations'),
  );
  const job: Job = { op: 'edit', subject: oneLine(words), engine: engineName(provider), source, steps: [] };

  return traced(session, 'edit', words, async (caller) => {
    const approval = approvalOf(request);
    if (!provider)
      return approval.report(
        await finishJob(
          session,
          caller,
          { ...job, steps: [{ changeset: await filingChangeset(draft, source) }] },
          approval,
        ),
        source.path,
        caller.usage,
      );

    step(session, 'Working out the correction');
    const instructions = instructionsFor(session.vault, provider, CORRECT, CHANGESET_RULES, vaultRules(session.vault));
    const about = clip(`${words}\n${request.context ?? ''}`, 20_000);
    const task = [
      request.context &&
        `The owner is answering this exchange, which cannot be quoted:\n${clip(request.context, 2000)}`,
      fenced('source', { path: source.path, author: 'the owner', date: draft.today }, clip(source.text, 40_000)),
      `Make this correction. Its quotes have "source": ${JSON.stringify(source.path)}.`,
      feedbackFor(session.vault, job),
    ];
    const first = (await search(draft.catalog, clip(about, 1000), { limit: 10, kind: 'page' })).map(({ path }) => path);
    const prompt = await changePrompt(draft, {
      instructions,
      about,
      first,
      task: task.filter(Boolean).join('\n\n'),
      tracer: caller.tracer,
    });
    const report = await askAndFinish(
      { session, caller, provider },
      prompt,
      (last) => ({ ...job, steps: [withEdits(last)] }),
      approval,
    ).catch((thrown: unknown) => {
      const error = explain(thrown);
      if (error.code === 'interrupted' || error.code === 'disk-full') throw error;
      const kept = saveLocal(session.vault, `replies/${fileName(source.path)}`, note);
      throw new WikiError(
        error.code,
        error.message,
        `${error.hint} Your words are kept in ${kept}, which \`wiki apply\` and \`wiki ingest\` take as a source.`,
        {
          cause: error,
        },
      );
    });
    return approval.report(report, source.path, caller.usage);
  });
}

function withEdits<T extends { changeset: Changeset }>(step: T): T {
  if (step.changeset.edits.length > 0) return step;
  throw new Refusal([
    {
      check: 'format',
      message:
        'There are no edits. If the pages say this already, add a marker for the owner’s words to the sentence that does.',
    },
  ]);
}
