import { type Options, parse } from 'csv-parse/sync';
import { messageOf } from '../../errors.ts';
import { oneLine } from '../../markdown/plain.ts';
import { corruptSource } from '../failures.ts';
import type { Draft, Passage } from '../reading.ts';

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;
const MAX_HEADER_CHARS = 100;

/** Each row is a line that names its columns, so that it can be quoted, and read in any part of a long table. */
export function readCsv(name: string, source: string): Draft {
  const hint = /^"?sep=(.)"?[ \t]*\n/i.exec(source);
  const table = source.slice(hint?.[0].length);
  const rows = parseRows(name, table, hint?.[1] ?? bestDelimiter(table)).map((cells) => cells.map(oneLine));
  const width = usualWidth(rows.slice(0, SAMPLE_ROWS)).width;
  // Lines above the header, such as a title, fill few of the columns.
  const headerAt = rows.findIndex((cells) => filled(cells) >= Math.min(width, Math.max(2, width / 2)));
  const first = rows[headerAt] ?? [];
  const hasHeader = first.every(isLabel) && rows.some((cells, index) => index > headerAt && filled(cells));
  const header = hasHeader ? first.map((cell) => cell.slice(0, MAX_HEADER_CHARS)) : [];
  const passages = rows.map((cells, index): Passage => {
    const isData = index > headerAt || !hasHeader;
    if (!isData && index === headerAt) return { text: '' };
    const named = cells.map((cell, column) => (cell && isData && header[column] ? `${header[column]}: ${cell}` : cell));
    const text = named.filter(Boolean).join('; ');
    return { text: text && isData ? `- ${text}` : text, label: `row ${index + 1}`, gap: '\n' };
  });
  return { format: 'csv', passages };
}

function parseRows(name: string, table: string, delimiter: string): string[][] {
  try {
    return parse(table, optionsFor(delimiter));
  } catch (error) {
    throw corruptSource(name, messageOf(error), error);
  }
}

function optionsFor(delimiter: string): Options {
  return { delimiter, record_delimiter: '\n', relax_column_count: true, relax_quotes: true, ltrim: delimiter !== '\t' };
}

/** The delimiter that splits the most rows alike, and then into the most columns. */
function bestDelimiter(table: string): string {
  const sample = table
    .slice(0, 100_000)
    .replace(/"[^"]*"/g, '')
    .split('\n', SAMPLE_ROWS);
  const scores = DELIMITERS.map((delimiter) => {
    const { width, rows } = usualWidth(
      sample.map((line) => line.split(delimiter)),
      (cells) => cells.length,
    );
    return { delimiter, width, rows: width > 1 ? rows : 0 };
  });
  const [best] = scores.sort((a, b) => b.rows - a.rows || b.width - a.width);
  return best?.rows ? best.delimiter : ',';
}

function usualWidth(rows: string[][], widthOf = filled): { width: number; rows: number } {
  const counts = new Map<number, number>();
  for (const width of rows.filter((cells) => cells.join('').trim()).map(widthOf))
    counts.set(width, (counts.get(width) ?? 0) + 1);
  const [width = 1, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, rows: count };
}

function filled(cells: string[]): number {
  return cells.filter(Boolean).length;
}

/** A column may be named by a year, but a first row with any other number is data. */
function isLabel(cell: string): boolean {
  return !/^[-+$€£]?\d[\d.,%]*$/.test(cell) || /^(19|20)\d\d$/.test(cell);
}
