import { remembering } from '../collections.ts';
import { lineEnding, type Span } from '../text/lines.ts';
import { plainText } from '../text/plain.ts';
import { bomLength, frontmatterSpan } from './frontmatter/span.ts';
import { scan } from './scan/scan.ts';
import { type Splice, splice, within } from './splice.ts';
import type { Block, Heading, Scan } from './types.ts';

export const SUPERSEDED = 'Superseded';
export const CITED_BY = 'Cited by';

/**
 * A `##` heading with its subsections, or the lead. The span is its content: a page's opening `# Title`, the heading
 * itself and the footnote definitions that end the section are outside it.
 */
export interface Section extends Span {
  /** Empty for the lead. */
  name: string;
  heading?: Heading;
  blocks: Block[];
}

/** Equal for headings that differ in case, punctuation or decoration only. */
export const headingKey = remembering(5000, (heading: string): string => {
  const plain = plainText(heading).normalize('NFC').toLowerCase();
  return plain.replace(/[^\p{L}\p{N}\p{Mc}\p{Mn}]|\p{Variation_Selector}/gu, '') || plain.trim();
});

/** The lead, then each section. */
export function sectionsOf({ blocks, headings, bodyStart }: Scan): Section[] {
  const first = headings[0];
  const title =
    first?.depth === 1 && blocks.find((block) => block.kind !== 'comment')?.start === first.start ? first : undefined;
  const starts = headings.filter((heading) => heading.depth <= 2 && heading !== title);
  return [undefined, ...starts].map((heading, index) =>
    sectionBetween(blocks, heading, (heading ?? title)?.end ?? bodyStart, starts[index]?.start),
  );
}

function sectionBetween(all: Block[], heading: Heading | undefined, from: number, to = Infinity): Section {
  const blocks = within(all, { start: from, end: to });
  while (blocks.at(-1)?.kind === 'footnote') blocks.pop();
  return {
    name: heading?.text ?? '',
    heading,
    blocks,
    start: blocks[0]?.start ?? from,
    end: blocks.at(-1)?.end ?? from,
  };
}

/** The sections that a name means. More than one is ambiguous. */
export function sectionsNamed(sections: Section[], name: string): Section[] {
  if (!name) return sections.slice(0, 1);
  const key = headingKey(name);
  const alike = sections.filter((section) => section.heading && headingKey(section.name) === key);
  const exact = alike.filter((section) => section.name === name);
  if (exact.length > 0) return exact;
  // `C++` is not a decorated `C`.
  const symbols = (text: string): string => text.match(/(?<=\p{L})[+#]+/gu)?.join() ?? '';
  return alike.filter((section) => symbols(section.name) === symbols(name));
}

/** A heading of any depth with all that is under it. */
export function sectionUnder({ blocks, headings }: Scan, heading: Heading): Section {
  const next = headings.find((other) => other.start > heading.start && other.depth <= heading.depth);
  return sectionBetween(blocks, heading, heading.end, next?.start);
}

export function sectionAt(sections: Section[], offset: number): Section | undefined {
  return sections.findLast((section) => (section.heading?.start ?? 0) <= offset);
}

export function isSuperseded(section: Section | undefined): boolean {
  return (
    section !== undefined && /superseded/i.test(section.name) && headingKey(section.name) === headingKey(SUPERSEDED)
  );
}

/** Replaces a section's content. Footnote definitions inside it stay, and with no content its heading goes too. */
export function replaceSection(text: string, section: Section, content: string): string {
  if (section.blocks.length === 0 && content) return insertBlocks(text, section.end, content);
  const footnotes = section.blocks
    .filter((block) => block.kind === 'footnote')
    .map(({ start, end }) => text.slice(start, end));
  const kept = [content, footnotes.join('\n')].filter(Boolean).join('\n\n');
  const start = content ? section.start : (section.heading?.start ?? section.start);
  if (!kept) return start === section.end ? text : removeLines(text, { start, end: section.end });
  const gap =
    /^\r?\n[^\r\n]/.test(text.slice(section.end, section.end + 3)) &&
    !/^\r?\n#/.test(text.slice(section.end, section.end + 3));
  return splice(text, [{ start, end: section.end, text: inStyleOf(text, gap ? `${kept}\n` : kept) }]);
}

/** Adds a section after another, or else last, though before those that stay last. */
export function addSection(text: string, name: string, content: string, after?: Section): string {
  const sections = sectionsOf(scan(text));
  const closing = (heading: string): number =>
    ['', headingKey(CITED_BY), headingKey(SUPERSEDED)].lastIndexOf(headingKey(heading));
  const fits = (section: Section): boolean => closing(section.name) <= Math.max(0, closing(name));
  const previous = after && fits(after) ? after : sections.findLast(fits);
  return insertBlocks(text, previous?.end ?? text.length, `## ${name}\n\n${content}`);
}

/** Adds content at a section's end, continuing a list that ends it. Rows go at the end of their table, wherever that is. */
export function appendToSection(text: string, section: Section, content: string): string {
  const [, ownHeader, rows = content] = /^(\|.*)\n[|:\s-]+\n(\|.*)$/s.exec(content) ?? [];
  const ownKey = ownHeader?.split('\n')[0];
  const header = section.blocks.findLast(
    ({ kind, start, end }) =>
      kind === 'table-header' && (ownKey === undefined || headingKey(ownKey) === headingKey(text.slice(start, end))),
  );
  const table = header && content.startsWith('|') ? section.blocks.slice(section.blocks.indexOf(header)) : [];
  const lastRow = table.find((_, at) => table[at + 1]?.kind !== 'table-row');
  if (lastRow && lastRow !== header) return insertLines(text, lastRow.end, rows);
  const continues = section.blocks.at(-1)?.kind === 'item' && /^\s*([-*+]|\d+[.)]) /.test(content);
  return continues ? insertLines(text, section.end, content) : insertBlocks(text, section.end, content);
}

/** Inserts lines directly after the line that ends at `offset`. */
export function insertLines(text: string, offset: number, lines: string): string {
  return splice(text, [{ start: offset, end: offset, text: inStyleOf(text, `\n${lines}`) }]);
}

/** Inserts blocks at the end of a line or the start of the body, with blank lines around them. */
function insertBlocks(text: string, offset: number, content: string): string {
  const atLineStart = offset === 0 || /[\n\uFEFF]/.test(text.charAt(offset - 1));
  const before = atLineStart ? '' : '\n\n';
  const breaks = /^(?:[ \t]*\r?\n){0,2}/.exec(text.slice(offset))?.[0].split('\n').length ?? 1;
  const wanted = text.slice(offset).trim() ? 2 : 1;
  const after = '\n'.repeat(Math.max(0, wanted - (breaks - 1)));
  return splice(text, [{ start: offset, end: offset, text: inStyleOf(text, before + content + after) }]);
}

/** Adds blocks at the very end of a note, after a blank line. */
export function appendBlocks(text: string, content: string): string {
  const blank = /^\uFEFF?$|\n[ \t]*\r?\n$/.test(text.slice(-20));
  return text + inStyleOf(text, `${blank ? '' : text.endsWith('\n') ? '\n' : '\n\n'}${content}\n`);
}

/** Removes whole lines, leaving the widest of the gaps around them. */
export function removeLines(text: string, spans: Span | Span[]): string {
  return splice(text, lineRemovals(text, [spans].flat()));
}

/** The edits that do so, for spans that are in order. */
export function lineRemovals(text: string, spans: Span[]): Splice[] {
  const bodyStart = frontmatterSpan(text)?.bodyStart ?? bomLength(text);
  const gapAfter = /(?:[ \t]*\r?\n)*/y;
  const removals: (Splice & { isFixed: boolean })[] = [];
  for (const { start, end } of spans) {
    gapAfter.lastIndex = end;
    const after = gapAfter.exec(text)?.[0] ?? '';
    if ((removals.at(-1)?.end ?? -1) < start) {
      const before = /(?:\r?\n[ \t]*)*\r?\n$/.exec(text.slice(Math.max(0, start - 200), start))?.[0] ?? '';
      removals.push({ start: start - before.length, end, text: before, isFixed: !before || start === bodyStart });
    }
    const removal = removals.at(-1);
    if (!removal) continue;
    removal.end = end + after.length;
    const endsText = removal.end === text.length && removal.text !== '';
    if (endsText || (!removal.isFixed && after.length > removal.text.length)) removal.text = after;
  }
  return removals;
}

/** `content`, whose lines end in `\n`, with the line endings of `text`. */
export function inStyleOf(text: string, content: string): string {
  const ending = lineEnding(text);
  return ending === '\n' ? content.replaceAll('\r\n', ending) : content.replace(/\r?\n/g, ending);
}

/** The first section of a page with this name. */
export function sectionIn(text: string, name: string): Section | undefined {
  return sectionsNamed(sectionsOf(scan(text)), name)[0];
}

/** Adds to the end of a section, which is made if the page lacks it. */
export function appendUnder(text: string, name: string, content: string, after?: Section): string {
  const section = sectionIn(text, name);
  return section ? appendToSection(text, section, content) : addSection(text, name, content, after);
}

export function withoutEmptySections(text: string): string {
  return sectionsOf(scan(text)).reduceRight(
    (page, { heading, blocks }) => (heading && blocks.length === 0 ? removeLines(page, heading) : page),
    text,
  );
}
