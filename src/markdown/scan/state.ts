import type { Span } from '../../text/lines.ts';
import type { Block, BlockKind, Footnote, Scan } from '../types.ts';

/** A line, without its ending, and how far the markers of its containers have been read. */
export interface Line extends Span {
  /** The first character not yet read that is not a space or a tab. */
  at: number;
  /** The column of `at`. */
  column: number;
  /** The column up to which containers have claimed the line. It may fall inside a tab. */
  margin: number;
}

/** A block that holds other blocks. */
export type Container =
  | { kind: 'quote' }
  /** `bare` is the block of a marker that has nothing after it on its line. */
  | { kind: 'item'; width: number; empty: boolean; bare?: Block }
  | { kind: 'footnote'; footnote: Footnote; textStart: number }
  | { kind: 'comment' };

export interface Paragraph {
  kind: 'paragraph';
  block: Block;
  /** Its latest line, which becomes a table's header if dashes follow. */
  last: Line;
  /** Where the line before that one ends. */
  endBeforeLast: number | undefined;
  /** No `$$` or `%%` before this offset is waiting for its partner. */
  pairedTo: number;
}

/** The block that the next line may continue. */
export type Leaf =
  | Paragraph
  | { kind: 'table' }
  | { kind: 'fence'; block: Block; fence: string }
  | { kind: 'indented'; block: Block }
  | { kind: 'math'; block: Block; closeAt: number }
  | { kind: 'html'; block: Block; closing: RegExp | undefined; opaque: boolean };

export interface Scanner {
  text: string;
  found: Scan;
  containers: Container[];
  /** The outermost open quote, footnote or comment. It is one block, whatever it holds. */
  outer: { block: Block; depth: number } | undefined;
  leaf: Leaf | undefined;
  /** Where the `%%` that closes the latest comment is. */
  commentCloseAt: number;
}

export function indentOf(line: Line): number {
  return line.column - line.margin;
}

export function isBlankLine(line: Line): boolean {
  return line.at >= line.end;
}

/** Reads a marker of `length` characters, and the white space after it. */
export function advance(text: string, line: Line, length: number): void {
  line.at += length;
  line.column += length;
  line.margin = line.column;
  for (; line.at < line.end; line.at++) {
    const code = text.charCodeAt(line.at);
    if (code === 32) line.column++;
    else if (code === 9) line.column += 4 - (line.column % 4);
    else break;
  }
}

/** Starts a block on `line`. It is listed unless it is part of a larger one. */
export function addBlock(scanner: Scanner, kind: BlockKind, line: Line): Block {
  const block: Block = { kind, start: line.start, end: line.end, textStart: line.at };
  if (!scanner.outer) scanner.found.blocks.push(block);
  return block;
}

/** Matches a sticky pattern at an offset. */
export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}
