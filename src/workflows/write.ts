import type { Draft } from '../change/draft.ts';
import type { Run } from '../change/runs.ts';
import { type TransactionOptions, transact } from '../change/transaction.ts';
import { type RunReport, reportOf } from './report.ts';
import { type Session, writeOptions } from './session.ts';

/** Makes a plan's edits in one transaction, and returns what the plan found with the report of the run. */
export async function writeRun<Result extends object>(
  session: Session,
  plan: (draft: Draft) => { run: Run | undefined; result: Result },
  options?: TransactionOptions,
): Promise<RunReport & Result> {
  const results: Result[] = [];
  const outcome = await transact(
    session.vault,
    (draft) => {
      const { run, result } = plan(draft);
      results.push(result);
      return run;
    },
    writeOptions(session, options),
  );
  // A plan that was run again replaces what it found before.
  return Object.assign(reportOf(session, outcome), results.at(-1));
}
