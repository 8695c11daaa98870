import { CITED_BY, headingKey, SUPERSEDED } from '../markdown/sections.ts';
import { likeness } from '../text/similarity.ts';
import { type BlockRules, mergeBlocks } from './blocks.ts';
import { joinPieces, type Piece, textOfPieces } from './pieces.ts';
import { changedSide, mapSides, mergeOrder, pairUp, type Sides } from './sides.ts';

const DEEPEST = 6;
/** In the order in which they end a page. */
const CLOSING = [CITED_BY, SUPERSEDED].map(headingKey);

export interface OutlineRules extends BlockRules {
  /** Each section records one event: two with one heading stay two, and all go in order of their dates. */
  isLog?: boolean;
}

interface Part {
  heading: Piece;
  content: Piece[];
}

/** Merges section by section, so that what a side added under a heading ends under that heading. */
export function mergeOutline(pieces: Sides<Piece[]>, rules: OutlineRules, depth = 2): Piece[] {
  const side = changedSide(mapSides(pieces, joinPieces));
  if (side && !rules.isLog) return pieces[side];
  if (depth > DEEPEST) return mergeBlocks(pieces, rules);
  const inner = { ...rules, isLog: false };
  const split = mapSides(pieces, (own) => partsOf(own, depth));
  const versions = matchParts(
    mapSides(split, ({ parts }) => parts),
    rules,
  );
  const parts = mergeOrder(mapSides(versions, (own) => [...own.keys()])).flatMap((key) => {
    const twins = mapSides(versions, (own) => own.get(key));
    const isList = rules.isList || keyOf(key) === headingKey(CITED_BY);
    const content = mergeOutline(
      mapSides(twins, (part) => part?.content ?? []),
      { ...inner, isList },
      depth + 1,
    );
    const isDropped = twins.base && !(twins.ours && twins.theirs) && content.length === 0;
    const [heading] = isDropped ? [] : mergeHeading(twins, rules);
    return heading ? [{ heading, content }] : [];
  });
  const lead = mapSides(split, (own) => own.lead);
  const ordered = rules.isLog ? byDate(parts) : closingLast(parts, [split.ours.parts, split.theirs.parts]);
  return [...mergeOutline(lead, inner, depth + 1), ...ordered.flatMap(({ heading, content }) => [heading, ...content])];
}

function mergeHeading({ base, ours, theirs }: Sides<Part | undefined>, rules: BlockRules): Piece[] {
  if (!base || !ours || !theirs) return [theirs ?? ours].flatMap((part) => part?.heading ?? []);
  return mergeBlocks({ base: [base.heading], ours: [ours.heading], theirs: [theirs.heading] }, rules);
}

function partsOf(pieces: Piece[], depth: number): { lead: Piece[]; parts: Part[] } {
  const lead: Piece[] = [];
  const parts: Part[] = [];
  for (const piece of pieces) {
    if (piece.depth === depth) parts.push({ heading: piece, content: [] });
    else (parts.at(-1)?.content ?? lead).push(piece);
  }
  return { lead, parts };
}

function keyOf({ heading }: Part): string {
  // `C++` is not a decorated `C`.
  return headingKey(heading.name ?? '') + (heading.name?.match(/(?<=\p{L})[+#]+/gu)?.join() ?? '');
}

/** Each side's sections, under one key wherever they are versions of one section. */
function matchParts(parts: Sides<Part[]>, { isLog }: OutlineRules): Sides<Map<Part, Part>> {
  const whole = (part: Part): string => textOfPieces([part.heading, ...part.content]);
  const withBase = (own: Part[]): Map<Part, Part> => {
    const pairs = pairUp(own, parts.base, [whole, keyOf]);
    const gone = new Set(isLog ? [] : parts.base);
    for (const part of pairs.values()) gone.delete(part);
    for (const part of own.filter((each) => !pairs.has(each))) {
      const renamed = [...gone].find((old) => likeness(textOfPieces(old.content), textOfPieces(part.content)) > 0.7);
      if (renamed && gone.delete(renamed)) pairs.set(part, renamed);
    }
    return pairs;
  };
  const [ours, theirs] = [withBase(parts.ours), withBase(parts.theirs)];
  const shared = pairUp(
    parts.ours.filter((part) => !ours.has(part)),
    parts.theirs.filter((part) => !theirs.has(part)),
    isLog ? [] : [keyOf],
  );
  return mapSides(
    parts,
    (own) => new Map(own.map((part) => [ours.get(part) ?? theirs.get(part) ?? shared.get(part) ?? part, part])),
  );
}

/** An entry with no date stays after the one before it. */
function byDate(parts: Part[]): Part[] {
  let date = '';
  const dated = parts.map((part) => {
    date = /^\[(\d{4}-\d\d-\d\d)/.exec(part.heading.name ?? '')?.[1] ?? date;
    return { part, date };
  });
  return dated.sort((a, b) => Number(a.date > b.date) - Number(a.date < b.date)).map(({ part }) => part);
}

/** The sections that close a page still do, unless a person has put another after them. */
function closingLast(parts: Part[], sides: Part[][]): Part[] {
  const sorted = (own: Part[]): Part[] => own.toSorted((a, b) => CLOSING.indexOf(keyOf(a)) - CLOSING.indexOf(keyOf(b)));
  return sides.every((own) => sorted(own).every((part, at) => part === own[at])) ? sorted(parts) : parts;
}
