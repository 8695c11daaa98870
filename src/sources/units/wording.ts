import { firstIndexPast } from '../../collections.ts';
import { firstFrom } from '../../markdown/splice.ts';
import type { Span } from '../../text/lines.ts';
import { clip, oneLine, type Traced } from '../../text/plain.ts';
import { markupIn } from './markup.ts';
import type { SourceBlock, SplitSource, Unit } from './types.ts';

const LONGEST_LABEL = 120;

/** The source's own characters in a stretch of it, on one line and without markup. */
export function wordingOf({ text, blocks }: SplitSource, span: Span): string {
  const first = firstIndexPast(blocks.length, (at) => (blocks[at]?.end ?? 0) <= span.start);
  let words = '';
  emitWords(text, blocks.slice(first, firstFrom(blocks, span.end)), span, (piece) => {
    words += piece;
  });
  return tidied(words);
}

/** All of a source as `wordingOf` gives it, for finding a quotation again. */
export function traceWording({ text, blocks }: SplitSource): Traced {
  const origin: number[] = [];
  let words = '';
  emitWords(text, blocks, { start: 0, end: text.length }, (piece, from, isOwn) => {
    for (let at = 0; at < piece.length; at++) origin.push(isOwn ? from + at : from);
    words += piece;
  });
  return { text: words, origin: Int32Array.from(origin) };
}

/** What the words of a unit need to stand alone. */
export interface Surroundings {
  speaker?: string;
  /** Its heading, after that heading's parent. */
  headings: string[];
  /** A table's header, or the names of a cell's row and column. */
  labels: string[];
}

export function surroundingsOf({ text }: SplitSource, { block, headings }: Unit): Surroundings {
  const wordsOf = (blocks: SourceBlock[]): string[] =>
    blocks
      .map((each) => clip(wordingOf({ text, blocks: [each], units: [] }, each).replace(/[:,;]+$/, ''), LONGEST_LABEL))
      .filter(Boolean);
  return { speaker: block.speaker, headings: wordsOf(headings.slice(-2)), labels: wordsOf(block.labels ?? []) };
}

/** The units that a stretch of the source touches. */
export function unitsIn({ units }: SplitSource, { start, end }: Span): Unit[] {
  const first = firstIndexPast(units.length, (at) => (units[at]?.end ?? 0) <= start);
  return units.slice(first, firstFrom(units, end));
}

function tidied(words: string): string {
  // Chinese and Japanese are wrapped where they have no space.
  return oneLine(words.replace(/(?<=[\u3000-\u9fff\uff00-\uff65])\n(?=[\u3000-\u9fff\uff00-\uff65])/g, '')).replace(
    /^(?:• )+|(?: •)+$/g,
    '',
  );
}

function emitWords(
  text: string,
  blocks: SourceBlock[],
  span: Span,
  emit: (piece: string, from: number, isOwn: boolean) => void,
): void {
  for (const [index, block] of blocks.entries()) {
    if (index > 0) emit(` ${block.joint ?? ''} `, block.start, false);
    const end = Math.min(block.end, span.end);
    let at = Math.max(block.start, span.start);
    for (const cut of markupIn(text, block)) {
      if (cut.end <= at || cut.start >= end) continue;
      if (cut.start > at) emit(text.slice(at, cut.start), at, true);
      if (cut.start >= at) emit(cut.text, cut.start, false);
      at = cut.end;
    }
    if (at < end) emit(text.slice(at, end), at, true);
  }
}
