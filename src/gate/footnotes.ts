import { relinked } from '../change/link-mender.ts';
import { type Citation, citationsOf, lastFootnoteNumber } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { splice } from '../markdown/splice.ts';
import { lineEnd } from '../text/lines.ts';
import { foldQuote } from '../text/quotes.ts';
import { footnoteHash, footnoteKey } from './base.ts';
import type { CheckName } from './fault.ts';
import { footnoteFor } from './footnote-line.ts';
import type { CheckedQuote } from './quotes.ts';
import { REFERENCE } from './references/numbering.ts';
import type { GateContext, PageEdit } from './revision.ts';

/** Fewer characters than this may stand in another quotation by chance. */
const SHORTEST_SHARED = 20;

interface PageNumbers {
  last: number;
  /** The id of the footnote that holds each quotation, with its place and without. */
  byQuote: Map<string, string>;
  /** The fingerprint of each footnote that the page had. */
  existing: Map<string, string>;
  /** Markers that the page had with no footnote behind them. */
  dangling: Set<string>;
}

/** Gives the markers in a piece of text the footnote numbers of the page that it goes on. */
export class Footnoter {
  /** For a new page, the page that text moves to it from. Its numbers are the only ones that the model knows. */
  readonly origins = new Map<PageEdit, PageEdit>();
  private readonly numbers = new Map<PageEdit, PageNumbers>();
  private readonly context: GateContext;
  private readonly quotes: Map<string, CheckedQuote>;

  constructor(context: GateContext, quotes: Map<string, CheckedQuote>) {
    this.context = context;
    this.quotes = quotes;
  }

  /** For a model's text. */
  cite(page: PageEdit, text: string): string {
    return renumbered(text, (id) => this.idFor(page, id));
  }

  /** For text that moves between pages, whose footnotes go with it. */
  carry(from: PageEdit, to: PageEdit, text: string): string {
    return from === to ? text : renumbered(text, (id) => this.carried(from, to, id) ?? id);
  }

  private idFor(page: PageEdit, id: string): string {
    const { existing, dangling } = this.numbersOf(page);
    const [quote, had, origin] = [this.quotes.get(id), existing.get(id), this.origins.get(page)];
    const refuse = (check: CheckName, message: string, show?: string): string => {
      this.context.faults.push({ check, page: page.path, message, show });
      return id;
    };
    if (quote && had)
      refuse('format', `"${id}" is both a quote and a footnote of the page. Call quotes q1, q2 and so on.`);
    if (quote) return this.add(page, footnoteFor(id, quote.source, quote.found), quote.found.isCopied);

    const shown = this.context.base?.[(had ? page : (origin ?? page)).path]?.[footnoteKey(id)];
    const meant = had ?? (origin && this.numbersOf(origin).existing.get(id));
    if (meant && shown && shown !== meant)
      return refuse(
        'not-shown',
        `Footnote [^${id}] has changed since you saw it. Work from the page as it is now.`,
        '*',
      );
    if (had || dangling.has(id)) return id;
    if (origin && meant) return this.carried(origin, page, id) ?? id;
    // What was wrong with a sentence's number has been said already.
    if (REFERENCE.test(id))
      return this.context.referenceFaults
        ? id
        : refuse(
            'quote',
            `[^${id}] cites a sentence by its number, and needs the "base" that \`wiki ingest --prompt\` gave with those numbers. Add it to the changeset.`,
          );
    return refuse(
      'quote',
      `[^${id}] is neither one of your quotes nor a footnote of this page. Cite a numbered sentence, as in [^s12]. A footnote's number holds only on its own page: "move" takes text to another page with its footnotes.`,
    );
  }

  private carried(from: PageEdit, to: PageEdit, id: string): string | undefined {
    const footnote = scan(from.before).footnotes.find((each) => each.id === id);
    const line =
      from.footnotes.get(id) ?? (footnote && from.before.slice(footnote.start, lineEnd(from.before, footnote.start)));
    return line && this.add(to, relinked(this.context.draft, line, from.path, to.path), true);
  }

  /** Adds a footnote, unless the page has it. The same words may be said twice, so `isPlaced` compares the place too. */
  private add(page: PageEdit, line: string, isPlaced = false): string {
    const numbers = this.numbersOf(page);
    const [placed = line, unplaced = line] = this.keysOf(
      page,
      citationsOf(line, scan(line, { frontmatter: false }))[0],
    );
    const known = numbers.byQuote.get(isPlaced ? placed : unplaced) ?? (isPlaced && holderOf(numbers, placed));
    if (known) return known;
    const id = String(++numbers.last);
    page.footnotes.set(id, line.replace(/^\s*\[\^[^\]]*\]/, `[^${id}]`));
    numbers.byQuote.set(placed, id).set(unplaced, numbers.byQuote.get(unplaced) ?? id);
    return id;
  }

  private keysOf({ path }: PageEdit, citation: Citation | undefined): string[] {
    if (!citation) return [];
    const { link, quote, details } = citation;
    const key = `${this.context.draft.resolver.resolve(link.target, path)}\n${foldQuote(quote).replace(/[.,;:]+$/, '')}`;
    return [`${key}\n${details}`, key];
  }

  private numbersOf(page: PageEdit): PageNumbers {
    const known = this.numbers.get(page);
    if (known) return known;
    const scanned = scan(page.before);
    const cited = citationsOf(page.before, scanned).reverse();
    const numbers = {
      last: lastFootnoteNumber(scanned),
      byQuote: new Map(cited.flatMap((each) => this.keysOf(page, each).map((key) => [key, each.footnote.id] as const))),
      existing: new Map(scanned.footnotes.map((footnote) => [footnote.id, footnoteHash(footnote)])),
      dangling: new Set(scanned.markers.map(({ id }) => id)),
    };
    this.numbers.set(page, numbers);
    return numbers;
  }
}

/** A footnote from the same place that has all of a sentence's words serves for that sentence too. */
function holderOf({ byQuote }: PageNumbers, key: string): string | undefined {
  const [source, words = '', details] = key.split('\n');
  const holds = ([otherSource, otherWords = '', otherDetails]: string[]): boolean =>
    otherSource === source && otherDetails === details && otherWords.includes(words);
  return words.length < SHORTEST_SHARED ? undefined : [...byQuote].find(([other]) => holds(other.split('\n')))?.[1];
}

function renumbered(text: string, numberOf: (id: string) => string): string {
  let group = { ids: new Set<string>(), end: -1 };
  const numbered = scan(text, { frontmatter: false }).markers.map(({ id, start, end }) => {
    const number = numberOf(id);
    // Two quotes of one passage share a footnote, and one marker is enough.
    const ids = group.end === start ? group.ids : new Set<string>();
    const repeats = ids.has(number);
    group = { ids: ids.add(number), end };
    return { start, end, text: repeats ? '' : `[^${number}]` };
  });
  return splice(text, numbered);
}
