import { isSourcePage } from '../catalog/note.ts';
import type { Draft } from '../change/draft.ts';
import { formatLink } from '../markdown/citation.ts';
import { isRetired, parsePage } from '../markdown/page.ts';
import { splice } from '../markdown/splice.ts';
import { search } from '../search/search.ts';
import { literalPattern } from '../text/patterns.ts';
import { contentTerms } from '../text/terms.ts';
import { isUnspaced } from '../text/words.ts';
import { folderOf, noteName, pageName } from '../vault/names.ts';
import { whyNotEditable } from './place.ts';
import type { GateContext, Revision } from './revision.ts';

/** How many other pages are looked at for each name. */
const MOST_PAGES = 12;

/** Links the first mention of each new page in text that a model wrote, on the run's pages and on those that a search finds. */
export async function linkNewPages({ draft }: GateContext, revisions: Revision[]): Promise<void> {
  const created = revisions.flatMap(({ edit, path }) =>
    edit.isNew && noteName(path) !== '_tasks' ? (draft.note(path) ?? []) : [],
  );
  const names = created
    .filter((note) => !isSourcePage(note) && note.type !== 'answer')
    .flatMap(({ path, aliases }) => [pageName(path), ...aliases].map((name) => ({ path, name })))
    .filter(({ name }) => contentTerms(name).some((term) => /\D/.test(term)) && Buffer.byteLength(name) > 2)
    .filter(({ name }) => new Set(draft.pagesNamed(name).map(({ path }) => path)).size <= 1)
    // So that "Kiln wash" is linked before "Kiln" can take its first word.
    .sort((a, b) => b.name.length - a.name.length);

  for (const { path, name } of names) {
    const hits = await search(draft.catalog, name, { limit: MOST_PAGES, kind: 'page' });
    // One word may mean something else under another topic.
    const isNear = (other: string): boolean => /\s|[A-Z]{2}|\d/.test(name) || folderOf(other) === folderOf(path);
    const others = hits.filter((hit) => !hit.label && isNear(hit.path)).map((hit) => hit.path);
    for (const other of new Set([...revisions.map((revision) => revision.path), ...others]))
      if (other !== path && !whyNotEditable(draft, other)) linkMention(draft, other, path, name);
  }
}

function linkMention(draft: Draft, path: string, target: string, name: string): void {
  const page = parsePage(draft.peek(path) ?? '');
  const { text, scan } = page;
  const isLinked = scan.links.some((link) => !link.property && draft.resolver.resolve(link.target, path) === target);
  const note = draft.note(path);
  if (isLinked || !note || note.yamlError || note.notUtf8) return;
  const persons = new Set(draft.personsBlocks(path, text, scan));
  const escaped = literalPattern(name);
  const edge = isUnspaced(name) ? '$^' : String.raw`[\p{L}\p{N}_/#@-]`;
  const pattern = new RegExp(
    `(?<!${edge}|\\w\\.)${escaped}(?!${edge}|\\.\\w)`,
    name === name.toUpperCase() ? 'gu' : 'giu',
  );
  // The name may be part of the page's own, as "Kiln" is of "Kiln wash".
  const own = [...text.matchAll(new RegExp(literalPattern(pageName(path)), 'gi'))].map(({ 0: found, index }) => ({
    start: index,
    end: index + found.length,
  }));
  const webLinks = [...text.matchAll(/\[[^[\]]*\]\([^()]*\)/g)].map(({ 0: found, index }) => ({
    start: index,
    end: index + found.length,
  }));
  const taken = [
    ...scan.links,
    ...scan.literals,
    ...scan.markers,
    ...scan.tasks,
    ...webLinks,
    ...own.filter(({ start, end }) => end - start >= name.length),
  ];

  for (const block of scan.blocks) {
    if (!['paragraph', 'item', 'table-row'].includes(block.kind) || persons.has(block) || isRetired(page, block.start))
      continue;
    const mention = [...text.slice(block.textStart, block.end).matchAll(pattern)]
      .map(({ 0: found, index }) => ({ start: block.textStart + index, end: block.textStart + index + found.length }))
      .find(({ start, end }) => !taken.some((span) => span.start < end && start < span.end));
    if (!mention) continue;
    const link = {
      target: draft.resolver.shortest(target),
      label: text.slice(mention.start, mention.end),
      inTable: block.kind === 'table-row',
    };
    draft.writeRetouched(path, splice(draft.read(path) ?? '', [{ ...mention, text: formatLink(link) }]));
    return;
  }
}
