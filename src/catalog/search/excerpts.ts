import type { Candidate } from './candidates.ts';
import type { TextBlock } from './entry.ts';
import { coverageOf, type Question } from './question.ts';
import { sentencesOf } from './sentences.ts';
import { termFinder } from './terms.ts';

/** Neighbouring sentences of one block. */
export interface Excerpt {
  block: TextBlock;
  text: string;
  /** How much of the question its own words cover. */
  own: number;
  /** The same, counting the file's names, the heading and the lead-in too. */
  coverage: number;
}

/** For each block, the fewest sentences within `longest` characters that cover most of the question. */
export function excerptsOf(question: Question, { title }: Candidate, blocks: TextBlock[], longest: number): Excerpt[] {
  const find = termFinder(question.terms);
  return blocks.map((block) => {
    const context = [...find(`${block.heading}\n${block.leadIn ?? ''}`), ...title.split(' ')];
    const sentences = sentencesOf(block.text, longest);
    const found = sentences.map(find);
    let best: Excerpt = { block, text: '', own: -1, coverage: -1 };
    for (let first = 0; first < sentences.length; first++) {
      if (first > 0 && found[first]?.length === 0) continue;
      const seen: string[] = [];
      let text = '';
      for (let last = first; last < sentences.length; last++) {
        text += sentences[last];
        if (text.length > longest) break;
        seen.push(...(found[last] ?? []));
        const own = coverageOf(question, (term) => seen.includes(term));
        const coverage = coverageOf(question, (term) => seen.includes(term) || context.includes(term));
        const next = { block, text, own, coverage };
        // Of two that are as good, the earlier one stays, unless it only pads the later one.
        if ((byCoverage(best, next) || Number(best.text.endsWith(text))) > 0) best = next;
      }
    }
    return { ...best, text: best.text.trim() };
  });
}

/** How much of the question a file's names cover by themselves. */
export function titleCoverage(question: Question, { title }: Candidate): number {
  return coverageOf(question, (term) => title.includes(` ${term} `));
}

function byCoverage(a: Excerpt, b: Excerpt): number {
  return b.coverage - a.coverage || b.own - a.own;
}
