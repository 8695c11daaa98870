import type { Span } from '../../text/lines.ts';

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

/** What stands at the left edge of some YAML, with the lines that belong to it: a property, or a comment. */
export interface YamlEntry {
  /** As written. */
  key: string;
  text: string;
  /** Counted from 1. */
  line: number;
}

/** Cuts YAML into its entries without parsing it, so that each keeps its bytes. They join back into the text. */
export function yamlEntries(yaml: string): YamlEntry[] {
  let next = 1;
  return yaml.split(/^(?=[^\s-]|-\S)/m).map((text) => {
    const line = next;
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) next++;
    return { key: text.slice(0, text.indexOf(':')), text, line };
  });
}

/** A note without its frontmatter. */
export function bodyOf(text: string): string {
  return text.slice(frontmatterSpan(text)?.bodyStart ?? bomLength(text));
}

/** The YAML between a note's two `---` lines, or nothing. */
export function yamlIn(text: string): string {
  const span = frontmatterSpan(text);
  return span ? text.slice(span.start, span.end) : '';
}
