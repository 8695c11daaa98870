import { scan } from '../markdown/scan/scan.ts';
import type { BlockKind } from '../markdown/types.ts';

/** A block that can be put elsewhere. Merging blocks, not lines, keeps a fence or a callout in one piece. */
export interface Piece {
  text: string;
  kind: BlockKind;
  /** The line breaks before it, and the kind of block that they parted it from. */
  gap: string;
  follows?: BlockKind;
  /** For a heading, its level and its words. */
  depth?: number;
  name?: string;
}

/** `body` has no frontmatter, and its lines end in `\n`. */
export function piecesOf(body: string): Piece[] {
  const { blocks, headings } = scan(body, { frontmatter: false });
  const headingAt = new Map(headings.map((heading) => [heading.start, heading]));
  let reached = 0;
  return blocks.map(({ start, end, kind }, at) => {
    // The dashes under a table's header are in no block.
    const rest = body.slice(end, blocks[at + 1]?.start).trimEnd();
    const gap = body.slice(reached, start);
    const heading = headingAt.get(start);
    reached = end + rest.length;
    const text = body.slice(start, reached);
    return { text, kind, gap, follows: blocks[at - 1]?.kind, depth: heading?.depth, name: heading?.text };
  });
}

/** Whether a block of this kind carries on the list, the table or the footnotes before it. */
export function continues(kind: BlockKind, previous: BlockKind | undefined): boolean {
  if (kind === 'table-row') return previous === 'table-row' || previous === 'table-header';
  return kind === previous && (kind === 'item' || kind === 'footnote');
}

export function isIndented({ text }: Piece): boolean {
  return /^[ \t]/.test(text);
}

/** Each piece keeps the gap that it had, unless it now follows a block of another kind. */
export function joinPieces(pieces: Piece[]): string {
  return pieces
    .map(({ text, kind, gap, follows }, at) => {
      const previous = pieces[at - 1]?.kind;
      if (previous === follows) return gap + text;
      if (!previous) return text;
      return (continues(kind, previous) ? '\n' : '\n\n') + text;
    })
    .join('');
}

export function textOfPieces(pieces: Piece[]): string {
  return pieces.map(({ text }) => text).join('\n');
}
