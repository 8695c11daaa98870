import type { Span } from '../text/lines.ts';
import { scan } from './scan/scan.ts';
import { splice } from './splice.ts';
import type { Block } from './types.ts';

const BULLET = /^([ \t]*)(?:[-*+]|\d{1,9}[.)])[ \t]+/;

export function indentWidth(text: string, { start, end }: Span): number {
  return (/^[ \t]*/.exec(text.slice(start, end))?.[0] ?? '').replaceAll('\t', '    ').length;
}

/** The blocks that are nested under a list item. */
export function blocksUnder(text: string, blocks: Block[], item: Block): Block[] {
  const later = item.kind === 'item' ? blocks.slice(blocks.indexOf(item) + 1) : [];
  const past = later.findIndex((block) => indentWidth(text, block) <= indentWidth(text, item));
  return past === -1 ? later : later.slice(0, past);
}

/** Lines without the indentation of the first. */
export function dedented(lines: string): string {
  return lines.replace(new RegExp(`^${/^[ \t]*/.exec(lines)?.[0]}`, 'gm'), '');
}

/** Text that takes the place of an item's words. The item keeps its bullet, and further lines go at its depth. */
export function asItemText(content: string, head: string): string {
  const indent = /^[ \t]*/.exec(head)?.[0] ?? '';
  const [first = '', ...rest] = dedented(content).split('\n');
  const isList = BULLET.test(first);
  // Models write later lines either from the margin, or at the depth that they saw.
  const isAtDepth = indent !== '' && !/^\s/.test(content) && rest.every((line) => !line || line.startsWith(indent));
  const placed = (line: string): string => {
    if (!line || isAtDepth) return line;
    return (isList || BULLET.test(line) ? indent : head.replace(/\S/g, ' ')) + line;
  };
  return [first.replace(BULLET, ''), ...rest.map(placed)].join('\n');
}

/** `after`, in which each numbered list that an edit has left out of sequence counts up again from where it started. */
export function withListsRenumbered(before: string, after: string): string {
  const earlier = numberedLists(before);
  const splices = numberedLists(after).flatMap((items) => {
    const was = earlier.find((others) => others.some((other) => items.some(({ words }) => words === other.words)));
    const first = was?.[0]?.number ?? 1;
    const counted = was?.every(({ number }, at) => number === first + at);
    return counted ? items.map(({ start, end }, at) => ({ start, end, text: String(first + at) })) : [];
  });
  return splice(after, splices);
}

/** The numerals of each list of numbered items at one depth. */
function numberedLists(text: string): (Span & { number: number; words: string })[][] {
  const lists: ReturnType<typeof numberedLists> = [];
  const open = new Map<number, (typeof lists)[number]>();
  for (const block of scan(text).blocks) {
    const indent = indentWidth(text, block);
    const numeral = block.kind === 'item' ? /\d+/.exec(text.slice(block.start, block.textStart)) : null;
    for (const depth of open.keys()) if (depth > indent || (depth === indent && !numeral)) open.delete(depth);
    if (!numeral) continue;
    const items = open.get(indent) ?? [];
    if (items.length === 0) lists.push(items);
    const start = block.start + numeral.index;
    items.push({
      start,
      end: start + numeral[0].length,
      number: Number(numeral[0]),
      words: text.slice(block.textStart, block.end),
    });
    open.set(indent, items);
  }
  return lists;
}
