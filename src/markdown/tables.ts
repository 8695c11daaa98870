import { nextLine, type Span } from '../text/lines.ts';
import { plural } from '../text/plural.ts';
import { withoutMarkers } from './citation.ts';
import { scan } from './scan/scan.ts';
import { cellsOf } from './scan/syntax.ts';
import type { Block } from './types.ts';

/** The cells of a row of a table, without their pipes. */
export function cellsIn(text: string, { textStart, end }: Block): Span[] {
  return cellsOf(text.slice(textStart, end), true).map((cell) => ({
    start: textStart + cell.start,
    end: textStart + cell.end,
  }));
}

/** The header of the table that a row is in. */
export function headerOf(blocks: Block[], row: Block): Block | undefined {
  return blocks.findLast(({ kind, start }) => kind === 'table-header' && start <= row.start);
}

/** A row as a sentence, with each cell under the name of its column. */
export function rowAsSentence(text: string, blocks: Block[], row: Block): string {
  const textsOf = (block: Block | undefined): string[] =>
    block ? cellsIn(text, block).map(({ start, end }) => text.slice(start, end).trim().replaceAll('\\|', '|')) : [];
  const names = textsOf(headerOf(blocks, row)).map((name) => withoutMarkers(name).replace(/:$/, ''));
  const cells = textsOf(row).map((cell, column) =>
    withoutMarkers(cell) && names[column] ? `${names[column]}: ${cell}` : cell,
  );
  const [, words = '', markers = ''] = /^(.*?);? ?((?:\[\^[^\]\s]+\])*)$/s.exec(cells.filter(Boolean).join('; ')) ?? [];
  return `${words}${/[.!?。]$/.test(words) ? '' : '.'}${markers}`;
}

/**
 * What is wrong with the tables and lists of a note, each with the text at fault. A short row is valid markdown, so it
 * counts only if `exact`.
 */
export function brokenShapes(text: string, exact: boolean): { problem: string; text: string }[] {
  const { blocks } = scan(text);
  let columns = 0;
  return blocks.flatMap((block, at) => {
    const written = text.slice(block.start, block.end);
    const broken = (problem: string): { problem: string; text: string }[] => [{ problem, text: written }];
    const cells = block.kind.startsWith('table') ? cellsIn(text, block).length : 0;
    if (block.kind === 'table-header') columns = cells;
    if (block.kind === 'table-header' && exact && blocks[at + 1]?.kind !== 'table-row')
      return broken('a table with no rows');
    if (block.kind === 'table-row' && (cells > columns || (exact && cells < columns)))
      return broken(`a row of ${plural(cells, 'cell')} in a table of ${plural(columns, 'column')}`);
    if (
      (block.kind === 'paragraph' || block.kind === 'item') &&
      /^[ \t]*\|.*\||\| .* \|$/m.test(text.slice(block.textStart, block.end))
    )
      return broken('a row outside a table');
    if (block.kind === 'item' && !withoutMarkers(text.slice(block.textStart, block.end)).trim())
      return broken('an empty list item');
    return [];
  });
}

/** A header with the row of dashes under it, ready to stand before other rows. */
export function headLines(text: string, header: Block): string {
  return text.slice(header.start, nextLine(text, nextLine(text, header.end)));
}

/** In a table, a bare pipe in a link would end the cell. */
export function withLinkPipesEscaped(row: string): string {
  return row.replace(/(\[\[[^[\]|\n]*?)(?<!\\)\|(?=[^[\]|\n]*\]\])/g, '$1\\|');
}
