import { checkWritable } from '../../change/transaction.ts';
import { byPlace } from '../../lint/check.ts';
import { engineName } from '../../model/choice.ts';
import { requireManaged } from '../../vault/vault.ts';
import { requireProvider, traced } from '../models.ts';
import type { Session } from '../session.ts';
import { writeCallouts } from './callouts.ts';
import { deepFindings, reviewClaims } from './deep.ts';
import { inspect } from './findings.ts';
import { fixFindings } from './fix.ts';
import type { LintReport, LintRequest } from './lint.ts';
import { logRun, reportFor } from './outcome.ts';

/** The rules, then the model's review. With `fix`, the repairs are one commit and the callouts another. */
export async function deepLint(session: Session, request: LintRequest): Promise<LintReport> {
  requireManaged(session.vault);
  const provider = requireProvider(session, 'review', '--deep');
  if (request.fix && !session.dryRun) await checkWritable(session.vault);
  return traced(session, 'lint', 'deep', async (caller) => {
    // `--review` promises that no page changes.
    const repairs = request.fix && !session.review ? await fixFindings(session, request) : undefined;
    let inspection = await inspect(session, request);
    const deep = await reviewClaims(session, { caller, provider }, inspection, request.maxPairs);
    let found = deepFindings(inspection);

    const conflicts = request.fix ? found.flatMap(({ sides }) => (sides ? [sides] : [])) : [];
    const callouts =
      conflicts.length > 0
        ? await writeCallouts(session, { caller, provider }, inspection.scene, conflicts)
        : undefined;
    if (callouts?.commit) {
      inspection = await inspect(session, request);
      found = deepFindings(inspection);
    }

    const findings = [...inspection.findings, ...found.map(({ finding }) => finding)].sort(byPlace);
    const report = {
      ...reportFor({ findings, checked: inspection.checked }),
      repairs,
      callouts,
      deep,
      usage: caller.usage,
    };
    const isRecorded = callouts?.commit || (request.fix && deep.judged === 0);
    const logged = isRecorded ? null : await logRun(session, report, engineName(provider));
    return { ...report, commit: logged ?? callouts?.commit ?? repairs?.commit ?? null };
  });
}
