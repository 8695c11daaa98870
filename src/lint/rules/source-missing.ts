import { lineOfProperty } from '../../catalog/note.ts';
import { sourcePages } from '../../catalog/source-states.ts';
import type { LintContext } from '../context.ts';
import { type Problem, type Rule, SOURCE, SOURCE_PAGE } from '../rule.ts';

export const sourceMissing: Rule = {
  name: 'source-missing',
  severity: 'warning',
  summary: 'A source page whose source is gone',
  reason:
    'Its quotations can no longer be checked. This names the cause once; each link to the file is a dead link too.',
  advice: 'Restore the file, run `wiki ingest` if it has moved, or take it out with `wiki forget`.',
  bad: [SOURCE_PAGE],
  good: [{ ...SOURCE, ...SOURCE_PAGE }],
  check({ catalog, sources, notes }: LintContext): Problem[] {
    const moved = new Map(sources.filter(({ state }) => state === 'moved').map(({ page, path }) => [page?.path, path]));
    return sourcePages(catalog).flatMap(({ path, source, target }) => {
      const record = !source && notes.get(path);
      if (!record || record.hidden) return [];
      const now = moved.has(path) ? `; the same text is now at ${moved.get(path)}` : '';
      return [
        { path, line: lineOfProperty(record, 'source'), message: `The source ${target} is not in the vault${now}` },
      ];
    });
  },
};
