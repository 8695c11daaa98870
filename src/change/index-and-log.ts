import type { Summary } from '../catalog/note.ts';
import { pageSummaries } from '../catalog/notes.ts';
import { scan } from '../markdown/scan/scan.ts';
import { appendBlocks, inStyleOf } from '../markdown/sections.ts';
import { spanBetween } from '../markdown/splice.ts';
import type { Span } from '../text/lines.ts';
import { clip, inert, plainText } from '../text/plain.ts';
import { findSecrets, MASK, maskSecrets } from '../text/secrets.ts';
import { isIn, type Layout, PARA } from '../vault/layout.ts';
import { pageLink, type Resolver } from '../vault/links.ts';
import { folderOf, pageName } from '../vault/names.ts';
import type { Draft, FileChange } from './draft.ts';
import { headline, type Run } from './runs.ts';

export const INDEX_START = '<!-- wiki:index -->';
export const INDEX_END = '<!-- /wiki:index -->';

/** The part of the index that code writes, markers included. */
export function generatedSpan(text: string): Span | undefined {
  return spanBetween(text, INDEX_START, INDEX_END);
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
  const generated = catalog.join('\n');
  return span
    ? text.slice(0, span.start) + inStyleOf(text, generated) + text.slice(span.end)
    : appendBlocks(text, generated);
}

export function indexEntry(resolver: Resolver, { path, description, aliases }: Summary): string {
  const shown = (words: string): string =>
    /^[\p{L}\p{N},.;'()/-]+( [\p{L}\p{N},.;'()/-]+)*$/u.test(words) ? words : inert(plainText(words));
  const about = description ? ` — ${shown(clip(description, 300))}` : '';
  const link = findSecrets(path).length > 0 ? MASK : pageLink(resolver, path);
  return `- ${link}${about}${aliases.length > 0 ? ` (also: ${shown(aliases.join(', '))})` : ''}`;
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
  const created = pages.filter(({ before, from }) => !before && !from);
  const moved = pages.filter(({ from }) => from);
  const updated = pages.filter(({ before, after }) => before && after);
  const removed = pages.filter(({ after, path }) => !after && !left.has(path));
  const bullets = [
    ...(run.summary ? [inert(run.summary)] : []),
    ...[list('Created', created), list('Moved', moved), list('Updated', updated), list('Removed', removed)].flat(),
    ...(run.notes ?? []),
  ].map(maskSecrets);
  const heading = `## [${draft.today}] ${run.op} | ${inert(headline(run.subject))}`;
  const entry = [heading, bullets.map((bullet) => `- ${bullet}`).join('\n')].filter(Boolean).join('\n\n');
  return appendBlocks(draft.read(draft.vault.layout.log) ?? '# Log\n', entry);
}
