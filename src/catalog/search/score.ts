import type { Candidate } from './candidates.ts';
import type { Mention } from './mentions.ts';
import { type Question, sum } from './question.ts';
import type { Statistics } from './statistics.ts';
import { contentTerms } from './terms.ts';
import { WEIGHTS } from './weights.ts';

export interface Scored extends Candidate {
  /** What each term of the question adds. */
  parts: number[];
  /** How well the passage itself matches, whatever its standing. */
  match: number;
  score: number;
}

/** BM25, plus a little for words that stand together as they do in the question. */
export function scorePassage(candidate: Candidate, { terms, weights }: Question, statistics: Statistics): Scored {
  const { saturation, lengthPenalty, title, adjacent } = WEIGHTS;
  const norm = 1 - lengthPenalty + (lengthPenalty * candidate.length) / statistics.meanLength;
  const parts = terms.map((term, index) => {
    const frequency = occurrences(candidate.body, term) / norm + title * occurrences(candidate.title, term);
    return ((weights[index] ?? 0) * frequency * (saturation + 1)) / (frequency + saturation);
  });
  for (let index = 1; index < terms.length; index++) {
    if (!parts[index] || !parts[index - 1]) continue;
    const pair = ` ${terms[index - 1]} ${terms[index]} `;
    if (!candidate.body.includes(pair) && !candidate.title.includes(pair)) continue;
    parts[index] = (parts[index] ?? 0) + adjacent * Math.min(weights[index - 1] ?? 0, weights[index] ?? 0);
  }
  const match = sum(parts);
  return { ...candidate, parts, match, score: match * standing(candidate) };
}

function occurrences(terms: string, term: string): number {
  const sought = ` ${term} `;
  let count = 0;
  for (let at = terms.indexOf(sought); at >= 0; at = terms.indexOf(sought, at + 1)) count++;
  return count;
}

export function standing({ secondary, label }: Candidate): number {
  return (secondary ? WEIGHTS.secondary : 1) * (label ? WEIGHTS.outdated : 1);
}

/** The files that these mentions name, each with the weight of the name's terms, less for a doubtful mention. */
export function nameWeights(mentions: Mention[], statistics: Statistics, most = Infinity): Map<string, number> {
  const termsOf = mentions.map((mention) => [...new Set(contentTerms(mention.written))]);
  statistics.learn(termsOf.flat());
  const weights = new Map<string, number>();
  for (const [index, { files, alone }] of mentions.entries()) {
    const weight = Math.min(most, sum(termsOf[index]?.map(statistics.weight) ?? [])) * (alone ? 1 : WEIGHTS.nested);
    if (weight === 0) continue;
    for (const { path, form } of files)
      weights.set(path, Math.max(weights.get(path) ?? 0, weight * WEIGHTS.form[form]));
  }
  return weights;
}

export function byScore(a: Scored, b: Scored): number {
  return b.score - a.score || byPath(a.path, b.path) || a.id - b.id;
}

export function byPath(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
