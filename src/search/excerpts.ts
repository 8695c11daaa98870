import { splitSentences } from '../text/sentences.ts';
import { termFinder } from '../text/terms.ts';
import type { Candidate } from './candidates.ts';
import type { TextBlock } from './entry.ts';
import { coverageOf, type Query } from './question.ts';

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
export function excerptsOf(question: Query, { title }: Candidate, blocks: TextBlock[], longest: number): Excerpt[] {
  const find = termFinder(question.terms);
  return blocks.map((block) => {
    const context = [...find(`${block.heading}\n${block.leadIn ?? ''}`), ...title.split(' ')];
    const sentences = splitSentences(block.text, longest);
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
export function titleCoverage(question: Query, { title }: Candidate): number {
  return coverageOf(question, (term) => title.includes(` ${term} `));
}

function byCoverage(a: Excerpt, b: Excerpt): number {
  return b.coverage - a.coverage || b.own - a.own;
}

const LONGEST_SNIPPET = 240;

/** What a list of results shows of a passage. `lead` is the first block of its file. */
export function snippetOf(
  question: Query,
  passage: Candidate,
  blocks: TextBlock[],
  lead: TextBlock | undefined,
): { heading: string; snippet: string } {
  // A pointer to another page often has the question's words, and says nothing about them.
  const worth = ({ block, coverage }: Excerpt): number => coverage * (block.aside && block.links ? 0.6 : 1);
  const [best] = excerptsOf(question, passage, blocks, LONGEST_SNIPPET).sort(
    (a, b) => worth(b) - worth(a) || Number(!b.block.aside) - Number(!a.block.aside) || b.own - a.own,
  );
  if (!best) return { heading: '', snippet: '' };
  // Where the text adds nothing to the name, how the file begins says most about it.
  const { block, text } = lead && worth(best) <= titleCoverage(question, passage) ? { block: lead, text: '' } : best;
  return { heading: block.heading, snippet: filledOut(text, block.text) };
}

/** With the sentences that follow it, as far as they fit, and with `…` for the rest of the block. */
export function filledOut(excerpt: string, whole: string): string {
  const start = whole.indexOf(excerpt);
  let text = excerpt;
  for (const sentence of splitSentences(whole.slice(start + text.length), LONGEST_SNIPPET)) {
    if (text.length + sentence.length > LONGEST_SNIPPET) break;
    text += sentence;
  }
  return `${start > 0 ? '… ' : ''}${text.trim()}${start + text.length < whole.length ? ' …' : ''}`;
}
