import { citationsOf, withoutMarkers } from './citation.ts';
import { oneLine, plainText } from './plain.ts';
import { scan } from './scan.ts';
import { sentencesOf } from './sentences.ts';

/** How alike two sentences must be for one to be a rewording of the other. */
const LIKENESS = 0.45;
const MOST_PAIRS = 250_000;

export interface Sentence {
  text: string;
  /** The quotations that it cites. */
  quotes: string[];
}

export interface SentenceChanges {
  added: Sentence[];
  reworded: (Sentence & { was: string })[];
  removed: Sentence[];
}

/** What changed between two texts of a page, sentence by sentence. Moving a sentence, or changing its links or markers, is no change. */
export function compareSentences(before: string, after: string): SentenceChanges {
  const [old, now] = [sentencesIn(before), sentencesIn(after)];
  const missingFrom = (others: Sentence[]): ((sentence: Sentence) => boolean) => {
    const texts = new Set(others.map(({ text }) => text));
    return ({ text }) => !texts.has(text);
  };
  const removed = new Set(old.filter(missingFrom(now)));
  const added = new Set(now.filter(missingFrom(old)));

  const runs = new Map([...removed, ...added].map((sentence) => [sentence, runsOf(sentence.text)]));
  const likeness = (a: Sentence, b: Sentence): number => {
    const [first = new Set(), second = new Set()] = [runs.get(a), runs.get(b)];
    const shared = [...first].filter((run) => second.has(run)).length;
    return (2 * shared) / (first.size + second.size) + (a.quotes.some((quote) => b.quotes.includes(quote)) ? 0.2 : 0);
  };
  const pairs =
    removed.size * added.size > MOST_PAIRS
      ? []
      : [...removed].flatMap((was) => [...added].map((is) => ({ was, is, score: likeness(was, is) })));
  const origins = new Map<Sentence, string>();
  for (const { was, is } of pairs.filter(({ score }) => score >= LIKENESS).sort((a, b) => b.score - a.score)) {
    if (removed.has(was) && added.delete(is) && removed.delete(was)) origins.set(is, was.text);
  }
  const reworded = now
    .filter((sentence) => origins.has(sentence))
    .map((sentence) => ({ ...sentence, was: origins.get(sentence) ?? '' }));
  return { added: [...added], reworded, removed: [...removed] };
}

function sentencesIn(page: string): Sentence[] {
  const scanned = scan(page);
  const quotes = new Map(citationsOf(page, scanned).map(({ footnote, quote }) => [`[^${footnote.id}]`, quote]));
  return scanned.blocks
    .filter(({ kind }) => !['footnote', 'heading', 'rule'].includes(kind))
    .flatMap(({ kind, textStart, end }) =>
      kind === 'code' || kind.startsWith('table')
        ? [page.slice(textStart, end)]
        : sentencesOf(page.slice(textStart, end)),
    )
    .map((written) => ({
      text: oneLine(plainText(withoutMarkers(written))),
      quotes: (written.match(/\[\^[^\]\s]+\]/g) ?? []).flatMap((marker) => quotes.get(marker) ?? []),
    }))
    .filter(({ text }) => text);
}

function runsOf(text: string): Set<string> {
  const lower = text.toLowerCase();
  return new Set(Array.from({ length: Math.max(1, lower.length - 2) }, (_, at) => lower.slice(at, at + 3)));
}
