import { notesPart } from '../../catalog/notes-part.ts';
import type { Draft } from '../../change/draft.ts';
import type { Run } from '../../change/runs.ts';
import { type FindingsRequest, inspect, rulesLine } from '../../lint/inspect.ts';
import { lintPart } from '../../lint/lint-part.ts';
import { makeRepairs } from '../../lint/repair.ts';
import { type RunReport, writeRun } from '../../run/report.ts';
import { notice, type Session } from '../../run/session.ts';
import { plural } from '../../text/plural.ts';

export interface FixReport extends RunReport {
  /** How many findings were repaired, or in a dry run would be. */
  fixed: number;
}

/** Makes every safe repair in one commit. The vault is inspected under the lock, so no repair rests on old text. */
export function fixFindings(session: Session, request: FindingsRequest): Promise<FixReport> {
  const plan = async (draft: Draft): Promise<{ run: Run | undefined; result: { fixed: number } }> => {
    const { findings, repairs } = await inspect(session, request, draft.catalog);
    const { count: fixed, refusals } = makeRepairs(draft, repairs);
    for (const refusal of refusals) notice(session, `Warning: ${refusal}`);
    const others = findings.filter(({ fixable }) => !fixable);
    const summary = `Repaired: ${rulesLine(findings.filter(({ fixable }) => fixable))}`;
    const notes = others.length > 0 ? [`Also found: ${rulesLine(others)}`] : [];
    return {
      run: fixed > 0 ? { op: 'lint', subject: plural(fixed, 'repair'), summary, notes } : undefined,
      result: { fixed },
    };
  };
  return writeRun(session, plan, { reindex: true, parts: [notesPart, lintPart] });
}
