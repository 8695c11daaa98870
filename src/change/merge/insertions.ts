import { withoutMarkers } from '../../markdown/citation.ts';
import { continues, isIndented, type Piece, wordsOf } from './pieces.ts';
import { mapSides, mergeLists, mergeOrder, pairUp, type Sides } from './sides.ts';

/** What both sides added at one place, the remote's first. What both added in the same words is there once. */
export function uniteInsertions(ours: Piece[], theirs: Piece[]): Piece[] {
  if (ours.length === 0 || theirs.length === 0) return [...theirs, ...ours];
  const [own, other] = [stagesOf(ours), stagesOf(theirs)];
  return own.flatMap((stage, at) => uniteGroups(groupsOf(stage), groupsOf(other[at] ?? [])));
}

/** What belongs under the block above, what continues its list or table, and the rest. */
function stagesOf(pieces: Piece[]): Piece[][] {
  const firstThat = (test: (piece: Piece) => boolean): number => {
    const at = pieces.findIndex(test);
    return at === -1 ? pieces.length : at;
  };
  const nested = firstThat((piece) => !isIndented(piece));
  const listed = firstThat((piece) => !isIndented(piece) && !continues(piece.kind, piece.follows));
  return [pieces.slice(0, nested), pieces.slice(nested, listed), pieces.slice(listed)];
}

/** An item with what is nested in it, or a new table with its rows, stays together. */
function groupsOf(pieces: Piece[]): Piece[][] {
  const groups: Piece[][] = [];
  const indent = (piece: Piece | undefined): number => piece?.text.search(/\S/) ?? 0;
  for (const piece of pieces) {
    const group = groups.at(-1);
    const isRow = piece.kind === 'table-row' && group?.[0]?.kind === 'table-header';
    if (group && (isRow || indent(piece) > indent(group[0]))) group.push(piece);
    else groups.push([piece]);
  }
  return groups;
}

function uniteGroups(ours: Piece[][], theirs: Piece[][]): Piece[] {
  const twins = pairUp(ours, theirs, [wordsOf, (group) => withoutMarkers(wordsOf(group))]);
  const ownTwin = new Map([...twins].map(([own, other]) => [other, own]));
  return mergeOrder({ base: [], ours: ours.map((group) => twins.get(group) ?? group), theirs }).flatMap((group) =>
    group.map((piece, at) => {
      const own = ownTwin.get(group)?.[at]?.text ?? piece.text;
      const text = uniteMarkers({ base: withoutMarkers(piece.text), ours: own, theirs: piece.text });
      return { ...piece, text: text ?? piece.text };
    }),
  );
}

/** The text with both sides' footnote markers, if those are all that either changed. */
export function uniteMarkers({ base, ours, theirs }: Sides<string>): string | undefined {
  const words = withoutMarkers(base);
  if (withoutMarkers(ours) !== words || withoutMarkers(theirs) !== words) return undefined;
  const kept = mergeLists(mapSides({ base, ours, theirs }, markersOf))
    .map((marker) => ({ at: Number.parseInt(marker, 10), text: marker.slice(marker.indexOf('[')) }))
    .sort((a, b) => a.at - b.at);
  const marked = kept.map(({ at, text }, index) => words.slice(kept[index - 1]?.at ?? 0, at) + text);
  return marked.join('') + words.slice(kept.at(-1)?.at ?? 0);
}

/** Each marker after its offset in the text without markers, as `12[^3]`. */
function markersOf(text: string): string[] {
  const markers = [...text.matchAll(/\[\^[^\]\s]{1,100}\]/g)];
  return markers.map((match) => `${withoutMarkers(text.slice(0, match.index)).length}${match[0]}`);
}
