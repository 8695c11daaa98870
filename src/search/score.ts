import { byPath, sum } from '../collections.ts';
import { contentTerms, shortPrefix } from '../text/terms.ts';
import type { Candidate } from './candidates.ts';
import type { Mention } from './mentions.ts';
import type { Query, Statistics } from './question.ts';
import { WEIGHTS } from './weights.ts';

export interface Scored extends Candidate {
  /** What each term of the question adds. */
  parts: number[];
  /** How well the passage itself matches, whatever its standing. */
  match: number;
  score: number;
}

/** About four terms, in characters. */
const NEAR = 28;

/** BM25, plus a little for words that stand together as they do in the question. */
export function scorePassage(candidate: Candidate, { terms, weights }: Query, statistics: Statistics): Scored {
  const { saturation, lengthPenalty, title, prefixMatch, close } = WEIGHTS;
  const norm = 1 - lengthPenalty + (lengthPenalty * candidate.length) / statistics.meanLength;
  const places = terms.map((term) => offsets(candidate.body, `${term} `));
  const parts = terms.map((term, index) => {
    const weight = weights[index] ?? 0;
    const here = places[index] ?? [];
    const inTitle = Number(candidate.title.includes(` ${term} `));
    const prefix = shortPrefix(term);
    const kin = prefix ? offsets(candidate.title + candidate.body, prefix).length - here.length - inTitle : 0;
    const frequency = (here.length + prefixMatch * kin) / norm + title * inTitle;
    const part = (weight * frequency * (saturation + 1)) / (frequency + saturation);
    if (index === 0 || part === 0) return part;

    const pair = ` ${terms[index - 1]} ${term} `;
    const adjacent = candidate.body.includes(pair) || candidate.title.includes(pair);
    const near = places[index - 1]?.some((before) => here.some((at) => Math.abs(at - before) <= NEAR));
    return part + close * (Number(adjacent) + Number(near)) * Math.min(weight, weights[index - 1] ?? 0);
  });
  const match = sum(parts);
  return { ...candidate, parts, match, score: match * rankFactor(candidate) };
}

/** Where it follows a space. Looking for the space first would stop at every word. */
function offsets(text: string, sought: string): number[] {
  const found: number[] = [];
  for (let at = text.indexOf(sought); at >= 0; at = text.indexOf(sought, at + 1))
    if (text[at - 1] === ' ') found.push(at);
  return found;
}

export function rankFactor({ secondary, label }: Candidate): number {
  return (secondary ? WEIGHTS.secondary : 1) * (label ? WEIGHTS.outdated : 1);
}

/** The files that these mentions name, each with the weight of the name's terms, less for a doubtful mention. */
export function nameWeights(mentions: Mention[], statistics: Statistics, most = Infinity): Map<string, number> {
  const termsOf = mentions.map((mention) => [...new Set(contentTerms(mention.written))]);
  statistics.learn(termsOf.flat());
  const weights = new Map<string, number>();
  for (const [index, { files, alone, written }] of mentions.entries()) {
    const doubts = Number(!alone) + Number(written.toUpperCase()[0] !== written[0]);
    const rarity = Math.min(most, sum(termsOf[index]?.map(statistics.weight) ?? []));
    const weight = (rarity * WEIGHTS.doubtful ** doubts) / Math.cbrt(files.length);
    if (weight === 0) continue;
    for (const { path, form } of files)
      weights.set(path, Math.max(weights.get(path) ?? 0, weight * WEIGHTS.form[form]));
  }
  return weights;
}

/** The greatest share of any one of a file's names whose terms pass `has`. */
export function nameShare({ names }: Candidate, has: (term: string) => boolean): number {
  return Math.max(0, ...names.map((terms) => terms.filter(has).length / terms.length));
}

export function byScore(a: Scored, b: Scored): number {
  return b.score - a.score || b.match - a.match || byPath(a.path, b.path) || a.id - b.id;
}
