import type { Source } from '../catalog/source.ts';
import { formatCitation, formatLink } from '../markdown/citation.ts';
import type { FoundQuote } from '../markdown/quotes.ts';
import { maskSecrets } from '../markdown/secrets.ts';
import { clip } from '../markdown/summary.ts';
import { withoutMd } from '../vault/names.ts';

const TRANSCRIPTION_LABEL = 'transcribed by a model';

/** Sources are linked by their whole path, which no later file can capture. */
function targetOf(path: string): string {
  return /\.\w{2,4}\.md$/i.test(path) ? path : withoutMd(path);
}

export function sourceLink(path: string, label?: string): string {
  return formatLink({ target: targetOf(path), label });
}

/** Where in its source a quotation is: a fragment for the link, and words for the reader. */
export function placeOf(source: Source, quote: FoundQuote): { fragment?: string; details: string[] } {
  const locator = source.locators.findLast(({ start }) => start <= quote.start);
  return {
    fragment: locator?.fragment,
    details: [locator?.label ?? '', source.transcribed ? TRANSCRIPTION_LABEL : ''],
  };
}

/** The footnote for a quotation: the source, the place in it, its date, and its own words. */
export function footnoteFor(id: string, source: Source, quote: FoundQuote): string {
  const { fragment, details } = placeOf(source, quote);
  const link = { target: targetOf(source.path), fragment, label: clip(maskSecrets(source.title), 80) };
  return formatCitation(id, link, [...details.map(maskSecrets), source.date ?? ''], quote.wording);
}
