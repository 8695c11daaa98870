import { indentWidth } from '../../markdown/lists.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { firstFrom } from '../../markdown/splice.ts';
import { cellsIn } from '../../markdown/tables.ts';
import type { Block } from '../../markdown/types.ts';
import { lineEnd, lineStart, nextLine, type Span } from '../../text/lines.ts';
import { htmlBlocks, rowBlocks, type TableHeader } from './tables.ts';
import type { Markup, SourceBlock } from './types.ts';

const LONGEST_HEADING = 200;
/** An item as short as this is a heading to those under it. */
const LONGEST_PARENT = 70;

/** The blocks of markdown. Plain text is laid out in the same way, though no character of it is markup. */
export function markdownBlocks(text: string, markup: Markup): SourceBlock[] {
  const { blocks, headings } = scan(text, { frontmatter: false });
  const depths = new Map(headings.map(({ start, depth }) => [start, depth]));
  const tableEnds = [...text.matchAll(/<\/table\s*>/gi)].map(({ index }) => ({ start: index }));
  let header: TableHeader | undefined;
  let list: number | undefined;
  let parents: { item: SourceBlock; indent: number }[] = [];
  let reached = 0;

  return blocks.flatMap((block): SourceBlock[] => {
    const { kind, start, textStart, end } = block;
    if (end <= reached || kind === 'rule') return [];
    const written = text.slice(start, end);
    if (start < reached || (kind === 'html' && markup === 'markdown')) {
      // A blank line ends a block of HTML, though not the table in it.
      const open = written.toLowerCase().lastIndexOf('<table');
      const closing = open === -1 ? undefined : tableEnds[firstFrom(tableEnds, start + open)];
      const span = { start: Math.max(start, reached), end: Math.max(end, closing ? lineEnd(text, closing.start) : 0) };
      reached = span.end;
      return htmlBlocks(text, span);
    }

    if (kind === 'item') list ??= start;
    else if (!/^[ \t]/.test(written)) list = undefined;
    const common = { start: textStart, end, markup, list };
    const depth = depths.get(start);
    if (kind === 'heading') {
      const [, marks = '', words = ''] =
        /^(#*\s*)([\s\S]*?)(?:\s#+|\n[ \t]*[=-]+)?\s*$/.exec(text.slice(textStart, Math.min(end, textStart + 1000))) ??
        [];
      if (!depth || words.length > LONGEST_HEADING) return [{ ...common, kind: 'prose' }];
      return [{ kind, markup, depth, start: textStart + marks.length, end: textStart + marks.length + words.length }];
    }
    if (kind === 'table-header' || kind === 'table-row') {
      const cells = cellsIn(text, block);
      const row: SourceBlock = {
        start: cells[0]?.start ?? start,
        end: cells.at(-1)?.end ?? end,
        kind: 'row',
        markup,
        joint: '|',
      };
      if (kind === 'table-header') header = { row, cells };
      return rowBlocks(text, row, cells, kind === 'table-row' ? header : undefined);
    }
    if (kind === 'code') return [{ ...common, ...withoutFences(text, block), kind, markup: 'none' }];
    if (kind === 'item') {
      const item: SourceBlock = { ...common, kind, joint: jointOf(text.slice(start, textStart)) };
      const indent = indentWidth(text, block);
      parents = [...parents.filter((parent) => parent.item.list === list && parent.indent < indent), { item, indent }];
      const parent = parents.at(-2)?.item;
      return [parent && parent.end - parent.start <= LONGEST_PARENT ? { ...item, labels: [parent] } : item];
    }
    if (kind === 'quote' || kind === 'callout') return [{ ...common, start, kind: 'prose', quoted: true }];
    return [{ ...common, kind: kind === 'math' ? 'code' : 'prose', markup: kind === 'paragraph' ? markup : 'none' }];
  });
}

/** A list's numerals are words of the source. Its bullets all become one sign. */
export function jointOf(bullet: string): string {
  return /\d+[.)]/.exec(bullet)?.[0] ?? '•';
}

function withoutFences(text: string, { start, textStart, end }: Block): Span {
  const fence = /^[ \t]*(```|~~~)/.exec(text.slice(textStart, end))?.[1];
  if (!fence) return { start, end };
  const first = Math.min(end, nextLine(text, textStart));
  const last = Math.max(first, lineStart(text, end));
  return { start: first, end: text.slice(last, end).trim().startsWith(fence) ? last : end };
}
