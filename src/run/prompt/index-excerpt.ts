import type { VaultView } from '../../catalog/catalog.ts';
import type { Draft } from '../../change/draft.ts';
import { generatedSpan, indexEntry } from '../../change/index-and-log.ts';
import { charactersFor, tokensIn } from '../../model/budget.ts';
import { clip } from '../../text/plain.ts';
import { targetKey } from '../../vault/links.ts';
import { fenced } from './material.ts';

/** `index.md`, or past its budget its headings and the entries nearest the task. `nearest` is page paths, in order. */
export function indexExcerpt(draft: Draft, nearest: string[], budget: number, only?: Set<string>): string {
  const { layout } = draft.vault;
  // The earlier parts of a long source have made pages that the file does not list yet.
  const unlisted = draft.editedPages().filter(({ path }) => !draft.catalog.resolver.find(path));
  const own = layout.isExcluded(layout.index) ? '' : (draft.peek(layout.index) ?? '');
  const text = withoutExcluded(
    draft,
    only,
    [own, ...unlisted.map((page) => indexEntry(draft.resolver, page))].join('\n'),
  );
  if (tokensIn(text) <= budget) return fenced('index', { path: layout.index }, text);

  const span = generatedSpan(text);
  const intro = span ? clip(text.slice(0, span.start), charactersFor(text, budget / 5)) : '';
  const lines = text
    .slice(span?.start ?? 0)
    .split(/\r?\n/)
    .filter((line) => line && !line.startsWith('<!--'));
  const rankOf = new Map(nearest.map((path, rank) => [path, rank] as const).reverse());
  const keys = new Set(nearest.map(targetKey));
  const worth = (line: string): number => {
    if (line.startsWith('## ')) return -1;
    const target = targetIn(line);
    const rank =
      target && keys.has(targetKey(target))
        ? rankOf.get(draft.resolver.resolve(target, layout.index) ?? '')
        : undefined;
    if (rank !== undefined) return rank;
    // After the nearest few come the projects and areas, which any source may bear on, and then the topics.
    if (target?.endsWith('/_overview') && layout.paraOf(target) !== 'archive') return 20;
    return line.startsWith('#') ? 30 : Infinity;
  };

  const ranked = lines
    .map((line, at) => ({ line, at, worth: worth(line) }))
    .sort((a, b) => (a.worth === b.worth ? a.at - b.at : a.worth - b.worth));
  const kept: typeof ranked = [];
  const room = { all: budget - tokensIn(intro), general: budget / 3 };
  for (const entry of ranked) {
    const cost = tokensIn(entry.line) + 1;
    if (cost > room.all) break;
    const isGeneral = entry.worth === 20 || entry.worth === 30;
    if (isGeneral && cost > room.general) continue;
    if (isGeneral) room.general -= cost;
    room.all -= cost;
    kept.push(entry);
  }
  const shown = kept.sort((a, b) => a.at - b.at).map(({ line }) => line);
  const note = `${lines.length - kept.length} more lines are left out. Use "search" to find other pages.`;
  return fenced('index', { path: layout.index, cut: note }, [intro, ...shown].join('\n'));
}

function targetIn(line: string): string | undefined {
  return /\[\[([^\]|#\\]+)/.exec(line)?.[1];
}

/** The file may list pages that a filter leaves out, or that have been excluded since it was written. */
export function withoutExcluded(
  { catalog, resolver, vault }: VaultView,
  only: Set<string> | undefined,
  text: string,
): string {
  const hidden = new Set(catalog.files.filter((file) => file.hidden).map(({ path }) => targetKey(path)));
  if (hidden.size === 0 && !only) return text;
  const isListed = (line: string): boolean => {
    const target = targetIn(line);
    if (!target || !(only || hidden.has(targetKey(target)))) return true;
    const path = resolver.resolve(target, vault.layout.index) ?? '';
    return only ? only.has(path) : !vault.layout.isExcluded(path);
  };
  return text.split('\n').filter(isListed).join('\n');
}
