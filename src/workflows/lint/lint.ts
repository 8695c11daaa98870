import type { Finding } from '../../lint/rule.ts';
import type { Usage } from '../../model/provider.ts';
import type { JobReport } from '../jobs/finish.ts';
import { type Session, step } from '../session.ts';
import type { DeepReport } from './deep.ts';
import { type FindingsRequest, inspect } from './findings.ts';
import type { FixReport } from './fix.ts';
import { logRun, reportFor } from './outcome.ts';
import type { Tally } from './tally.ts';

export interface LintRequest extends FindingsRequest {
  fix?: boolean;
  deep?: boolean;
  /** With `deep`, how many new pairs of claims the model may judge. */
  maxPairs?: number;
}

export interface LintReport extends Tally {
  /** By path and line. After `fix`, those that are left. */
  findings: Finding[];
  /** How many pages were checked. */
  checked: number;
  /** The run's last commit, if it made any. */
  commit: string | null;
  /** With `fix`. */
  repairs?: FixReport;
  /** With `deep`. */
  deep?: DeepReport;
  usage?: Usage;
  /** With both, if there was a conflict to write. */
  callouts?: JobReport;
}

/** Checks the vault, repairs it if asked, and logs the run. `lintFindings` only looks. */
export async function lint(session: Session, request: LintRequest = {}): Promise<LintReport> {
  step(session, 'Checking the vault');
  if (request.deep) return (await import('./deep-lint.ts')).deepLint(session, request);
  const repairs = request.fix ? await (await import('./fix.ts')).fixFindings(session, request) : undefined;
  const report = reportFor(await inspect(session, request));
  // The repairs have their own entry in the log, and a `fix` with nothing to do writes nothing.
  return { ...report, repairs, commit: repairs ? repairs.commit : await logRun(session, report) };
}
