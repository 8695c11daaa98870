import type { Span } from '../../text/lines.ts';
import { oneLine } from '../../text/plain.ts';
import { LONGEST_UNIT, type SourceBlock } from './types.ts';

/** A row is one unit. One that is too long for that is cited by its cells, each with the names of its row and column. */
export function rowBlocks(text: string, row: SourceBlock, cells: Span[], header?: TableHeader): SourceBlock[] {
  const written = text.slice(row.start, row.end);
  const shown = row.markup === 'html' ? written.replace(/<[^<>]*>/g, '') : written.replace(/\]\([^()]*\)/g, '');
  if (oneLine(shown).length <= LONGEST_UNIT) return [{ ...row, labels: header && [header.row] }];
  const blockOf = (cell: Span): SourceBlock => ({ ...cell, kind: 'prose', markup: row.markup });
  return cells.flatMap((cell, column) => {
    const names = [column > 0 ? cells[0] : undefined, header?.cells[column]];
    const labels = names.flatMap((name) => (name ? [blockOf(name)] : []));
    const pieces = row.markup === 'html' ? htmlParagraphs(text, cell) : [blockOf(cell)];
    return pieces.map((piece, at) => ({ ...piece, labels, list: row.start, joint: at > 0 ? undefined : '|' }));
  });
}

export interface TableHeader {
  row: SourceBlock;
  cells: Span[];
}

/** The rows of a stretch of HTML, and the paragraphs between them. */
export function htmlBlocks(text: string, span: Span): SourceBlock[] {
  let header: TableHeader | undefined;
  /** The cells that reach down into later rows. */
  let spanning: { cell: SourceBlock; rows: number }[] = [];
  return cutAt(text, span, /<tr[\s>]|<table[\s>]|<\/tr\s*>|<\/table\s*>/gi).flatMap((piece) => {
    const written = text.slice(piece.start, piece.end);
    if (/^<table/i.test(written)) header = undefined;
    if (!/^<tr/i.test(written)) return htmlParagraphs(text, piece);
    const row: SourceBlock = { ...piece, kind: 'row', markup: 'html', joint: '•' };
    const cells = cutAt(text, piece, /<t[dh][\s>]/gi).slice(1);
    const isHeader = /<th[\s>]/i.test(written) && !/<td[\s>]/i.test(written);
    if (isHeader) header = { row, cells };
    const above = spanning.map(({ cell }) => cell);
    const own = cells.map((cell) => ({
      cell: { ...row, ...cell },
      rows: Number(/^[^>]*\browspan=["']?(\d+)/i.exec(text.slice(cell.start, cell.end))?.[1] ?? 1),
    }));
    spanning = [...spanning, ...own].flatMap(({ cell, rows }) => (rows > 1 ? [{ cell, rows: rows - 1 }] : []));
    const blocks = rowBlocks(text, row, cells, isHeader ? undefined : header);
    return blocks.map((block) => ({ ...block, labels: [...(block.labels ?? []), ...above] }));
  });
}

function htmlParagraphs(text: string, span: Span): SourceBlock[] {
  return cutAt(text, span, /<(?:p|li|div|h[1-6]|d[dt]|summary)[\s>]/gi)
    .filter(({ start, end }) => /\S/.test(text.slice(start, end).replace(/<[^<>]*>/g, '')))
    .map((piece) =>
      /^<li/i.test(text.slice(piece.start, piece.start + 3))
        ? { ...piece, kind: 'item', markup: 'html', list: span.start }
        : { ...piece, kind: 'prose', markup: 'html' },
    );
}

/** The pieces of a span, each but the first starting at a match. */
function cutAt(text: string, { start, end }: Span, pattern: RegExp): Span[] {
  const starts = [start, ...[...text.slice(start, end).matchAll(pattern)].map(({ index }) => start + index)];
  return starts
    .map((from, at) => ({ start: from, end: starts[at + 1] ?? end }))
    .filter((span) => span.end > span.start);
}
