import type { TextBlock } from './entry.ts';
import { coverageOf, type Question } from './question.ts';
import { sentencesOf } from './sentences.ts';
import { contentTerms } from './terms.ts';

/** Neighbouring sentences of one block. */
export interface Excerpt {
  block: TextBlock;
  text: string;
  /** Whether the block has text before it, and after it. */
  cut: [boolean, boolean];
  /** How much of the question its own words cover. */
  own: number;
  /** The same, counting the file's names and the heading too. */
  coverage: number;
}

/** The sentences of a block, within `longest` characters, that cover most of the question; the fewest that do. */
export function bestExcerpt(question: Question, titleTerms: string, block: TextBlock, longest: number): Excerpt {
  const headingTerms = contentTerms(block.heading);
  const inContext = question.terms.map((term) => titleTerms.includes(` ${term} `) || headingTerms.includes(term));
  const sentences = sentencesOf(block.text, longest);
  const terms = sentences.map(contentTerms);
  let best: Excerpt = { block, text: '', cut: [false, false], own: -1, coverage: -1 };
  for (let first = 0; first < sentences.length; first++) {
    const seen = new Set<string>();
    let text = '';
    for (let last = first; last < sentences.length; last++) {
      text += sentences[last];
      if (text.length > longest) break;
      for (const term of terms[last] ?? []) seen.add(term);
      const own = coverageOf(question, (term) => seen.has(term));
      const coverage = coverageOf(question, (term, index) => seen.has(term) || inContext[index] === true);
      const gain = coverage - best.coverage || own - best.own || (own > 0 ? best.text.length - text.length : 0);
      if (gain > 0) best = { block, text, cut: [first > 0, last < sentences.length - 1], own, coverage };
    }
  }
  return { ...best, text: best.text.trim() };
}

export function byCoverage(a: Excerpt, b: Excerpt): number {
  return b.coverage - a.coverage || b.own - a.own;
}
