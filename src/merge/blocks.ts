import { diffArrays } from 'diff';
import { withoutMarkers } from '../markdown/citation.ts';
import { mergeText } from '../text/merge-lines.ts';
import { likeness } from '../text/similarity.ts';
import { continues, isIndented, type Piece, textOfPieces } from './pieces.ts';
import {
  type ConflictResolver,
  changedSide,
  latest,
  mapSides,
  mergeLists,
  mergeOrder,
  pairUp,
  type Sides,
} from './sides.ts';

const ALIKE = 0.5;
/** How far ahead a reworded block is looked for, which bounds the work on a long list that was rewritten. */
const REACH = 50;
const TASK = /^(\s*(?:[-*+]|\d+[.)]) \[)(.)(\].*?)((?: ✅ \d{4}-\d\d-\d\d)?)$/su;

export interface BlockRules {
  resolveConflict: ConflictResolver;
  /** The note is a running list, so both wordings of an item are kept without asking. */
  isList?: boolean;
}

/** What one side did: what became of each of the base's blocks, and what it added before each and after the last. */
interface Edits {
  fates: (Piece | undefined)[];
  added: Piece[][];
}

/** Both sides' changes to a run of blocks. */
export function mergeBlocks({ base, ours, theirs }: Sides<Piece[]>, rules: BlockRules): Piece[] {
  const [own, other] = [editsOf(base, ours, rules), editsOf(base, theirs, rules)];
  const addedAt = (at: number): Piece[] => uniteInsertions(own.added[at] ?? [], other.added[at] ?? []);
  return [
    ...base.flatMap((piece, at) => [
      ...addedAt(at),
      ...mergeBlock({ base: piece, ours: own.fates[at], theirs: other.fates[at] }, rules),
    ]),
    ...addedAt(base.length),
  ];
}

function mergeBlock(pieces: Sides<Piece | undefined>, { resolveConflict, isList }: BlockRules): Piece[] {
  const { base, ours, theirs } = pieces;
  const texts = mapSides(pieces, (piece) => piece?.text ?? '');
  const side = changedSide(texts);
  if (ours && theirs) {
    const text = side ? texts[side] : blend(texts);
    const { gap, follows } = pieces[changedSide(mapSides(pieces, (piece) => piece?.gap)) ?? 'theirs'] ?? theirs;
    if (text !== undefined) return [{ ...(side === 'ours' ? ours : theirs), text, gap, follows }];
  }
  const choice = side ?? (isList && base?.kind === 'item' ? 'both' : resolveConflict(texts));
  // A second wording must not run on from the first.
  const kept = choice === 'both' ? [theirs, ours && { ...ours, follows: undefined, gap: '' }] : [pieces[choice]];
  return kept.filter((piece) => piece !== undefined);
}

/** One block with two changes that do not compete: citations, a tick and a wording, or different lines. */
function blend(texts: Sides<string>): string | undefined {
  const { base, ours, theirs } = texts;
  return uniteMarkers(texts) ?? blendTask(texts) ?? mergeText(base, theirs, ours, { keepBothInsertions: true });
}

function blendTask(texts: Sides<string>): string | undefined {
  const parts = mapSides(texts, (text) => TASK.exec(text));
  const part = (at: number): Sides<string | undefined> => mapSides(parts, (match) => match?.[at]);
  if (!parts.base || !parts.ours || !parts.theirs || !changedSide(part(2)) || !changedSide(part(3))) return undefined;
  return [1, 2, 3, 4].map((at) => latest(part(at))).join('');
}

function editsOf(base: Piece[], side: Piece[], { isList }: BlockRules): Edits {
  const edits: Edits = { fates: [], added: [[], ...base.map(() => [])] };
  const texts = (pieces: Piece[]): string[] => pieces.map(({ text }) => text);
  let [removed, added]: [Piece[], Piece[]] = [[], []];
  const flush = (): void => {
    let next = 0;
    for (const at of successors(removed, added, isList)) {
      if (at !== undefined) edits.added[edits.fates.length]?.push(...added.slice(next, at));
      edits.fates.push(at === undefined ? undefined : added[at]);
      next = at === undefined ? next : at + 1;
    }
    edits.added[edits.fates.length]?.push(...added.slice(next));
    [removed, added] = [[], []];
  };
  let [inBase, inSide] = [0, 0];
  for (const change of diffArrays(texts(base), texts(side))) {
    if (change.removed) removed = removed.concat(base.slice(inBase, inBase + change.count));
    else if (change.added) added = added.concat(side.slice(inSide, inSide + change.count));
    else {
      flush();
      edits.fates = edits.fates.concat(side.slice(inSide, inSide + change.count));
    }
    if (!change.added) inBase += change.count;
    if (!change.removed) inSide += change.count;
  }
  flush();
  return edits;
}

/**
 * For each removed block, which added one took its place: one that reads alike, else the next that is free. So two
 * rewrites of a paragraph compete even if neither kept a word. In a running list, an unlike item is a new one.
 */
function successors(removed: Piece[], added: Piece[], isList?: boolean): (number | undefined)[] {
  let next = 0;
  const alike = removed.map(({ text }, index) => {
    const scores = added.slice(next, next + REACH).map((piece) => likeness(text, piece.text));
    const best = Math.max(ALIKE, ...scores);
    const at = next + scores.indexOf(best);
    const rivals = removed.slice(index + 1, index + REACH);
    if (at < next || rivals.some((rival) => likeness(rival.text, added[at]?.text ?? '') > best)) return undefined;
    next = at + 1;
    return at;
  });
  next = 0;
  return removed.map(({ kind }, index) => {
    const limit = alike.find((at, later) => later > index && at !== undefined) ?? added.length;
    const at = alike[index] ?? (next < limit && !(isList && kind === 'item') ? next : undefined);
    if (at !== undefined) next = at + 1;
    return at;
  });
}

/** What both sides added at one place, the remote's first. What both added in the same words is there once. */
function uniteInsertions(ours: Piece[], theirs: Piece[]): Piece[] {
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
  const twins = pairUp(ours, theirs, [textOfPieces, (group) => withoutMarkers(textOfPieces(group))]);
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
function uniteMarkers({ base, ours, theirs }: Sides<string>): string | undefined {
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
