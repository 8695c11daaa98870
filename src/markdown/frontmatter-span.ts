import type { Span } from './types.ts';

/** The YAML between the two `---` lines, with its last line ending. */
export interface FrontmatterSpan extends Span {
  bodyStart: number;
}

const OPENING = /^\uFEFF?---[ \t]*\r?\n/;
const CLOSING = /\n---[ \t]*(?:\r?\n|$)/g;

/** Only a bare `---` opens frontmatter, so `---js` does not, and one that is never closed is body text. */
export function frontmatterSpan(text: string): FrontmatterSpan | undefined {
  const start = OPENING.exec(text)?.[0].length;
  if (start === undefined) return undefined;
  CLOSING.lastIndex = start - 1;
  const closing = CLOSING.exec(text);
  return closing ? { start, end: closing.index + 1, bodyStart: CLOSING.lastIndex } : undefined;
}

export function bomLength(text: string): number {
  return text.startsWith('\uFEFF') ? 1 : 0;
}
