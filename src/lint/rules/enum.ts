import { lineOfProperty } from '../../catalog/note.ts';
import type { LintContext } from '../context.ts';
import { faultsOf } from '../pages.ts';
import { note, type Problem, type Rule } from '../rule.ts';

const CONFIG = { '.wiki/config.yaml': 'properties:\n  allowed:\n    owner: [platform, design]\n' };

export const allowedValues: Rule = {
  name: 'enum',
  severity: 'warning',
  summary: 'A property value that the config does not allow',
  reason:
    'A filter or a query for the right value misses the page. Only properties under `properties.allowed` are checked.',
  advice: 'Use an allowed value, or add this one to .wiki/config.yaml.',
  bad: [{ ...CONFIG, 'Runbook.md': note('owner: platfrom') }],
  good: [{ ...CONFIG, 'Runbook.md': note('owner: platform') }],
  check({ pages, vault }: LintContext): Problem[] {
    return (vault.config.properties?.allowed ? pages : []).flatMap((page) =>
      faultsOf(vault, page)
        .filter(({ kind }) => kind === 'value')
        .map(({ key, message }) => ({ path: page.path, line: lineOfProperty(page, key), message })),
    );
  },
};
