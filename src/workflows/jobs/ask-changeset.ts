import { type Changeset, changesetFormat } from '../../change/changeset.ts';
import { describeFault, Refusal } from '../../change/gate/fault.ts';
import { explain, WikiError } from '../../errors.ts';
import { ask, type Judgement, Unmended } from '../../model/ask.ts';
import type { Caller } from '../../model/caller.ts';
import type { Provider } from '../../model/provider.ts';
import type { ChangePrompt } from '../prompt/change-prompt.ts';
import { step as reportStep, type Session } from '../session.ts';
import { type FinishOptions, finishJob, type JobReport, propose, transactJob } from './finish.ts';
import type { Job, Step } from './job.ts';
import { keepReply } from './kept-replies.ts';

export interface Asking {
  session: Session;
  caller: Caller;
  provider: Provider;
  /** The `--source` with which `wiki apply` could take a kept reply. */
  applySource?: string;
}

export interface Taker<R> {
  /** Takes a changeset, or throws a `Refusal` to send it back. */
  accept(step: Step): Promise<R>;
  /** Takes a changeset whose only fault, after two repairs, is that it changes what a person wrote. */
  acceptForReview(step: Step): Promise<R>;
}

/** Asks for a changeset until one is taken. If none is, the last reply is kept. */
export async function askForChangeset<R>(
  { session, caller, provider, applySource }: Asking,
  { system, parts, room }: ChangePrompt,
  taker: Taker<R>,
): Promise<R> {
  let last: { reply: Changeset | string; step?: Step; refusal?: Refusal } | undefined;
  try {
    return await ask(caller, provider, {
      system,
      parts,
      format: changesetFormat,
      onReply(text: string): void {
        // A changeset that could be mended by hand is worth more than a later reply that is not even JSON.
        if (!last?.step) last = { reply: text };
      },
      lookUp: (reply) =>
        reply.edits.length === 0 && reply.read.length + reply.search.length > 0 ? () => room.lookUp(reply) : undefined,
      async judge(changeset: Changeset): Promise<Judgement<R>> {
        if (changeset.edits.length === 0 && changeset.quotes.length > 0) {
          return { faults: ['There are quotes, but "edits" is empty or missing.'] };
        }
        const step = { changeset, base: structuredClone(room.base) };
        last = { reply: changeset, step };
        try {
          return { result: await taker.accept(step) };
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          last.refusal = error;
          reportStep(
            session,
            `Asking for a repair of ${error.faults.length === 1 ? 'one fault' : `${error.faults.length} faults`}`,
          );
          return { faults: error.faults.map(describeFault), shown: room.showRefused(error) };
        }
      },
    });
  } catch (error) {
    if (error instanceof Unmended && last?.step && last.refusal?.faults.every(({ check }) => check === 'persons-text'))
      return taker.acceptForReview(last.step);
    const failure = explain(error);
    if (!last || ['interrupted', 'pages-changed', 'disk-full'].includes(failure.code)) throw failure;
    const file = keepReply(session.vault, caller.tracer.id, last.reply, last.step?.base ?? {});
    const command = `wiki apply ${JSON.stringify(file)}${applySource ? ` --source ${JSON.stringify(applySource)}` : ''}`;
    const kept = `The last reply is kept${last.refusal || !last.step ? ': mend it and run' : ', for'} \`${command}\`.`;
    throw new WikiError(
      failure.code,
      failure.message,
      `${failure.hint} ${kept} \`wiki history ${caller.tracer.id} --trace\` shows the exchange.`,
      { cause: failure },
    );
  }
}

const CHANGES_PERSONS_TEXT = 'It changes text that a person wrote.';

/** Asks for a job's last changeset, and finishes the job. `jobWith` may refuse a step as the gate would. */
export function askAndFinish(
  asking: Asking,
  prompt: ChangePrompt,
  jobWith: (step: Step) => Job,
  options: FinishOptions = {},
): Promise<JobReport> {
  const { session, caller } = asking;
  return askForChangeset(asking, prompt, {
    accept: async (step) => finishJob(session, caller, jobWith(step), options),
    acceptForReview: (step) => proposeLoss(session, caller, jobWith(step)),
  });
}

export async function proposeLoss(session: Session, caller: Caller, job: Job): Promise<JobReport> {
  const { report } = await transactJob(session, job, { approved: true, dryRun: true });
  return propose(session, caller, job, report, CHANGES_PERSONS_TEXT);
}
