import type { Splice } from '../../markdown/splice.ts';
import type { Span } from '../../text/lines.ts';

/** A unit has at most about so many characters, and so has a run of them, unless it is one list. */
export const LONGEST_UNIT = 400;

/** The notation that a stretch of a source is written in. */
export type Markup = 'markdown' | 'rst' | 'html' | 'none';

/** A paragraph, an item, a row, some code or a heading, in any notation. */
export interface SourceBlock extends Span {
  kind: 'heading' | 'prose' | 'item' | 'row' | 'code';
  markup: Markup;
  /** Of a heading. */
  depth?: number;
  /** What stands for its bullet or its cell's border, in a quotation that runs into it. */
  joint?: string;
  /** The same for all the blocks of one list. */
  list?: number;
  /** What it needs to stand alone: a row's header, the names of a cell's row and column, or the short item that it is under. */
  labels?: SourceBlock[];
  /** Markup that only the reader of its table can tell. */
  cuts?: Splice[];
  /** Its lines start with `>`. */
  quoted?: boolean;
  /** Who says it, and where the words start if it opens with the name. */
  speaker?: string;
  wordsStart?: number;
}

/** The least that can be cited: a sentence, a list item, a table row, a header line or a few lines of code. */
export interface Unit extends Span {
  /** Where its number is shown, which is before the speaker's name. */
  numberAt: number;
  block: SourceBlock;
  /** The headings above it, the nearest last. */
  headings: SourceBlock[];
}

export interface SplitSource {
  text: string;
  blocks: SourceBlock[];
  units: Unit[];
}
