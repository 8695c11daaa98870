import { lineOfProperty } from '../../catalog/note.ts';
import type { LintContext } from '../context.ts';
import { type Problem, type Rule, SOURCE, SOURCE_PAGE } from '../rule.ts';

export const sourceChanged: Rule = {
  name: 'source-changed',
  severity: 'warning',
  summary: 'A source that was edited after it was read',
  reason: 'The pages say what the source used to say. A change to its properties or line endings alone does not count.',
  advice: 'Run `wiki ingest`.',
  bad: [{ 'raw/Firing.md': 'Bisque to 950 °C.\n', ...SOURCE_PAGE }],
  good: [{ ...SOURCE, ...SOURCE_PAGE }],
  check({ sources, notes }: LintContext): Problem[] {
    return sources.flatMap(({ path, state, page, hash }) => {
      const record = hash && (state === 'changed' || state === 'empty') && notes.get(page?.path ?? '');
      if (!record || record.hidden) return [];
      const message = `${path} has changed since it was read`;
      return [{ path: record.path, line: lineOfProperty(record, 'hash'), message }];
    });
  },
};
