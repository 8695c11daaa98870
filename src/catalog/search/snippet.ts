import type { Candidate } from './candidates.ts';
import type { TextBlock } from './entry.ts';
import { type Excerpt, excerptsOf, titleCoverage } from './excerpts.ts';
import type { Question } from './question.ts';
import { sentencesOf } from './sentences.ts';

const LONGEST_SNIPPET = 240;

/** What a list of results shows of a passage. `lead` is the first block of its file. */
export function snippetOf(
  question: Question,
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
  for (const sentence of sentencesOf(whole.slice(start + text.length), LONGEST_SNIPPET)) {
    if (text.length + sentence.length > LONGEST_SNIPPET) break;
    text += sentence;
  }
  return `${start > 0 ? '… ' : ''}${text.trim()}${start + text.length < whole.length ? ' …' : ''}`;
}
