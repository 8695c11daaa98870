import { type Catalog, openCatalog } from '../../catalog/catalog.ts';
import type { Source } from '../../catalog/source.ts';
import { Draft } from '../../change/draft.ts';
import { Refusal } from '../../change/gate/fault.ts';
import { codeOf } from '../../errors.ts';
import { dropLocal, loadLocal, saveLocal } from '../../vault/local.ts';
import { digest } from '../../vault/vault.ts';
import { type Asking, askForChangeset, proposeLoss } from '../jobs/ask-changeset.ts';
import { type FinishOptions, finishJob, type JobReport, verifyStep } from '../jobs/finish.ts';
import { type Job, passStep, type Step } from '../jobs/job.ts';
import { keepReply } from '../jobs/kept-replies.ts';
import { notice, step as reportStep } from '../session.ts';
import { ingestInstructions, ingestPrompt, partsOf } from './prompt.ts';

export interface Weaving extends FinishOptions {
  /** The job, before any step. */
  job: Job & { source: Source };
  focus?: string;
  changed: boolean;
  /** The source has a page already. */
  recorded: boolean;
}

/** The model found nothing in the source, and said why. */
export interface NothingToKeep {
  nothing: string;
}

/** Has the model weave a source into the pages, part by part, and finishes the job. */
export async function weave(asking: Asking, catalog: Catalog, weaving: Weaving): Promise<JobReport | NothingToKeep> {
  for (let tries = 1, current = catalog; ; tries++, current = await openCatalog(catalog.vault)) {
    try {
      const result = await weaveParts(asking, current, weaving);
      const isSettled = !asking.session.dryRun && !(asking.session.review && 'nothing' in result);
      if (isSettled) dropLocal(catalog.vault, `progress/${weaving.job.source.hash}`);
      return result;
    } catch (error) {
      if (codeOf(error) !== 'pages-changed' || tries === 3) throw error;
    }
  }
}

/**
 * Each part sees the pages as the earlier ones left them, in a draft. Each reply that passes is kept on disk until
 * the run commits, so that a run that is interrupted, or whose commit fails, does not pay for it again.
 */
async function weaveParts(asking: Asking, catalog: Catalog, weaving: Weaving): Promise<JobReport | NothingToKeep> {
  const { session, caller, provider } = asking;
  const { job, focus, changed } = weaving;
  const { source } = job;
  const instructions = ingestInstructions(session.vault, provider);
  const parts = partsOf(source, instructions);
  const steps: Step[] = [];
  let draft = new Draft(catalog);
  let needsReview = false;

  const finish = async (step: Step): Promise<JobReport | NothingToKeep> => {
    const all = [...steps, step];
    if (!weaving.recorded && all.every(({ changeset }) => changeset.edits.length === 0))
      return { nothing: step.changeset.summary };
    return needsReview
      ? proposeLoss(session, caller, { ...job, steps: all })
      : finishJob(session, caller, { ...job, steps: all }, weaving);
  };
  const advance = async (step: Step, approved = false): Promise<undefined> => {
    const next = draft.fork();
    const accepted = await passStep(next, job, step, approved);
    if (session.verify) await verifyStep(session, caller, accepted);
    draft = next;
    steps.push(step);
  };

  for (const [index, text] of parts.entries()) {
    const isLast = index === parts.length - 1;
    const name = `progress/${source.hash}/${digest(`${index} ${focus} ${text}`, 16)}.json`;
    const accept = async (step: Step): Promise<JobReport | NothingToKeep | undefined> => {
      // A dry run's last reply is not reused unasked: the user may not have liked it.
      if (!(session.dryRun && isLast)) saveLocal(session.vault, name, step);
      try {
        if (isLast && needsReview) await passStep(draft.fork(), job, step);
        const result = await (isLast ? finish(step) : advance(step));
        if (session.dryRun && parts.length === 1 && asking.applySource) {
          const file = keepReply(session.vault, caller.tracer.id, step.changeset, step.base ?? {});
          notice(
            session,
            `To commit this without paying again: wiki apply ${JSON.stringify(file)} --source ${JSON.stringify(asking.applySource)}`,
          );
        }
        return result;
      } catch (error) {
        if (error instanceof Refusal) dropLocal(session.vault, name);
        throw error;
      }
    };
    const acceptForReview = (step: Step): Promise<JobReport | NothingToKeep | undefined> => {
      needsReview = true;
      return isLast ? finish(step) : advance(step, true);
    };
    const askAnew = async (): Promise<JobReport | NothingToKeep | undefined> => {
      reportStep(session, `Reading ${source.title}${parts.length > 1 ? `, part ${index + 1} of ${parts.length}` : ''}`);
      const prompt = await ingestPrompt(draft, {
        source,
        instructions,
        parts,
        index,
        focus,
        changed,
        tracer: caller.tracer,
      });
      return askForChangeset(asking, prompt, { accept, acceptForReview });
    };

    const kept = loadLocal<Step>(session.vault, name);
    const result = await (kept
      ? accept(kept).catch((error: unknown) => (error instanceof Refusal ? askAnew() : Promise.reject(error)))
      : askAnew());
    if (result) return result;
    // Lets a signal through, since kept replies never wait for anything.
    await new Promise(setImmediate);
    session.signal?.throwIfAborted();
  }
  return { nothing: '' };
}
