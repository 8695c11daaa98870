import type { Source } from '../catalog/source.ts';
import { sourceTarget } from '../change/source-page.ts';
import { fitsWikilink, formatCitation } from '../markdown/citation.ts';
import { headingKey } from '../markdown/sections.ts';
import { firstFrom } from '../markdown/splice.ts';
import type { SourceBlock, SplitSource } from '../sources/units/types.ts';
import { splitSource } from '../sources/units/units.ts';
import { surroundingsOf, unitsIn } from '../sources/units/wording.ts';
import type { Span } from '../text/lines.ts';
import { clip, oneLine } from '../text/plain.ts';
import type { FoundQuote } from '../text/quotes.ts';
import { isNote } from '../vault/layout.ts';

const TRANSCRIPTION_LABEL = 'transcribed by a model';

/** The footnote for a quotation: the source, what the words need to stand alone, the source's date, and the words. */
export function footnoteFor(id: string, source: Source, quote: FoundQuote): string {
  const { fragment, details } = placeOf(source, quote);
  const link = { target: sourceTarget(source.path), fragment, label: clip(source.title, 80) };
  // The details end in the date, so a heading such as "Plans for 2031" must not come last.
  const undated = /\d{4}(-\d\d){0,2}$/.test(details.at(-1) ?? '') ? 'undated' : '';
  return formatCitation(id, link, [...details, source.date ?? undated], quote.wording);
}

/** Where in its source a quotation is: a fragment for the link, and the speaker, heading, header and place in words. */
export function placeOf(source: Source, quote: Span): { fragment?: string; details: string[] } {
  const locator = source.locators[firstFrom(source.locators, quote.start + 1) - 1];
  const split = splitSource(source);
  const [unit] = unitsIn(split, quote);
  const { speaker, headings = [], labels = [] } = unit ? surroundingsOf(split, unit) : {};
  const isSaid = (heading: string): boolean =>
    [source.title, locator?.label ?? '', locator?.fragment ?? ''].some(
      (said) => headingKey(said) === headingKey(heading),
    );
  const details = [
    // A quotation that opens with the name has it already.
    unit && unit.start <= quote.start ? speaker : undefined,
    headings.filter((heading) => !isSaid(heading)).join(' › '),
    labels.join(' › '),
    locator?.label,
    source.transcribed && TRANSCRIPTION_LABEL,
  ];
  const anchor = unit && !isSaid(headings.at(-1) ?? '') && isNote(source.path) && source.format === 'markdown';
  return {
    fragment: locator?.fragment ?? (anchor ? anchorOf(split, unit.headings) : undefined),
    details: details.flatMap((detail) => detail || []),
  };
}

/** What opens a note at the last of these headings. Obsidian takes the first of a name, so a later one needs its parent. */
function anchorOf({ text, blocks }: SplitSource, headings: SourceBlock[]): string | undefined {
  const wordsOf = ({ start, end }: Span): string => oneLine(text.slice(start, end));
  const firstLike = (heading: SourceBlock, from = 0): SourceBlock | undefined =>
    blocks.find(
      (block) => block.depth && block.start >= from && headingKey(wordsOf(block)) === headingKey(wordsOf(heading)),
    );
  const [own, parent] = headings.toReversed();
  const isUnder = own && parent && firstLike(parent) === parent && firstLike(own, parent.end) === own;
  const path = own && firstLike(own) === own ? [own] : isUnder ? [parent, own] : [];
  const words = path.map((heading) => oneLine(wordsOf(heading).replace(/[`*]/g, '')));
  return words.length > 0 && words.every(fitsWikilink) ? words.join('#') : undefined;
}
