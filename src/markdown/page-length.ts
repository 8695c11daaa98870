import { sum } from '../collections.ts';
import { isUnspaced, wordsOf } from '../text/words.ts';
import { withoutMarkers } from './citation.ts';
import type { ParsedPage } from './page.ts';
import { claimSpans } from './passages.ts';
import { isSuperseded, type Section } from './sections.ts';
import type { Block } from './types.ts';

/** A page of more words than this is hard to read and crowds others out of a prompt. */
export const LONGEST_PAGE = 900;
const LONGEST_LEAD = 3;
/** So many paragraphs of one sentence in a row were added one by one. */
const STRAY_PARAGRAPHS = 3;

/** What a page needs to read well again. Each is a request to a model, in a few words. */
export interface Untidiness {
  long?: string;
  lead?: string;
  stray?: string;
}

/** `fixed` are a person's blocks, which nobody is asked to change. */
export function untidinessOf({ text, sections }: ParsedPage, fixed: Block[]): Untidiness {
  const starts = new Set(fixed.map(({ start }) => start));
  const own = ({ blocks }: Section): Block[] =>
    blocks.filter(({ kind, start }) => kind !== 'footnote' && !starts.has(start));
  const wordsIn = (block: Block): number => {
    const words = wordsOf(withoutMarkers(text.slice(block.textStart, block.end))).filter(Boolean);
    // In a script with no spaces, a word has about two characters.
    return sum(words.map((word) => (isUnspaced(word) ? 0.5 : 1)));
  };
  const sentencesIn = (block: Block): number => (block.kind === 'paragraph' ? claimSpans(text, block).length : 0);
  const isStray = (block: Block | undefined): boolean =>
    block !== undefined &&
    !starts.has(block.start) &&
    sentencesIn(block) === 1 &&
    /\[\^[^\]]+\]$/.test(text.slice(block.start, block.end));

  const current = sections.filter((section) => !isSuperseded(section));
  const words = Math.round(sum(current.flatMap(own).map(wordsIn)));
  const lead = sum(current.slice(0, 1).flatMap(own).map(sentencesIn));
  const stray = current
    .slice(1)
    .filter(({ blocks }) =>
      blocks.some((_, at) => Array.from({ length: STRAY_PARAGRAPHS }, (_, step) => blocks[at + step]).every(isStray)),
    )
    .map(({ name }) => name);
  return {
    ...(words > LONGEST_PAGE && { long: `${words} words: split it` }),
    ...(lead > LONGEST_LEAD && { lead: `${lead} sentences: shorten it` }),
    ...(stray.length > 0 && { stray: `join the one-sentence paragraphs of ${stray.join('; ')}` }),
  };
}
