import type { Span } from '../text/lines.ts';

/** A heading at the top level of a note: not one inside a list, quote or callout. The span is the whole heading. */
export interface Heading extends Span {
  depth: number;
  /** As written, without the `#` marks or the underline. */
  text: string;
}

export type BlockKind =
  | 'heading'
  | 'paragraph'
  /** A list item's first paragraph. Its nested items, later paragraphs and code are blocks of their own. */
  | 'item'
  /** The header row of a table. The row of dashes below it belongs to no block. */
  | 'table-header'
  | 'table-row'
  /** A whole callout or block quote, with everything nested in it. */
  | 'callout'
  | 'quote'
  | 'code'
  | 'math'
  | 'html'
  /** A `%% comment %%` or `<!-- comment -->` on lines of its own. */
  | 'comment'
  | 'rule'
  /** A link reference definition. */
  | 'definition'
  /** A footnote definition, with its continuation lines. */
  | 'footnote';

/**
 * The unit of authorship and citation. Blocks are in order and never overlap, and every visible character of the
 * body, bar the dashes under a table header, is in one. A block runs from the start of its first line to the end of
 * its last, without the line ending.
 */
export interface Block extends Span {
  kind: BlockKind;
  /** Where the content starts: past the indentation and list markers. A task's `[ ]` is content. */
  textStart: number;
  /** For a callout, what follows `>` on its first line (`[!note] Inference`); for fenced code, the info string. */
  info?: string;
}

export interface Link extends Span {
  style: 'wiki' | 'markdown';
  /** The span includes the `!`. */
  embed: boolean;
  /** The file part, trimmed, and decoded if markdown. Empty for a link within the note. */
  target: string;
  /** Where the file part is written (inside any `<>`), so that it can be replaced alone. */
  targetSpan: Span;
  /** What follows the first `#`, decoded, or empty. */
  fragment: string;
  label?: string;
  inTable: boolean;
  /** The top-level property whose value holds the link, if it is in the frontmatter. */
  property?: string;
}

/** A use of a footnote, `[^id]`, whether or not it is defined. */
export interface Marker extends Span {
  id: string;
}

/** A footnote definition. The span is its block's. */
export interface Footnote extends Span {
  id: string;
  /** What follows `[^id]:`, trimmed. */
  text: string;
}

/** The span is the task's first line. */
export interface TaskItem extends Span {
  /** The offset of the character between the brackets. */
  boxAt: number;
  box: string;
  text: string;
}

export interface Scan {
  /** Past the BOM, and past the frontmatter with its closing line ending. */
  bodyStart: number;
  blocks: Block[];
  headings: Heading[];
  /** Links to files of the vault, in order, those in properties first. Links with a URL scheme are left out. */
  links: Link[];
  markers: Marker[];
  footnotes: Footnote[];
  tasks: TaskItem[];
  /** Tags in the body, without `#`. */
  tags: string[];
  /** Block ids, without `^`. */
  blockIds: string[];
  /** Code, math and HTML comments, block and inline, with their delimiters, in order. Nothing in them is a link. */
  literals: Span[];
}
