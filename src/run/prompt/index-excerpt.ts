import type { VaultView } from '../../catalog/catalog.ts';
import type { Draft } from '../../change/draft.ts';
import { generatedSpan, indexEntry } from '../../change/index-and-log.ts';
import { scan } from '../../markdown/scan/scan.ts';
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
    const target = /^- \[\[([^\]|#\\]+)/.exec(line)?.[1] ?? targetsIn(line)[0];
    const rank =
      target && keys.has(targetKey(target))
        ? rankOf.get(draft.resolver.resolve(target, layout.index) ?? '')
        : undefined;
    if (rank !== undefined) return rank;
    // After the nearest few come the projects and areas, which any source may bear on, and then the topics.
    if (target?.endsWith('/_overview') && layout.paraOf(target) !== 'archive') return 20;
    return line.startsWith('#') ? 30 : Infinity;
  };

  const entries = lines.map((line, at) => ({ line, at, worth: worth(line) }));
  // Nearly all are of no worth, and are in their order already.
  const ranked = [
    ...entries.filter((entry) => entry.worth < Infinity).sort((a, b) => a.worth - b.worth),
    ...entries.filter((entry) => entry.worth === Infinity),
  ];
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

/** The file may list pages that a filter leaves out, or that have been excluded since it was written, under any name. */
export function withoutExcluded(
  { catalog, resolver, vault }: VaultView,
  only: Set<string> | undefined,
  text: string,
): string {
  const { layout } = vault;
  if (!only && !catalog.files.some(({ hidden }) => hidden)) return text;
  const span = generatedSpan(text);
  let offset = 0;
  const lines = text.split('\n').flatMap((line) => {
    const isGenerated = span !== undefined && offset > span.start && offset < span.end;
    offset += line.length + 1;
    const paths = targetsIn(line).map((target) => resolver.resolve(target, layout.index));
    // An entry whose page is gone may be that of a page which has been renamed into an excluded folder.
    const isListed = (path: string | undefined): boolean => (path ? !layout.isExcluded(path) : !isGenerated);
    const isWanted = !only || paths.length === 0 || only.has(paths[0] ?? '');
    return isWanted && paths.every(isListed) ? [{ line, isGenerated }] : [];
  });
  // A topic's heading is the name of a folder, which may have had only those pages.
  const isEmptyTopic = (at: number): boolean =>
    lines[at]?.line.startsWith('### ') === true && !lines[at + 2]?.line.startsWith('- ');
  return lines.flatMap(({ line, isGenerated }, at) => (isGenerated && isEmptyTopic(at) ? [] : [line])).join('\n');
}

function targetsIn(line: string): string[] {
  if (line.includes(']('))
    return scan(line, { frontmatter: false })
      .links.map(({ target }) => target)
      .filter(Boolean);
  return [...line.matchAll(/\[\[([^\]|#\\]+)/g)].map(([, target = '']) => target);
}
