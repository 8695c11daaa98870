import type { Source } from '../../catalog/source.ts';
import type { FoundQuote } from '../../markdown/quotes.ts';

/** A quotation that code has found in a page or a source. */
export interface Support {
  source: Source;
  found: FoundQuote;
}

/** An answer that has been checked. Its markers `[^1]`, `[^2]`… number the supports. */
export interface Answer {
  status: 'answered' | 'extracts' | 'unknown';
  text: string;
  supports: Support[];
  limitations: string;
  nextStep: string;
}

export function unknownAnswer(limitations: string, nextStep = ''): Answer {
  const next = nextStep || 'Add a source on this with `wiki ingest`, or try `wiki search` with other words.';
  return { status: 'unknown', text: 'The vault does not answer this.', supports: [], limitations, nextStep: next };
}

/** One word, such as "Yes.", needs no footnote of its own in an answer. */
export function isYesOrNo(block: string): boolean {
  return /^\**\p{L}{1,8}[.!。]?\**\.?$/u.test(block);
}
