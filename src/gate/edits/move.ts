import { linksNaming } from '../../catalog/notes.ts';
import type { Draft } from '../../change/draft.ts';
import { relinked, retargeted } from '../../change/link-mender.ts';
import { pageOfSource } from '../../change/source-page.ts';
import { fitsWikilink, formatLink, withoutFootnotes } from '../../markdown/citation.ts';
import { blocksUnder, dedented, withListsRenumbered } from '../../markdown/lists.ts';
import { isRetired, type ParsedPage, parsePage } from '../../markdown/page.ts';
import { blocksTouched, leanedOn, wholePassage, withoutPassage } from '../../markdown/passages.ts';
import { isLiteral } from '../../markdown/prose.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { headingKey, replaceSection, type Section, SUPERSEDED } from '../../markdown/sections.ts';
import { splice } from '../../markdown/splice.ts';
import { headerOf, headLines } from '../../markdown/tables.ts';
import type { Link } from '../../markdown/types.ts';
import type { Span } from '../../text/lines.ts';
import { oneLine } from '../../text/plain.ts';
import { isNote } from '../../vault/layout.ts';
import type { EditOf } from '../changeset.ts';
import { excerpt } from '../fault.ts';
import { openPage } from '../pages.ts';
import type { GateContext, PageEdit } from '../revision.ts';
import { passageMeant } from './replace.ts';
import { ambiguousHeading, appended, sectionName, sectionOrSubsection } from './section-edits.ts';
import { citationsIn, type EditProblem, type EditTarget } from './target.ts';

const CITED = '@cited';
/** Where a passing detail goes on the page of its source. */
const DETAILS = 'Details';

/** What a `move` takes from its page. */
interface Taken {
  content: string;
  span: Span;
  /** The page without it. */
  rest: string;
  section?: Section;
}

/** Moves a section or a passage, with its footnotes. On the same page, that renames or reorders. */
export function movePassage(target: EditTarget, edit: EditOf<'move'>): EditProblem {
  const { context, footnoter, page: from } = target;
  const page = parsePage(from.text);
  const taken = edit.old.trim() ? takenPassage(page, edit.old) : takenSection(page, sectionName(edit.section));
  if (typeof taken === 'string') return taken;
  const to =
    edit.to.trim() === CITED ? citedPage(target, taken.content) : edit.to.trim() ? target.finder.find(edit.to) : from;
  // A page that cannot be found has been reported.
  if (typeof to !== 'object') return to;

  const { section, span, rest } = taken;
  const name = edit.as.trim() ? sectionName(edit.as) : (section?.name ?? (edit.to.trim() === CITED ? DETAILS : ''));
  if (isRetired(page, span.start) !== (headingKey(name) === headingKey(SUPERSEDED)))
    return `"move" takes nothing into or out of ${SUPERSEDED}. Use "supersede" for a claim that no longer holds.`;
  const unclear = ambiguousHeading(to.text, name);
  if (unclear) return unclear;

  const { draft } = context;
  const arriving = (text: string): string => footnoter.carry(from, to, withLinksKept(draft, text, from.path, to.path));
  const content = arriving(taken.content);
  const { heading } = section ?? {};
  const isRenamed = to === from && heading && name && !edit.after.trim() && !sectionOrSubsection(page.text, name);
  const persons = draft
    .personsBlocks(from.path, from.before, scan(from.before))
    .map((block) => from.before.slice(block.start, block.end));
  to.persons.push(
    ...persons
      .filter((block) => page.text.slice(span.start, span.end).includes(block))
      .map((block) => arriving(dedented(block))),
  );
  to.moved.push(content);
  from.text = isRenamed ? splice(page.text, [{ ...heading, text: `${'#'.repeat(heading.depth)} ${name}` }]) : rest;
  if (!isRenamed) to.text = withListsRenumbered(to.text, appended(to.text, name, content, edit.after));

  const inner = scan(content, { frontmatter: false });
  const anchors = [...inner.headings.map(({ text }) => text), ...inner.blockIds.map((id) => `^${id}`)].map((was) => ({
    was,
    now: was,
  }));
  context.movedAnchors = [
    ...(context.movedAnchors ?? []),
    ...[...(heading ? [{ was: heading.text, now: name }] : []), ...anchors].map((each) => ({
      ...each,
      from: from.path,
      to: to.path,
    })),
  ];
  return undefined;
}

function takenSection({ text, sections }: ParsedPage, name: string): Taken | string {
  if (!name) return '"move" needs a "section" to move, or a passage in "old".';
  const section = sectionOrSubsection(text, name);
  const names = sections.slice(1).map((each) => `"${each.name}"`);
  if (!section)
    return `There is no section "${name}" to move. ${names.length > 0 ? `The page has ${names.join(', ')}.` : 'The page has none.'}`;
  const content = withoutFootnotes(text.slice(section.start, section.end)).replaceAll('\r', '');
  return ambiguousHeading(text, name) ?? { content, span: section, rest: replaceSection(text, section, ''), section };
}

/** Whole sentences, rows or items move: an item with those under it, and a row with a copy of its header. */
function takenPassage(page: ParsedPage, old: string): Taken | string {
  const { text, scan } = page;
  const found = passageMeant(page, old);
  if (typeof found === 'string') return found;
  const whole = wholePassage(page, found);
  const blocks = blocksTouched(scan, whole);
  const next = scan.blocks.find(({ start }) => start > whole.end);
  // Code is cited by the sentence that introduces it, and goes where that goes.
  const code = next && isLiteral(next) && whole.isBlocks ? [next] : [];
  const under = [...code, ...(whole.isBlocks ? blocks.flatMap((block) => blocksUnder(text, scan.blocks, block)) : [])];
  const span = { start: whole.start, end: Math.max(whole.end, ...under.map(({ end }) => end)) };
  const header = blocks[0]?.kind === 'table-row' ? headerOf(scan.blocks, blocks[0]) : undefined;
  const head = header ? headLines(text, header) : '';
  const { byPassage, byPrevious } = whole.isBlocks ? { byPassage: '', byPrevious: [] } : leanedOn(page, span);
  const lines = dedented(head + text.slice(span.start, span.end) + byPassage).replaceAll('\r', '');
  let number = 0;
  const content = whole.isBlocks
    ? lines.replace(/^\d+(?=[.)] )/gm, (numeral) => (blocks[0]?.kind === 'item' ? String(++number) : numeral))
    : lines.replace(/\n[ \t>]*/g, ' ');
  return { content, span, rest: withListsRenumbered(text, splice(withoutPassage(page, span), byPrevious)) };
}

/** The page of the one source that a passage cites. */
function citedPage({ context, page }: EditTarget, content: string): PageEdit | string | undefined {
  const { draft } = context;
  const files = [
    ...new Set(citationsIn(page, content).flatMap(({ link }) => draft.resolver.resolve(link.target, page.path) ?? [])),
  ];
  const [file, other] = files;
  const path =
    file && !other ? (file === context.source?.path ? context.sourcePage : pageOfSource(draft, file)) : undefined;
  if (path) return openPage(context, path);
  const why = other ? `cites ${files.join(' and ')}` : file ? `cites ${file}, which has no page` : 'cites no source';
  return `${excerpt(content)} ${why}, so "${CITED}" names no one page. Move a passage from one source, or name a page.`;
}

/** A link to a heading of the same page must name that page once it has left it. */
function withLinksKept(draft: Draft, text: string, from: string, to: string): string {
  if (from === to) return text;
  const own = scan(text, { frontmatter: false }).links.filter(({ target }) => !target);
  const named = splice(
    text,
    own.map((link) => retargeted(text, link, draft.resolver.shortest(from))),
  );
  return relinked(draft, named, from, to);
}

/** Points each link to a heading that has moved at its new place. Sources and the log are never edited. */
export function followMovedAnchors({ draft, movedAnchors = [] }: GateContext): void {
  for (const { from, was, to, now } of movedAnchors) {
    const keyOf = (anchor: string): string => (anchor.startsWith('^') ? anchor : headingKey(anchor));
    const { headings, blockIds } = scan(draft.peek(from) ?? '');
    if (
      [...headings.map(({ text }) => text), ...blockIds.map((id) => `^${id}`)].some(
        (anchor) => keyOf(anchor) === keyOf(was),
      )
    )
      continue;
    const linking = [
      ...linksNaming(draft.catalog, [from]).map((link) => link.from),
      ...draft.editedPages().map(({ path }) => path),
    ];
    for (const path of new Set(linking)) {
      const isOpen = isNote(path) && draft.vault.layout.kindOf(path) !== 'source' && path !== draft.vault.layout.log;
      const text = (isOpen && draft.peek(path)) || '';
      const follows = ({ target, fragment }: Link): boolean =>
        fragment
          .split('#')
          .slice(to === from ? 0 : -1)
          .some((part) => part && keyOf(part) === keyOf(was)) &&
        (target ? draft.resolver.resolve(target, path) : path) === from;
      const splices = scan(text)
        .links.filter(follows)
        .map((link) => {
          const target = to === from ? link.target : draft.resolver.shortest(to);
          const anchor = fitsWikilink(now.replace(/^\^/, '')) ? now : oneLine(now.replace(/[#|^[\]`\\]/g, ' '));
          const parts = link.fragment.split('#').map((part) => (keyOf(part) === keyOf(was) ? anchor : part));
          const fragment = to === from ? parts.filter(Boolean).join('#') : anchor;
          return { ...link, text: (link.embed ? '!' : '') + formatLink({ ...link, target, fragment }) };
        });
      if (splices.length > 0) draft.writeRetouched(path, splice(draft.read(path) ?? '', splices));
    }
  }
}
