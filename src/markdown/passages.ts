import { lineEnd, lineStart, nextLine, type Span } from '../text/lines.ts';
import { splitsWord } from '../text/quotes.ts';
import { sentenceSpans } from '../text/sentences.ts';
import { withoutMarkers } from './citation.ts';
import { asItemText } from './lists.ts';
import type { ParsedPage } from './page.ts';
import { isLiteral } from './prose.ts';
import { scan } from './scan/scan.ts';
import { inStyleOf, removeLines, sectionAt } from './sections.ts';
import { type Splice, splice, within, withoutSpans } from './splice.ts';
import { withLinkPipesEscaped } from './tables.ts';
import type { Block, Scan } from './types.ts';

const MARKER = /\[\^[^\]\s]{1,100}\]/y;

/** Where a page's prose has a passage, up to white space. Failing that, where it has it with other markers. */
export function findPassage({ text, scan }: ParsedPage, passage: string, { mayCutLinks = false } = {}): Span[] {
  const blocks = scan.blocks.filter(({ kind }) => kind !== 'footnote');
  const body = { start: blocks[0]?.start ?? 0, end: blocks.at(-1)?.end ?? 0 };
  const cutsInto = ({ start, end }: Span): boolean =>
    splitsWord(text, start) ||
    splitsWord(text, end) ||
    scan.footnotes.some((note) => note.start < end && start < note.end) ||
    [...scan.markers, ...(mayCutLinks ? [] : scan.links)].some(
      (whole) =>
        [start, end].filter((at) => whole.start < at && at < whole.end).length === 1 ||
        (whole.start < start && end < whole.end && 'id' in whole),
    );

  for (const keepsMarkers of [true, false]) {
    const needle = squeezed(passage.normalize('NFC'), { start: 0, end: passage.length }, keepsMarkers).text;
    const { text: haystack, origin } = squeezed(text, body, keepsMarkers);
    const found: Span[] = [];
    for (let at = needle ? haystack.indexOf(needle) : -1; at !== -1; at = haystack.indexOf(needle, at + 1)) {
      const end = (origin[at + needle.length - 1] ?? 0) + 1;
      const citesToo = !keepsMarkers && /\[\^[^\]\s]+\]\s*$/.test(passage);
      found.push({ start: origin[at] ?? 0, end: citesToo ? pastMarkers(text, end) : end });
    }
    const whole = found.filter((span) => !cutsInto(span));
    if (whole.length > 0) return whole;
  }
  return [];
}

/** A passage with the whole of any link that it starts or ends in. */
export function withWholeLinks({ links }: Scan, { start, end }: Span): Span {
  const around = (at: number): Span | undefined => links.find((link) => link.start < at && at < link.end);
  return { start: around(start)?.start ?? start, end: around(end)?.end ?? end };
}

function squeezed(text: string, { start, end }: Span, keepsMarkers: boolean): { text: string; origin: number[] } {
  const origin: number[] = [];
  for (let at = start; at < Math.min(end, text.length); at++) {
    const past = keepsMarkers ? at : pastMarkers(text, at);
    if (past > at) at = past - 1;
    else if (/\S/.test(text.charAt(at))) origin.push(at);
  }
  return { text: origin.map((at) => text[at]).join(''), origin };
}

export function pastMarkers(text: string, offset: number): number {
  let at = offset;
  for (MARKER.lastIndex = at; MARKER.test(text); ) at = MARKER.lastIndex;
  return at;
}

export function blocksTouched({ blocks }: Scan, { start, end }: Span): Block[] {
  return blocks.filter((block) => block.start < end && start < block.end);
}

/** The claims of a block: its sentences, or all of it if it is a row or code. A callout's title is none. */
export function claimSpans(text: string, block: Block): Span[] {
  const whole = { start: block.textStart, end: block.end };
  if (block.kind === 'paragraph' || block.kind === 'item') return sentenceSpans(text, whole);
  if (block.kind !== 'quote' && block.kind !== 'callout') return [whole];
  // Blank lines and bullets in place of the marks, at the same length, so that no sentence runs over an item's start.
  const bare = text
    .slice(block.start, block.end)
    .replace(/^[ \t>]*(\[![\w-]+\][+-]?(?: \w+$)?|(?:[-*+]|\d+[.)]) )?/gm, (marks, opener) =>
      (opener ? '\n' : ' ').repeat(marks.length),
    );
  return sentenceSpans(bare, { start: 0, end: bare.length }).map(({ start, end }) => ({
    start: block.start + start,
    end: block.start + end,
  }));
}

/** The claims that a span touches: whole sentences of one block, whole lines of code, or else whole blocks. */
export function wholeClaims({ text, scan }: ParsedPage, span: Span): Span {
  const blocks = blocksTouched(scan, span);
  const [first, last] = [blocks[0], blocks.at(-1)];
  if (!first || !last) return span;
  if (isInCode(scan, span)) return { start: lineStart(text, span.start), end: lineEnd(text, span.end) };
  const some =
    first === last ? claimSpans(text, first).filter(({ start, end }) => start < span.end && span.start < end) : [];
  return { start: some[0]?.start ?? first.start, end: some.at(-1)?.end ?? last.end };
}

/** The least that holds a span and can stand alone: its claims, or their blocks if they are all that those hold. */
export function wholePassage(page: ParsedPage, span: Span): Span & { isBlocks: boolean } {
  const blocks = blocksTouched(page.scan, span);
  const [first, last] = [blocks[0], blocks.at(-1)];
  const claims = wholeClaims(page, span);
  if (!first || !last) return { ...span, isBlocks: false };
  const isPart =
    first === last && claimSpans(page.text, first).some(({ start, end }) => end <= claims.start || start >= claims.end);
  return isPart ? { ...claims, isBlocks: false } : { start: first.start, end: last.end, isBlocks: true };
}

/** Whether a span lies between the fences of a block of code. */
export function isInCode(scanned: Scan, span: Span): boolean {
  const [block, other] = blocksTouched(scanned, span);
  return block?.kind === 'code' && !other && span.start > block.textStart && span.end < block.end;
}

/** Whether two spans differ only in markers, pipes, a bullet, a final stop or white space. */
export function isSamePassage(text: string, a: Span, b: Span): boolean {
  const wordsOf = ({ start, end }: Span): string =>
    withoutMarkers(text.slice(start, end)).replace(/^\s*(?:[-*+]|\d+[.)]) |[\s|]|[.。]\s*$/g, '');
  return wordsOf(a) === wordsOf(b);
}

/**
 * A sentence with no marker leans on the next one that has any. So a passage that is taken out needs the markers that
 * it leaned on, and the sentence before it those that the passage had.
 */
export function leanedOn({ text, scan }: ParsedPage, span: Span): { byPassage: string; byPrevious: Splice[] } {
  const [block] = blocksTouched(scan, span);
  const sentences = block ? claimSpans(text, block) : [];
  const markersOf = (sentence: Span | undefined): string =>
    (sentence ? within(scan.markers, sentence) : []).map(({ id }) => `[^${id}]`).join('');
  const firstCited = (from: number): string =>
    markersOf(sentences.find((each) => each.start >= from && markersOf(each)));
  const previous = sentences.findLast(({ end }) => end <= span.start);
  // A label in bold, as in `**Path.**`, claims nothing.
  const isLabel = previous && /^(\*\*|__)[^*_]{1,40}\1$/.test(text.slice(previous.start, previous.end).trim());
  const last = sentences.findLast(({ start }) => start < span.end);
  const earlier = markersOf(span)
    ? ''
    : markersOf(sentences.findLast((each) => each.end <= span.start && markersOf(each)));
  return {
    byPassage:
      markersOf(last) || block?.end === undefined || span.end > block.end ? '' : firstCited(span.end) || earlier,
    byPrevious:
      previous && !isLabel && !markersOf(previous) && markersOf(span)
        ? [{ start: previous.end, end: previous.end, text: firstCited(span.start) }]
        : [],
  };
}

/** The page without a passage. A table goes with its last row, and a section's heading with its last block. */
export function withoutPassage(page: ParsedPage, span: Span): string {
  const { text, scan, sections } = page;
  const whole = wholePassage(page, span);
  if (isInCode(scan, span) && isSamePassage(text, span, wholeClaims(page, span)))
    return withoutSpans(text, [{ start: lineStart(text, span.start), end: nextLine(text, span.end) }]);
  if (!whole.isBlocks || ![whole, wholeClaims(page, span)].some((each) => isSamePassage(text, each, span))) {
    const spaceAfter =
      /^[ \t]*(?:\r?\n[ \t>]*(?=[^\s>-]))?/.exec(text.slice(span.end, blocksTouched(scan, span).at(-1)?.end))?.[0] ??
      '';
    const spaceBefore = /\s*$/.exec(text.slice(blocksTouched(scan, span)[0]?.textStart, span.start))?.[0] ?? '';
    const opens = spaceBefore !== '' || blocksTouched(scan, span)[0]?.textStart === span.start;
    const cut =
      spaceAfter && opens
        ? { start: span.start, end: span.end + spaceAfter.length }
        : { start: span.start - spaceBefore.length, end: span.end };
    return withoutSpans(text, [cut]);
  }
  const taken = blocksTouched(scan, whole);
  const [previous, next] = [
    scan.blocks[scan.blocks.indexOf(taken[0] as Block) - 1],
    scan.blocks.find(({ start }) => start > whole.end),
  ];
  const start = previous?.kind === 'table-header' && next?.kind !== 'table-row' ? previous.start : whole.start;
  const section = sectionAt(sections, start);
  const isAll = section?.heading && start <= section.start && whole.end >= section.end;
  return removeLines(text, { start: isAll ? (section.heading?.start ?? start) : start, end: whole.end });
}

/** The page with new text in a passage's place, fitted to the row, item, callout or paragraph that it is in. */
export function withPassageReplaced(page: ParsedPage, span: Span, content: string): string {
  const { text, scan: scanned } = page;
  const blocks = blocksTouched(scanned, span);
  const [first, last] = [blocks[0], blocks.at(-1)];
  if (!content || !first || !last) return withoutPassage(page, span);
  const put = (start: number, end: number, words: string): string =>
    splice(text, [{ start, end, text: inStyleOf(text, words) }]);

  if (first.kind.startsWith('table')) {
    const isRows = isSamePassage(text, span, { start: first.start, end: last.end });
    if (isRows && (content.startsWith('|') || first.kind === 'table-header'))
      return put(first.textStart, last.end, content);
    // A row that is written without its outer pipes takes those of the old one.
    const pipes = (at: number): string => (text[at] === '|' ? '|' : '');
    const bare = !content.startsWith('|') && !content.endsWith('|');
    const cell = withLinkPipesEscaped(content.replace(/\n+(?![\n|])/g, ' '));
    return put(span.start, span.end, bare ? `${pipes(span.start)} ${cell} ${pipes(span.end - 1)}`.trim() : cell);
  }
  if (first.kind === 'item')
    return put(
      Math.max(span.start, first.textStart),
      span.end,
      asItemText(content, text.slice(first.start, first.textStart)),
    );
  if (isLiteral(first)) return put(span.start, span.end, content);
  if ((first.kind === 'callout' || first.kind === 'quote') && (span.start > first.start || span.end < last.end)) {
    // After a blank line, a callout's own first line starts another callout.
    const words = content
      .split(/\n\n+(?=> ?\[!)/)
      .map((callout) => callout.replace(/\n(?!>)/g, '\n> '))
      .join('\n\n');
    return put(
      span.start,
      span.end,
      text[span.start] === '>' ? words.replace(/^(?!>)/, '> ') : words.replace(/^> ?/, ''),
    );
  }
  // A list or a table in the middle of a paragraph needs lines of its own.
  const own = scan(content, { frontmatter: false }).blocks;
  const opens = own[0]?.kind !== 'paragraph' && span.start > first.textStart && own.length > 1;
  const closes = own.at(-1)?.kind !== 'paragraph' && span.end < last.end && own.length > 1;
  const start = span.start - Number(opens && text[span.start - 1] === ' ');
  return put(
    start,
    span.end + Number(closes && text[span.end] === ' '),
    `${opens ? '\n\n' : ''}${content}${closes ? '\n\n' : ''}`,
  );
}
