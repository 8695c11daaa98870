import type { Problem, Rule, Scene } from '../rule.ts';
import { SOURCE, SOURCE_PAGE } from '../source-example.ts';

export const pendingSource: Rule = {
  name: 'pending-source',
  severity: 'warning',
  summary: 'A source that has not been ingested',
  reason:
    'No page knows what it says. Today’s daily note, forgotten sources and the files of a folder that is not yet a vault are left out.',
  advice: 'Run `wiki ingest`.',
  bad: [SOURCE],
  good: [{ ...SOURCE, ...SOURCE_PAGE }],
  check({ pending, vault }: Scene): Problem[] {
    return pending
      .filter(({ state, hash }) => vault.managed && hash && state === 'new')
      .map(({ path }) => ({ path, line: 1, message: 'This source has not been ingested' }));
  },
};
