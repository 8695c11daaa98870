import { isInUse } from '../../catalog/note.ts';
import type { LintContext } from '../context.ts';
import type { Problem, Rule } from '../rule.ts';

const CALLOUT = '> [!warning] Conflict\n> The handbook says 100 °C, and the tests say 150 °C.\n';

export const openConflict: Rule = {
  name: 'open-conflict',
  severity: 'warning',
  summary: 'A Conflict callout that nobody has settled',
  reason:
    'The page holds two claims that cannot both be true, and its confidence is a step lower until someone decides.',
  advice: 'Decide which claim holds, then remove the callout or move it under Superseded.',
  bad: [{ 'Kiln.md': CALLOUT }],
  good: [{ 'Kiln.md': `## Superseded\n\n${CALLOUT}` }],
  check({ pages }: LintContext): Problem[] {
    const message = 'A conflict between two claims is still open';
    return pages
      .filter(isInUse)
      .flatMap(({ path, conflicts = [] }) => conflicts.map((line) => ({ path, line, message })));
  },
};
