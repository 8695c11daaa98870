import type { Statistics } from './statistics.ts';
import { isPair, someTerms } from './terms.ts';

/** A query as the ranking sees it. */
export interface Question {
  text: string;
  /** Distinct, in the query's order. */
  terms: string[];
  /** Of each term. */
  weights: number[];
}

const MOST_TERMS = 64;
const MOST_CHARACTERS = 4000;

export function questionOf(query: string, statistics: Statistics): Question {
  const text = query.slice(0, MOST_CHARACTERS).replaceAll('\0', ' ');
  const asked = [...new Set(someTerms(text))];
  statistics.learn(asked);
  // A pair of characters that no text has most likely straddles two words.
  const plausible = asked.filter((term) => statistics.count(term) > 0 || !isPair(term) || standsForWord(term));
  const rarity = (term: string): number => (statistics.count(term) > 0 ? statistics.weight(term) : 0);
  const kept = new Set(plausible.toSorted((a, b) => rarity(b) - rarity(a)).slice(0, MOST_TERMS));
  const terms = plausible.filter((term) => kept.has(term));
  return { text, terms, weights: terms.map(statistics.weight) };
}

/** Where single characters are not terms, as in Thai and katakana, pairs are all that shows a word to be missing. */
function standsForWord(pair: string): boolean {
  return !/[\u3041-\u309f\u3400-\u9fff]/.test(pair);
}

/** The share of the question's weight, from 0 to 1, that the terms passing `has` carry. */
export function coverageOf({ terms, weights }: Question, has: (term: string, index: number) => boolean): number {
  const covered = terms.reduce((total, term, index) => total + (has(term, index) ? (weights[index] ?? 0) : 0), 0);
  return covered && covered / sum(weights);
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
