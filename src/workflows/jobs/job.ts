import { readSourceFile, type Source } from '../../catalog/source.ts';
import type { Base } from '../../change/base.ts';
import { type Changeset, summaryOf } from '../../change/changeset.ts';
import type { Draft } from '../../change/draft.ts';
import { Refusal } from '../../change/gate/fault.ts';
import { type Accepted, passGate } from '../../change/gate/gate.ts';
import type { Run } from '../../change/runs.ts';
import { sourceLink } from '../../change/source-link.ts';
import { WikiError } from '../../errors.ts';
import type { Usage } from '../../model/provider.ts';
import { type Chore, doChore } from './chores.ts';

export interface Step {
  changeset: Changeset;
  base?: Base;
}

/**
 * Everything that one run of a model workflow does, as plain data. So it can be tried, kept as a proposal, and done
 * again on whatever the vault has become.
 */
export interface Job {
  op: string;
  subject: string;
  engine: string;
  source?: Source;
  quotePages?: boolean;
  given?: string;
  /** More parts of the source follow in later runs, so it stays pending. */
  unfinished?: boolean;
  /** One changeset, or one for each part of a long source. */
  steps: Step[];
  /** What code does before and after them. */
  before?: Chore[];
  after?: Chore[];
}

export interface Done extends Accepted {
  /** Things that the user should know. */
  notes: string[];
}

export function passStep(draft: Draft, job: Job, { changeset, base }: Step, approved = false): Promise<Accepted> {
  const { source, engine, quotePages, given, unfinished } = job;
  return passGate(draft, changeset, { source, engine, quotePages, given, unfinished, base, approved });
}

/** Does a job in a draft. `revisions` are those of its last step, and only that step's faults are a `Refusal`. */
export async function doJob(draft: Draft, job: Job, approved = false): Promise<Done> {
  const { source, steps } = job;
  if (source && !source.isNew && readSourceFile(draft.vault, source.path).hash !== source.hash) {
    throw new WikiError(
      'source-changed',
      `${source.path} has changed since it was read, so nothing was written.`,
      'Ingest it again.',
    );
  }
  const done: Done = { revisions: [], quotes: 0, losses: [], notes: [] };
  for (const chore of job.before ?? []) done.notes.push(...(await doChore(draft, chore)));
  for (const step of steps) {
    const accepted = await passStep(draft, job, step, approved).catch((error: unknown) => {
      if (!(error instanceof Refusal) || step === steps.at(-1)) throw error;
      throw new WikiError(
        'pages-changed',
        `Pages changed while the source was being read. ${error.message}`,
        'Ingest it again. The parts that still fit are not paid for twice.',
      );
    });
    done.revisions = accepted.revisions;
    done.quotes += accepted.quotes;
    done.losses.push(...accepted.losses);
  }
  for (const chore of job.after ?? []) done.notes.push(...(await doChore(draft, chore, done.revisions)));
  return done;
}

export function runOf({ op, subject, engine, source, steps }: Job, usage?: Usage): Run {
  const summaries = steps.map(({ changeset }) => summaryOf(changeset)).filter(Boolean);
  const summary =
    summaries.slice(0, 3).join('; ') + (summaries.length > 3 ? `; and ${summaries.length - 3} more parts` : '');
  const notes = source ? [`Source: ${sourceLink(source.path)}`] : [];
  return { op, subject, summary, notes, model: engine, usage };
}
