import { transact } from '../../change/transaction.ts';
import { makeRepairs } from '../../lint/repair.ts';
import { type RunReport, reportOf } from '../report.ts';
import { notice, type Session, writeOptions } from '../session.ts';
import { type FindingsRequest, inspect } from './findings.ts';
import { counted, rulesLine } from './tally.ts';

export interface FixReport extends RunReport {
  /** How many findings were repaired, or in a dry run would be. */
  fixed: number;
}

/** Makes every safe repair in one commit. The vault is inspected under the lock, so no repair rests on old text. */
export async function fixFindings(session: Session, request: FindingsRequest): Promise<FixReport> {
  let fixed = 0;
  const outcome = await transact(
    session.vault,
    async (draft) => {
      const { findings, repairs } = await inspect(session, request);
      const { count, refusals } = makeRepairs(draft, repairs);
      for (const refusal of refusals) notice(session, `Warning: ${refusal}`);
      fixed = count;
      if (count === 0) return undefined;
      const others = findings.filter(({ fixable }) => !fixable);
      return {
        op: 'lint',
        subject: counted(count, 'repair'),
        summary: `Repaired: ${rulesLine(findings.filter(({ fixable }) => fixable))}`,
        notes: others.length > 0 ? [`Also found: ${rulesLine(others)}`] : [],
      };
    },
    writeOptions(session, { reindex: true }),
  );
  return { ...reportOf(session, outcome), fixed };
}
