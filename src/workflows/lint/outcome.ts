import { codeOf, explain } from '../../errors.ts';
import { notice, type Session, writeOptions } from '../session.ts';
import type { Inspection } from './findings.ts';
import type { LintReport } from './lint.ts';
import { counted, rulesLine, tallyOf, totalsLine } from './tally.ts';

export function reportFor({ findings, checked }: Pick<Inspection, 'findings' | 'checked'>): LintReport {
  return { findings, ...tallyOf(findings), checked, commit: null };
}

/** Commits an entry in the log. The findings are worth having even where no commit can be made, as during a merge. */
export async function logRun(session: Session, report: LintReport, model?: string): Promise<string | null> {
  if (session.noLog || session.dryRun || !session.vault.managed) return null;
  const { findings, checked, deep, usage } = report;
  const run = {
    op: 'lint',
    subject: totalsLine(report),
    summary: `Checked ${counted(checked, 'page')}${findings.length > 0 ? `: ${rulesLine(findings)}` : ''}`,
    notes: deep ? [`A model judged ${counted(deep.judged, 'new pair')} of claims, and ${deep.waiting} wait`] : [],
    ...(usage?.calls ? { model, usage } : {}),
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
