import { oneLine, plainText } from './plain.ts';
import type { Scan } from './types.ts';

const LONGEST = 120;

/** What stands in for a description: the start of a note's first paragraph. */
export function firstSentence(text: string, { blocks }: Scan): string {
  const first = blocks.find((block) => block.kind === 'paragraph');
  if (!first) return '';
  const opening = text.slice(first.textStart, Math.min(first.end, first.textStart + 600));
  const words = oneLine(plainText(opening.replace(/!\[\[.*?\]\]|%%.*?(%%|$)|<!--.*?(-->|$)/gs, '')));
  return clip(/^.{20,}?(?:[.!?](?= \p{Lu})|[。！？])/u.exec(words)?.[0] ?? words, LONGEST);
}

/** At most `length` characters, cut at a word where there is one, with `…` if anything was left out. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const cut = text.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, '');
  const space = cut.lastIndexOf(' ');
  return `${space > length / 2 ? cut.slice(0, space) : cut}…`;
}
