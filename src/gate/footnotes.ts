import { footnoteFor } from '../change/source-page.ts';
import { citationsOf, lastFootnoteNumber } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { splice } from '../markdown/splice.ts';
import { foldQuote } from '../text/quotes.ts';
import { footnoteHash, footnoteKey } from './base.ts';
import type { CheckedQuote } from './quotes.ts';
import type { GateContext, PageEdit } from './revision.ts';

/** Turns the `[^q1]` markers in a piece of text into a page's footnote numbers. */
export type Footnoter = (page: PageEdit, text: string) => string;

interface Numbering {
  last: number;
  /** The id of the footnote that holds each quotation. */
  byQuote: Map<string, string>;
  /** The fingerprint of each footnote that the page had. */
  existing: Map<string, string>;
  /** Markers that the page had with no footnote behind them. */
  dangling: Set<string>;
}

export function footnoter(context: GateContext, quotes: Map<string, CheckedQuote>): Footnoter {
  const numberings = new Map<PageEdit, Numbering>();
  const quoteKey = (source: string | undefined, quote: string): string =>
    `${source}\n${foldQuote(quote).replace(/[.,;:]+$/, '')}`;

  const numberingOf = (page: PageEdit): Numbering => {
    const scanned = scan(page.before);
    const cited = citationsOf(page.before, scanned).reverse();
    return {
      last: lastFootnoteNumber(scanned),
      byQuote: new Map(
        cited.map(({ link, quote, footnote }) => [
          quoteKey(context.draft.resolver.resolve(link.target, page.path), quote),
          footnote.id,
        ]),
      ),
      existing: new Map(scanned.footnotes.map((footnote) => [footnote.id, footnoteHash(footnote)])),
      dangling: new Set(scanned.markers.map(({ id }) => id)),
    };
  };

  const idFor = (page: PageEdit, numbering: Numbering, id: string): string => {
    const quote = quotes.get(id);
    const existing = numbering.existing.get(id);
    if (quote && existing)
      context.faults.push({
        check: 'format',
        page: page.path,
        message: `"${id}" is both a quote and a footnote of the page. Call quotes q1, q2 and so on.`,
      });
    if (quote) {
      const key = quoteKey(quote.source.path, quote.found.wording);
      const number = numbering.byQuote.get(key) ?? String(++numbering.last);
      if (!numbering.byQuote.has(key)) page.footnotes.set(number, footnoteFor(number, quote.source, quote.found));
      numbering.byQuote.set(key, number);
      return number;
    }
    const shown = context.base?.[page.path]?.[footnoteKey(id)];
    if (existing && shown && shown !== existing) {
      context.faults.push({
        check: 'not-shown',
        page: page.path,
        show: '*',
        message: `Footnote [^${id}] has changed since you saw it. Work from the page as it is now.`,
      });
    } else if (!existing && !numbering.dangling.has(id)) {
      const message = `[^${id}] is neither one of your quotes nor a footnote of this page. Numbers are per page: to reuse another page's footnote, add its quotation and source to "quotes".`;
      context.faults.push({ check: 'quote', page: page.path, message });
    }
    return id;
  };

  return (page, text) => {
    const numbering = numberings.get(page) ?? numberingOf(page);
    numberings.set(page, numbering);
    let previous = { id: '', end: -1 };
    const numbered = scan(text, { frontmatter: false }).markers.map(({ id, start, end }) => {
      const number = idFor(page, numbering, id);
      // Two quotes of one passage share a footnote, and one marker is enough.
      const repeats = previous.id === number && previous.end === start;
      previous = { id: number, end };
      return { start, end, text: repeats ? '' : `[^${number}]` };
    });
    return splice(text, numbered);
  };
}
