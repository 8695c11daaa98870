import { isInference } from '../../markdown/citation.ts';
import { claimSpans } from '../../markdown/passages.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { type Splice, splice, within } from '../../markdown/splice.ts';
import type { Marker } from '../../markdown/types.ts';
import type { Quote } from '../../model/reply-format.ts';
import { LONGEST_UNIT } from '../../sources/units/types.ts';
import { plainText } from '../../text/plain.ts';
import { overlap } from '../../text/similarity.ts';
import { contentTerms } from '../../text/terms.ts';
import { excerpt, type Fault } from '../fault.ts';
import { quoteId } from '../quotes.ts';
import { likelierUnit, widenedRuns } from './nearby.ts';
import { type Numbering, REFERENCE } from './numbering.ts';
import { joinedRuns, runAt, spanOfRun, type UnitRun, wordsOfRun } from './runs.ts';

const MOST_FOOTNOTES = 3;

export interface ResolveOptions {
  numbering: Numbering;
  /** The quotes that the reply gave itself, whose ids stay theirs. */
  given: Quote[];
  /** Gives the raw quotations that stand for a page's sentence, where those are to be cited in its place. */
  quotesBehind?(run: UnitRun): Promise<Omit<Quote, 'id'>[]>;
}

/** Turns markers such as `[^s12]` into quotes, which code copies from the source. Nothing later needs the numbers. */
export class ReferenceResolver {
  readonly quotes: Quote[];
  readonly faults: Fault[] = [];
  private readonly options: ResolveOptions;

  constructor(options: ResolveOptions) {
    this.options = options;
    this.quotes = [...options.given];
  }

  /** The text with the marker of a quote for each reference. `page` is the page that it goes on, whose own ids stay. */
  async resolve(written: string, page = ''): Promise<string> {
    const text = withTidyReferences(written, page);
    const scanned = scan(text, { frontmatter: false });
    const isReference = ({ id }: Marker): boolean =>
      REFERENCE.test(id) &&
      !page.includes(`[^${id}]:`) &&
      !this.options.given.some((quote) => quoteId(quote.id) === id);
    const splices: Splice[] = [];
    for (const block of scanned.blocks) {
      for (const sentence of claimSpans(text, block)) {
        const markers = within(scanned.markers, sentence);
        const references = markers.filter(isReference);
        const words = text.slice(sentence.start, sentence.end);
        // A sentence that has other evidence as well, or that draws a conclusion, may share little with one source.
        const isJudged = this.options.given.length === 0 && references.length === markers.length && !isInference(block);
        splices.push(...(await this.resolveSentence(words, references, isJudged ? text : undefined)));
      }
    }
    return splice(text, splices);
  }

  private async resolveSentence(sentence: string, markers: Marker[], passage: string | undefined): Promise<Splice[]> {
    const { numbering } = this.options;
    const cited = markers.map((marker) => this.citedBy(marker.id, sentence));
    // Markers side by side for neighbouring sentences are one run, and need only one footnote.
    const isBeside = (at: number): boolean => markers[at - 1]?.end === markers[at]?.start;
    const joined = new Set<number>();
    for (let at = markers.length - 1; at > 0; at--) {
      const [last, next] = [cited[at - 1]?.at(-1), cited[at]?.[0]];
      const run = isBeside(at) && last && next && 'split' in last && 'split' in next && joinedRuns(last, next);
      if (!run) continue;
      cited[at - 1]?.splice(-1, 1, run);
      cited[at]?.shift();
      joined.add(at);
    }
    const runs = cited.flat().filter((each) => 'split' in each);
    // A name may be in the quotation of an old marker, which the model was not shown.
    const widened = /\[\^(?!s\d)/.test(sentence) ? runs : widenedRuns(numbering, sentence, runs);
    const isAllRuns =
      runs.length > 0 &&
      cited.every((some, at) => (some.length > 0 || joined.has(at)) && some.every((each) => 'split' in each));
    const likelier = passage && isAllRuns && likelierUnit(numbering, sentence, passage, runs);
    if (likelier) {
      const shown = runs.map((run) => `[s${run.number}] is ${excerpt(wordsOfRun(run))}`).join(', and ');
      const message = `${excerpt(sentence)} shares little with what it cites: ${shown}. It is more like [s${likelier.number}], ${excerpt(wordsOfRun(likelier), 400)}. Cite that, instead or as well.`;
      this.faults.push({ check: 'wrong-sentence', message });
      // Its markers stay as they are, so that no other check reports the same slip, and an answer leaves the sentence out.
      return [];
    }

    const splices: Splice[] = [];
    for (const [at, { start, end }] of markers.entries()) {
      const quotes: Omit<Quote, 'id'>[] = [];
      for (const each of cited[at] ?? [])
        quotes.push(...('quote' in each ? [each.quote] : await this.quotesOf(widened[runs.indexOf(each)] ?? each)));
      if (quotes.length > 0 || joined.has(at))
        splices.push({ start, end, text: quotes.map((quote) => `[^${this.idOf(quote)}]`).join('') });
    }
    return splices;
  }

  /** What one marker cites. A run that is too long for one footnote gives several. */
  private citedBy(id: string, sentence: string): (UnitRun | { quote: Omit<Quote, 'id'> })[] {
    const { numbering } = this.options;
    const [from = 0, to = from] = (REFERENCE.exec(id) ?? []).slice(1).filter(Boolean).map(Number);
    const refuse = (problem: string): [] => {
      this.faults.push({ check: 'quote', message: `[^${id}] in ${excerpt(sentence, 80)} ${problem}` });
      return [];
    };
    if (to < from) return refuse(`runs backwards. Write [^s${to}-${from}].`);
    if (!numbering.at(from) || !numbering.at(to)) return refuse(`names no sentence. ${this.whatWouldMatch(sentence)}`);

    const cited: ReturnType<typeof this.citedBy> = [];
    for (let number = from; number <= to; number++) {
      const [last, found, run] = [cited.at(-1), numbering.at(number), runAt(numbering, number)];
      const joined = last && 'split' in last && run && joinedRuns(last, run);
      if (joined) cited[cited.length - 1] = joined;
      else if (run) cited.push(run);
      else if (found && 'quote' in found) cited.push(found);
      if (cited.length > MOST_FOOTNOTES)
        return refuse(
          `is too long a run. A footnote holds about ${LONGEST_UNIT} characters, or one list. Cite just the sentences that show the claim.`,
        );
    }
    return cited;
  }

  private whatWouldMatch(sentence: string): string {
    const { numbering } = this.options;
    if (numbering.size === 0) return 'Nothing that you were shown has numbers.';
    const terms = new Set(contentTerms(plainText(sentence)));
    let best: { run?: UnitRun; share: number } = { share: 0.2 };
    for (let number = 1; number <= numbering.size; number++) {
      const run = runAt(numbering, number);
      const span = run && spanOfRun(run);
      const share = run ? overlap(terms, new Set(contentTerms(run.split.text.slice(span?.start, span?.end)))) : 0;
      if (share > best.share) best = { run, share };
    }
    const nearest = best.run ? ` The nearest is [s${best.run.number}], ${excerpt(wordsOfRun(best.run), 400)}.` : '';
    return `The numbers run from s1 to s${numbering.size}.${nearest}`;
  }

  private async quotesOf(run: UnitRun): Promise<Omit<Quote, 'id'>[]> {
    const behind = run.citations ? await this.options.quotesBehind?.(run) : undefined;
    if (behind?.length) return behind;
    const { start, end } = spanOfRun(run);
    return [{ source: run.source.path, text: wordsOfRun(run), ...(!run.citations && { at: [start, end] }) }];
  }

  private idOf(quote: Omit<Quote, 'id'>): string {
    const keyOf = ({ source, text, at }: Omit<Quote, 'id'>): string => `${source}\n${at}\n${text}`;
    const known = this.quotes.find((other) => keyOf(other) === keyOf(quote));
    if (known) return quoteId(known.id);
    // Not `q1`, which a reply may use by mistake with no such quote.
    let id = `r${this.quotes.length + 1}`;
    while (this.options.given.some((other) => quoteId(other.id) === id)) id += 'r';
    this.quotes.push({ id, ...quote });
    return id;
  }
}

/** Mends the ways in which models miswrite a reference, and drops a number that was copied with its sentence. */
function withTidyReferences(text: string, page: string): string {
  const { literals } = scan(text, { frontmatter: false });
  const pattern = /( ?)\[(\^?)(s\d+(?: ?[-–] ?s?\d+)?(?:, ?\^?s?\d+(?:[-–]s?\d+)?)*)\](?![\](:])( ?)/g;
  return text.replace(pattern, (found, before: string, caret: string, list: string, after: string, at: number) => {
    const start = at + before.length;
    if (literals.some((code) => code.start <= start && start < code.end) || page.includes(found.trim())) return found;
    const isCopied =
      !caret && after && (before || /(^|\n)$/.test(text.slice(0, at))) && /^[^\s|]/.test(text.slice(at + found.length));
    if (isCopied) return before;
    return (
      list
        .split(',')
        .map((id) => `[^s${id.replace(/[\s^s]/g, '')}]`)
        .join('') + after
    );
  });
}
