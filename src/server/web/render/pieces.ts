// remark is quadratic, so a note is parsed in pieces. What the scanner found in the whole note, and remark would miss or
// read differently, crosses the parser as numbered wikilinks.

import { firstFrom, type Splice, splice, within } from '../../../markdown/splice.ts';
import type { Link, Scan } from '../../../markdown/types.ts';
import { lineEnd, nextLine, type Span } from '../../../text/lines.ts';

const USUAL_PIECE = 6000;
const LONGEST_PIECE = 30_000;
const MOST_MARKS = 3000;
const MOST_COLUMNS = 200;
const MOST_CELLS = 20_000;
const MOST_DEFINITIONS = 20_000;

export type Token = { written: string } & (
  | { kind: 'link'; link: Link }
  | { kind: 'marker'; id: string }
  | { kind: 'aside'; text: string }
  | { kind: 'math' }
  | { kind: 'escape' }
);

/** Unicode keeps these two for a program's own use. */
export const TOKEN_MARKS = /[\uFDD0\uFDD1]/g;
export const TOKEN = /\[\[\uFDD0(\d+)\uFDD1\]\]/g;

export interface RenderPiece extends Span {
  /** The head of the table that the piece goes on with. */
  lead: string;
}

/** Cuts a span between blocks. */
export function renderPiecesOf(text: string, { blocks }: Scan, span: Span): RenderPiece[] {
  const pieces: RenderPiece[] = [];
  let piece = { ...span, lead: '' };
  let tableHead = '';
  for (const { kind, start, end } of within(blocks, span)) {
    const isFull = start - piece.start > USUAL_PIECE || (start > piece.start && end - start > USUAL_PIECE);
    if (isFull && /\S/.test(text.charAt(start))) {
      pieces.push({ ...piece, end: start });
      piece = { start, end: span.end, lead: kind === 'table-row' ? tableHead : '' };
    }
    if (kind === 'table-header') tableHead = `${text.slice(start, lineEnd(text, nextLine(text, end)))}\n`;
  }
  return [...pieces, piece];
}

/** Whether remark would take too long. */
export function isTooHard(markdown: string): boolean {
  if (markdown.length > LONGEST_PIECE) return true;
  // Every row of a table is filled out to the width of its head.
  const lines = markdown.split('\n');
  const columns = lines.reduce(
    (most, line) => Math.max(most, /^[\s>|:-]+$/.test(line) ? line.split('|').length : 0),
    0,
  );
  if (columns > MOST_COLUMNS || columns * lines.length > MOST_CELLS) return true;
  const marks = markdown.replace(TOKEN, '').match(/[[\]*_~<`]/g)?.length ?? 0;
  return marks > MOST_MARKS || /^(?:[ \t]*(?:>|[-+*][ \t]|\d{1,9}[.)][ \t])){40}/m.test(markdown);
}

/** The link reference definitions, which any piece may use. */
export function definitionsIn(text: string, { blocks }: Scan): string {
  const lines = blocks.filter(({ kind }) => kind === 'definition').map(({ start, end }) => text.slice(start, end));
  return lines.join('\n').slice(0, MOST_DEFINITIONS);
}

/** A piece's markdown for remark, without footnote definitions. What it takes out is added to `tokens`. */
export function tokenised(text: string, scanned: Scan, piece: RenderPiece, tokens: Token[]): string {
  const source = text.slice(piece.start, piece.end);
  const spanOf = (match: RegExpExecArray): Span => ({
    start: piece.start + match.index,
    end: piece.start + match.index + match[0].length,
  });
  const notCode = ({ start }: Span): boolean =>
    start >= (scanned.literals[firstFrom(scanned.literals, start + 1) - 1]?.end ?? 0);
  const at = <const Kind extends object>({ start, end }: Span, kind: Kind): Span & Kind & { written: string } => ({
    ...kind,
    start,
    end,
    written: text.slice(start, end),
  });
  const found: (Span & (Token | { kind: 'footnote' }))[] = [
    ...within(scanned.footnotes, piece).map((span) => at(span, { kind: 'footnote' })),
    ...within(scanned.links, piece).flatMap((link) => (link.style === 'wiki' ? at(link, { kind: 'link', link }) : [])),
    ...within(scanned.markers, piece).map((marker) => at(marker, { kind: 'marker', id: marker.id })),
    ...within(scanned.literals, piece).flatMap((span) => (text[span.start] === '$' ? at(span, { kind: 'math' }) : [])),
    ...[...source.matchAll(/(?<![\\[])\^\[((?:\[\[[^[\]\n]{1,300}\]\]|[^[\]\n]){1,1000})\](?!\()/g)]
      .map((match) => at(spanOf(match), { kind: 'aside', text: match[1] ?? '' }))
      .filter(notCode),
    ...[...source.matchAll(/(?<!\\)\\[=#^]/g)].map((match) => at(spanOf(match), { kind: 'escape' })).filter(notCode),
  ];

  const splices: Splice[] = [];
  let reached = piece.start;
  for (const item of found.sort((a, b) => a.start - b.start)) {
    if (item.start < reached) continue;
    // "Hot![^1]" must not become an embed, which remark-wiki-link passes over.
    const bang = item.start > reached && text[item.start - 1] === '!' && text[item.start - 2] !== '\\';
    const token = item.kind === 'footnote' ? '' : `[[\uFDD0${tokens.push(item) - 1}\uFDD1]]`;
    const start = item.start - Number(bang) - piece.start;
    splices.push({ start, end: item.end - piece.start, text: bang ? `\\!${token}` : token });
    reached = item.end;
  }
  return piece.lead + splice(source, splices);
}
