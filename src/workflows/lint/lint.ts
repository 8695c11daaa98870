import { codeOf, explain } from '../../errors.ts';
import type { Finding } from '../../lint/rule.ts';
import { requireManaged } from '../../vault/vault.ts';
import { notice, type Session, step, writeOptions } from '../session.ts';
import { type FindingsRequest, inspect } from './findings.ts';
import type { FixReport } from './fix.ts';
import { counted, rulesLine, type Tally, tallyOf, totalsLine } from './tally.ts';

export interface LintRequest extends FindingsRequest {
  fix?: boolean;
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
}

/** Checks the vault, repairs it if asked, and logs the run. `lintFindings` only looks. */
export async function lint(session: Session, request: LintRequest = {}): Promise<LintReport> {
  if (request.fix) requireManaged(session.vault);
  step(session, 'Checking the vault');
  const repairs = request.fix ? await (await import('./fix.ts')).fixFindings(session, request) : undefined;
  const { findings, scene, selection } = await inspect(session, request);
  const checked = scene.pages.filter(({ path }) => selection.covers(path)).length;
  const commit = repairs ? repairs.commit : await logRun(session, findings, checked);
  return { findings, ...tallyOf(findings), checked, commit, repairs };
}

/** The findings are worth having even where no commit can be made, as during a merge. */
async function logRun(session: Session, findings: Finding[], checked: number): Promise<string | null> {
  if (session.noLog || session.dryRun || !session.vault.managed) return null;
  const run = {
    op: 'lint',
    subject: totalsLine(tallyOf(findings)),
    summary: `Checked ${counted(checked, 'page')}${findings.length > 0 ? `: ${rulesLine(findings)}` : ''}`,
  };
  try {
    const { transact } = await import('../../change/transaction.ts');
    return (await transact(session.vault, () => run, writeOptions(session, { pageless: true }))).commit;
  } catch (error) {
    if (codeOf(error) === 'interrupted') throw error;
    notice(session, `Warning: this run was not logged. ${explain(error).message}`);
    return null;
  }
}
