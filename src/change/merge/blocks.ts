import { diffArrays } from 'diff';
import { mergeText } from '../../markdown/merge.ts';
import { uniteInsertions, uniteMarkers } from './insertions.ts';
import type { Piece } from './pieces.ts';
import { latest, leadingSide, likeness, mapSides, type Referee, type Sides } from './sides.ts';

const ALIKE = 0.5;
/** How far ahead a reworded block is looked for, which bounds the work on a long list that was rewritten. */
const REACH = 50;
const TASK = /^(\s*(?:[-*+]|\d+[.)]) \[)(.)(\].*?)((?: ✅ \d{4}-\d\d-\d\d)?)$/su;

export interface BlockRules {
  referee: Referee;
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

function mergeBlock(pieces: Sides<Piece | undefined>, { referee, isList }: BlockRules): Piece[] {
  const { base, ours, theirs } = pieces;
  const texts = mapSides(pieces, (piece) => piece?.text ?? '');
  const side = leadingSide(texts);
  if (ours && theirs) {
    const text = side ? texts[side] : blend(texts);
    const { gap, follows } = pieces[leadingSide(mapSides(pieces, (piece) => piece?.gap)) ?? 'theirs'] ?? theirs;
    if (text !== undefined) return [{ ...(side === 'ours' ? ours : theirs), text, gap, follows }];
  }
  const choice = side ?? (isList && base?.kind === 'item' ? 'both' : referee(texts));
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
  if (!parts.base || !parts.ours || !parts.theirs || !leadingSide(part(2)) || !leadingSide(part(3))) return undefined;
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
