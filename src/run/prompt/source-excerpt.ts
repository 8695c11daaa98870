import type { Source } from '../../catalog/source.ts';
import type { Numbering } from '../../gate/references/numbering.ts';
import { charactersFor } from '../../model/budget.ts';
import { GAP, nearestPieces } from '../../search/passages.ts';
import { numberedParts } from '../../sources/parts.ts';

const EXCERPT_CHARACTERS = 800;

/** A source with its numbers: all of it if it fits, and otherwise the passages nearest a topic. */
export function sourceExcerpt(
  numbering: Numbering,
  source: Source,
  topic: string,
  tokens: number,
): { shown: string; plain: string; isWhole: boolean } {
  const { text } = source;
  const most = charactersFor(text, tokens * 0.9);
  const isWhole = text.length <= most;
  const parts = isWhole ? [{ start: 0, end: text.length }] : numberedParts(source, Math.min(EXCERPT_CHARACTERS, most));
  const pieces = parts.map(({ start, end }) => text.slice(start, end));
  const chosen = isWhole ? [0] : nearestPieces(pieces, topic.slice(0, 2000), most);
  return {
    shown: chosen.map((at) => numbering.numbered(source, parts[at])).join(GAP),
    plain: chosen.map((at) => pieces[at]).join(GAP),
    isWhole,
  };
}
