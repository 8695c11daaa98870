import { firstIndexPast } from '../collections.ts';
import type { Span } from '../text/lines.ts';

export interface Splice extends Span {
  text: string;
}

/** Replaces ranges that do not overlap. Every other character stays as it is. */
export function splice(text: string, splices: Splice[]): string {
  let result = '';
  let at = 0;
  for (const change of splices.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(at, change.start) + change.text;
    at = change.end;
  }
  return result + text.slice(at);
}

/** The spans that start inside `outer`. `spans` is in order. */
export function within<T extends Span>(spans: T[], outer: Span): T[] {
  return spans.slice(firstFrom(spans, outer.start), firstFrom(spans, outer.end));
}

/** The index of the first span that starts at or after `offset`. */
export function firstFrom(spans: { start: number }[], offset: number): number {
  return firstIndexPast(spans.length, (index) => (spans[index]?.start ?? offset) < offset);
}

export function withoutSpans(text: string, spans: Span[]): string {
  return splice(
    text,
    spans.map(({ start, end }) => ({ start, end, text: '' })),
  );
}

/** The last stretch between two markers, with the markers: the part of a note that code writes. */
export function spanBetween(text: string, opening: string, closing: string): Span | undefined {
  const end = text.lastIndexOf(closing);
  const start = end === -1 ? -1 : text.lastIndexOf(opening, end);
  return start === -1 ? undefined : { start, end: end + closing.length };
}
