import { firstIndexPast } from '../collections.ts';

/** Returns a function from an offset in `text` to its line number, counted from 1. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = [0];
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return (offset) =>
    Math.max(
      1,
      firstIndexPast(starts.length, (line) => (starts[line] ?? 0) <= offset),
    );
}

/** The ending of the first line, which lines added to the text should share. */
export function lineEnding(text: string): '\n' | '\r\n' {
  return text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
}

/** The start of the line that holds `offset`. */
export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** The end of the line that holds `offset`, before its line ending. */
export function lineEnd(text: string, offset: number): number {
  const feed = text.indexOf('\n', offset);
  if (feed === -1) return text.length;
  return feed > offset && text[feed - 1] === '\r' ? feed - 1 : feed;
}

/** The start of the line after the one that holds `offset`, or the end of the text. */
export function nextLine(text: string, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

/** Offsets into the string that was scanned, BOM and carriage returns included. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** The lines of a stretch of text, without their endings. */
export function linesIn(text: string, { start, end }: Span): Span[] {
  const lines: Span[] = [];
  for (let at = start; at < end; at = nextLine(text, at))
    lines.push({ start: at, end: Math.min(end, lineEnd(text, at)) });
  return lines;
}
