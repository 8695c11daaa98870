import type { Draft } from '../../change/draft.ts';
import type { Run } from '../../change/runs.ts';
import { WikiError } from '../../errors.ts';
import { DISMISSED_FOLDER, dismissedIds, keptVerdicts } from '../../lint/deep/verdicts.ts';
import { type RunReport, writeRun } from '../../run/report.ts';
import type { Session } from '../../run/session.ts';

export interface DismissReport extends RunReport {
  /** The ids that were not dismissed before. */
  dismissed: string[];
}

/** Records that a model's findings are wrong or not wanted. Each gets a file of its own, so that clones merge cleanly. */
export async function dismiss(session: Session, given: string[]): Promise<DismissReport> {
  const { clashes, concepts } = keptVerdicts(session.vault);
  const about = new Map([
    ...clashes.map(({ id, quotes }): [string, string] => [id, `"${quotes[0]}" against "${quotes[1]}"`]),
    ...concepts.map(({ id, name }): [string, string] => [id, `A page for "${name}"`]),
  ]);
  const already = dismissedIds(session.vault);
  const ids = new Set(given.flatMap((list) => list.split(',')).map((id) => id.trim().replace(/^\[|\]$/g, '')));
  const dismissed = [...ids].filter((id) => !already.has(id));
  const unknown = dismissed.find((id) => !about.has(id));
  if (unknown !== undefined) {
    throw new WikiError(
      'finding-not-found',
      `No finding has the id "${unknown}".`,
      '`wiki lint --deep` shows the ids of the model’s findings. Other rules are turned off with `lint-ignore`.',
    );
  }
  const run = dismissed.length > 0 ? { op: 'lint', subject: `Dismiss ${dismissed.join(', ')}` } : undefined;
  const plan = (draft: Draft): { run: Run | undefined } => {
    for (const id of dismissed) draft.write(`${DISMISSED_FOLDER}/${id}.txt`, `${about.get(id)}\n`);
    return { run };
  };
  return { ...(await writeRun(session, plan, { parts: [] })), dismissed };
}
