import type { Summary } from '../catalog/note-facts.ts';
import { pageSummaries } from '../catalog/notes.ts';
import { formatLink } from '../markdown/citation.ts';
import { inert, plainText } from '../markdown/plain.ts';
import { scan } from '../markdown/scan.ts';
import { maskSecrets } from '../markdown/secrets.ts';
import { appendBlocks, inStyleOf } from '../markdown/sections.ts';
import { clip } from '../markdown/summary.ts';
import type { Span } from '../markdown/types.ts';
import { isIn, type Layout, PARA } from '../vault/layout.ts';
import type { Resolver } from '../vault/links.ts';
import { folderOf, pageName } from '../vault/names.ts';
import type { Draft } from './draft.ts';

export const INDEX_START = '<!-- wiki:index -->';
export const INDEX_END = '<!-- /wiki:index -->';

/** The part of the index that code writes, markers included. */
export function generatedSpan(text: string): Span | undefined {
  const end = text.lastIndexOf(INDEX_END);
  const start = end === -1 ? -1 : text.lastIndexOf(INDEX_START, end);
  return start === -1 ? undefined : { start, end: end + INDEX_END.length };
}

/** A link to a page from anywhere, which reads as the page's name. */
export function pageLink(resolver: Resolver, path: string): string {
  const name = pageName(path);
  const target = /\/_(overview|tasks)\.md$/.test(path) ? path.slice(0, -3) : resolver.shortest(path);
  return formatLink({ target, label: name });
}

/** `index.md` with its catalog made anew for the draft's pages. Text outside the markers is the user's. */
export function renderIndex(draft: Draft): string {
  const { layout } = draft.vault;
  const text = draft.read(layout.index) ?? '# Index\n';
  const span = generatedSpan(text);
  const own = span ? `${text.slice(0, span.start)}\n${text.slice(span.end)}` : text;
  const listed = new Set(scan(own).links.map((link) => draft.resolver.resolve(link.target, layout.index)));
  const pages = [...pageSummaries(draft.catalog).filter(({ path }) => !draft.touches(path)), ...draft.editedPages()];
  const catalog = [
    INDEX_START,
    ...catalogLines(
      layout,
      draft.resolver,
      pages.filter(({ path }) => !listed.has(path)),
    ),
    '',
    INDEX_END,
  ];
  const generated = maskSecrets(catalog.join('\n'));
  return span
    ? text.slice(0, span.start) + inStyleOf(text, generated) + text.slice(span.end)
    : appendBlocks(text, generated);
}

export function indexEntry(resolver: Resolver, { path, description, aliases }: Summary): string {
  const shown = (words: string): string =>
    /^[\p{L}\p{N},.;'()/-]+( [\p{L}\p{N},.;'()/-]+)*$/u.test(words) ? words : inert(plainText(words));
  const about = description ? ` — ${shown(clip(description, 300))}` : '';
  return `- ${pageLink(resolver, path)}${about}${aliases.length > 0 ? ` (also: ${shown(aliases.join(', '))})` : ''}`;
}

export function catalogLines(layout: Layout, resolver: Resolver, pages: Summary[]): string[] {
  const entries = pages.map((page) => {
    const { rank, group, topic } = placeOf(layout, page);
    // Code points, not a locale, so that every machine writes the same order.
    return {
      page,
      group,
      topic,
      order: `${rank}\0${group}\0${topic}\0${pageName(page.path).toLowerCase()}\0${page.path}`,
    };
  });
  const lines: string[] = [];
  let previous: (typeof entries)[number] | undefined;
  for (const entry of entries.sort((a, b) => (a.order < b.order ? -1 : 1))) {
    const newGroup = entry.group !== previous?.group;
    if (newGroup) lines.push('', `## ${inert(entry.group)}`);
    if (entry.topic && (newGroup || entry.topic !== previous?.topic)) lines.push('', `### ${inert(entry.topic)}`, '');
    else if (newGroup) lines.push('');
    lines.push(indexEntry(resolver, entry.page));
    previous = entry;
  }
  return lines;
}

function placeOf(layout: Layout, { path, type }: Summary): { rank: number; group: string; topic: string } {
  const para = layout.paraOf(path);
  if (para !== 'archive' && (type === 'source' || isIn(path, layout.sourcePages)))
    return { rank: 9, group: 'Sources', topic: '' };
  if (!para) return { rank: 8, group: 'Other notes', topic: folderOf(path) };
  const topic = folderOf(path).slice(layout.para[para].length + 1);
  return { rank: PARA.indexOf(para), group: layout.para[para], topic };
}
