import { describeFault, Refusal } from '../../change/gate/fault.ts';
import { type Outcome, transact } from '../../change/transaction.ts';
import { WikiError } from '../../errors.ts';
import type { Caller } from '../../model/caller.ts';
import { requireProvider } from '../models.ts';
import { type RunReport, reportOf } from '../report.ts';
import { notice, type Session, step, writeOptions } from '../session.ts';
import { type Done, doJob, type Job, runOf } from './job.ts';
import { saveProposal, settle } from './proposals.ts';
import { verifyClaims } from './verify.ts';

export interface JobReport extends RunReport {
  /** How many quotes were found in their sources. */
  quotes: number;
  /** The citations and hand-written text that an approved diff removes. */
  losses: string[];
  notes: string[];
  /** The id of the proposal, if the job waits for review. */
  proposal?: string;
}

export interface FinishOptions {
  /** The user has approved, or will see the diff first, which waives the checks on loss. */
  approved?: boolean;
  /** Shows the user what would happen. False drops the job, and nothing keeps it as a proposal. */
  confirm?(report: JobReport): Promise<boolean | undefined>;
  /** Whether the job is still needed, asked under the vault's lock. */
  isNeeded?(draft: Parameters<typeof doJob>[0]): boolean;
}

/** Does a job in a transaction, or with `dryRun` only works out what it would do. */
export async function transactJob(
  session: Session,
  job: Job,
  options: FinishOptions & { dryRun?: boolean; runId?: string; usage?: Caller['usage']; expected?: Outcome },
): Promise<{ report: JobReport; done: Done; outcome: Outcome }> {
  const { dryRun = session.dryRun, expected } = options;
  let done: Done = { revisions: [], quotes: 0, losses: [], notes: [] };
  const outcome = await transact(
    session.vault,
    async (draft) => {
      if (options.isNeeded?.(draft) === false) return undefined;
      done = await doJob(draft, job, options.approved);
      const differs = expected?.pages.find(({ path, after }) => !after?.equals(draft.bytes(path) ?? Buffer.alloc(0)));
      if (differs)
        throw new WikiError(
          'pages-changed',
          `${differs.path} changed while you were reading the diff, so nothing was written.`,
          'Run the command again.',
        );
      return draft.changes().length > 0 ? runOf(job, options.usage) : undefined;
    },
    writeOptions(session, { dryRun, runId: options.runId }),
  );
  if (outcome.commit) settle(session.vault, job);
  const losses = done.losses.map((fault) => describeFault({ ...fault, message: fault.loss ?? fault.message }));
  return {
    report: { ...reportOf(session, outcome, dryRun), quotes: done.quotes, losses, notes: done.notes },
    done,
    outcome,
  };
}

/** Ends a job as the session asks: verified, shown for approval, kept for review, or committed. */
export async function finishJob(
  session: Session,
  caller: Caller,
  job: Job,
  options: FinishOptions = {},
): Promise<JobReport> {
  const runId = caller.tracer.id;
  const verifies = session.verify && job.engine !== 'offline';
  const { confirm } = options;
  let expected: Outcome | undefined;
  if (verifies || session.review || confirm) {
    const trial = await transactJob(session, job, { ...options, dryRun: true });
    if (verifies) await verifyStep(session, caller, trial.done);
    if (session.dryRun || trial.outcome.changes.length === 0) return trial.report;
    const answer = session.review ? undefined : confirm ? await confirm(trial.report) : true;
    if (answer === false) return { ...trial.report, pages: [], files: [] };
    if (answer === undefined)
      return propose(
        session,
        caller,
        job,
        trial.report,
        session.review ? 'You asked to review it.' : 'Nobody was there to approve it.',
      );
    if (confirm) expected = trial.outcome;
  }
  step(session, 'Committing');
  return (await transactJob(session, job, { ...options, runId, usage: caller.usage, expected })).report;
}

export async function verifyStep(
  session: Session,
  caller: Caller,
  { revisions }: Pick<Done, 'revisions'>,
): Promise<void> {
  step(session, 'Verifying each sentence against its quotes');
  const faults = await verifyClaims(caller, requireProvider(session, 'review', '--verify'), revisions);
  if (faults.length > 0) throw new Refusal(faults);
}

export function propose(session: Session, caller: Caller, job: Job, trial: JobReport, reason: string): JobReport {
  if (session.dryRun) {
    notice(session, `This would be kept as a proposal. ${reason}`);
    return trial;
  }
  saveProposal(session.vault, caller.tracer.id, job, reason, caller.usage);
  return { ...trial, proposal: caller.tracer.id };
}
