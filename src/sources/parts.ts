import { firstIndexPast } from '../collections.ts';
import { scan } from '../markdown/scan/scan.ts';
import type { Span } from '../text/lines.ts';
import type { Reading } from './reading.ts';
import { splitSource } from './units/units.ts';

/** Places to cut below the level of headings, best first. A cut falls at the end of a match. */
const BREAKS = [/\n[ \t\r]*\n(?![\r\n])/g, /[.!?…]["'”’)\]]{0,3}\s(?!\s)|[。！？]/g, /\n/g, /\s/g];

/**
 * Cuts a text into parts of at most `maxChars` that follow each other and cover all of it: along headings, else
 * paragraphs, else sentences. The parts are about as few as will fit, and of fairly even size.
 */
export function splitParts(text: string, maxChars: number): Span[] {
  const limit = Math.max(2, Math.floor(maxChars));
  if (text.length <= limit) return [{ start: 0, end: text.length }];
  const { headings, blocks } = scan(text);
  const levels = [1, 2, 3, 6].map((depth) => headings.filter((heading) => heading.depth <= depth));
  // A heading stays with its first block, and blocks keep fenced code whole.
  const starts = blocks.filter((_, index) => blocks[index - 1]?.kind !== 'heading');
  // Better still is a block after a blank line, which leaves a list or a table in one piece.
  const apart = starts.filter(({ start }) => /\n\r?\n$/.test(text.slice(Math.max(0, start - 3), start)));
  const structure = [...levels, apart, starts].map((spans) => spans.map(({ start }) => start));
  const parts: Span[] = [];
  let start = 0;
  while (text.length - start > limit) {
    const left = text.length - start;
    // Planning for parts a tenth short of the limit leaves room to reach a heading.
    const even = left / Math.ceil(left / (limit * 0.9));
    const window = { start: start + Math.ceil(even * 0.6), end: start + Math.min(limit, Math.ceil(even * 1.4)) };
    const end = bestCut(text, structure, window, start + Math.ceil(even));
    parts.push({ start, end });
    start = end;
  }
  return [...parts, { start, end: text.length }];
}

function bestCut(text: string, structure: number[][], window: Span, ideal: number): number {
  const nearest = (cuts: number[]): number | undefined =>
    cuts
      .filter((cut) => cut >= window.start && cut <= window.end)
      .sort((a, b) => Math.abs(a - ideal) - Math.abs(b - ideal))[0];
  for (const cuts of structure) {
    const after = firstIndexPast(cuts.length, (index) => (cuts[index] ?? ideal) < ideal);
    const cut = nearest(cuts.slice(Math.max(0, after - 1), after + 1));
    if (cut) return cut;
  }
  const stretch = text.slice(window.start, window.end);
  for (const pattern of BREAKS) {
    const cut = nearest([...stretch.matchAll(pattern)].map((match) => window.start + match.index + match[0].length));
    if (cut) return cut;
  }
  if (!/[\udc00-\udfff]/.test(text.charAt(ideal))) return ideal;
  return ideal < window.end ? ideal + 1 : ideal - 1;
}

/** Parts of a source that divide no unit, and that fit in `maxChars` with a number before each. */
export function numberedParts(source: Reading, maxChars: number): Span[] {
  const split = splitSource(source);
  const { text, units } = split;
  const numbers = units.length * `[s${units.length}] `.length;
  const starts = splitParts(text, (maxChars * text.length) / (text.length + numbers)).map(({ start }) => {
    const unit = units[firstIndexPast(units.length, (at) => (units[at]?.end ?? 0) <= start)];
    return Math.min(start, unit?.numberAt ?? start);
  });
  return [...new Set(starts)].map((start, at, all) => ({ start, end: all[at + 1] ?? text.length }));
}
