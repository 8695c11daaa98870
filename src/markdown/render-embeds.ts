import { anchorOf } from './render-links.ts';
import { sectionUnder } from './sections.ts';
import type { Scan, Span } from './types.ts';

/** The part of a note that an embed shows: all of it, a heading's section, or a block. */
export function spanNamed(text: string, scanned: Scan, fragment: string): Span | undefined {
  if (!fragment) return { start: 0, end: text.length };
  if (!fragment.startsWith('^')) {
    const heading = scanned.headings.find((each) => anchorOf(each.text.replace(/[#^]/g, '')) === anchorOf(fragment));
    return heading && { start: heading.start, end: sectionUnder(scanned, heading).end };
  }
  const { blocks } = scanned;
  const words = ({ start, end }: Span): string => text.slice(start, end).trim().toLowerCase();
  const at = blocks.findIndex((block) => words(block).endsWith(fragment.toLowerCase()));
  const [block, before] = [blocks[at], blocks[at - 1]];
  if (!block || !before || words(block) !== fragment.toLowerCase()) return block;
  // An id on a line of its own names the whole list, table or quote above it.
  const isPart = ({ kind }: typeof block): boolean => kind === before.kind && /^(item|table-row)$/.test(kind);
  const outside = blocks.slice(0, at).findLastIndex((each) => !isPart(each));
  const first = blocks[before.kind === 'item' ? outside + 1 : outside] ?? before;
  return { start: first.start, end: before.end };
}
