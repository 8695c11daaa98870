import { inert } from '../markdown/plain.ts';
import { maskSecrets } from '../markdown/secrets.ts';
import { appendBlocks } from '../markdown/sections.ts';
import type { Draft, FileChange } from './draft.ts';
import { pageLink } from './index-file.ts';
import { headline, type Run } from './runs.ts';

const MOST_NAMED = 20;

/** `log.md` with an entry for the run. */
export function renderLog(draft: Draft, run: Run, pages: FileChange[]): string {
  const list = (verb: string, changes: FileChange[]): string[] => {
    const named = changes.filter(({ path }) => !draft.vault.layout.isExcluded(path)).slice(0, MOST_NAMED);
    const names = named.map(({ path, after }) => (after ? pageLink(draft.resolver, path) : inert(path)));
    const more = changes.length > named.length ? [`${changes.length - named.length} more`] : [];
    return changes.length > 0 ? [`${verb} ${[...names, ...more].join(', ')}`] : [];
  };
  const left = new Set(pages.map(({ from }) => from));
  const bullets = [
    ...(run.summary ? [inert(run.summary)] : []),
    ...list(
      'Created',
      pages.filter(({ before, from }) => !before && !from),
    ),
    ...list(
      'Moved',
      pages.filter(({ from }) => from),
    ),
    ...list(
      'Updated',
      pages.filter(({ before, after }) => before && after),
    ),
    ...list(
      'Removed',
      pages.filter(({ after, path }) => !after && !left.has(path)),
    ),
    ...(run.notes ?? []),
  ];
  const heading = `## [${draft.today}] ${run.op} | ${inert(headline(run.subject))}`;
  const entry = [heading, bullets.map((bullet) => `- ${bullet}`).join('\n')].filter(Boolean).join('\n\n');
  return appendBlocks(draft.read(draft.vault.layout.log) ?? '# Log\n', maskSecrets(entry));
}
