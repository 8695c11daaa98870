import { groupBy } from '../collections.ts';
import { citationsOf, lastFootnoteNumber, withFootnoteIds, withoutMarkers } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { lineEnd, lineStart } from '../text/lines.ts';
import { type BlockRules, mergeBlocks } from './blocks.ts';
import { joinPieces, type Piece } from './pieces.ts';
import { mapSides, mergeOrder, pairUp, type Sides } from './sides.ts';

/** What tells one footnote from another. Its number does not: each clone gives out the same next one. */
interface Identity {
  id: string;
  /** Absent for a marker that nothing defines. */
  text?: string;
  quote?: string;
  /** The first line that cites it. */
  claim?: string;
}

/**
 * The three bodies, numbered so that an id means one footnote in all of them. The remote's numbers stay, since others
 * may have them already.
 */
export function alignFootnotes(bodies: Sides<string>): Sides<string> {
  const { base, ours, theirs } = mapSides(bodies, identitiesIn);
  const withId =
    (field: keyof Identity) =>
    (note: Identity): string | undefined =>
      note[field] && `${note.id} ${note[field]}`;
  const same = [withId('text'), (note: Identity): string => note.text ?? `\0${note.id}`];
  const edited = [...same, withId('quote'), withId('claim')];
  const [ourOld, theirOld] = [pairUp(ours, base, edited), pairUp(theirs, base, edited)];

  const ids = new Map(theirs.map((note) => [theirOld.get(note) ?? note, note.id]));
  const shared = pairUp(
    ours.filter((note) => !ids.has(ourOld.get(note) ?? note)),
    theirs.filter((note) => !theirOld.has(note) || ![...ourOld.values()].includes(theirOld.get(note) ?? note)),
    same,
  );
  const taken = new Set(ids.values());
  let last = Math.max(...Object.values(bodies).map((body) => lastFootnoteNumber(scan(body, { frontmatter: false }))));
  const idOf = (note: Identity): [string, string] => {
    const key = ourOld.get(note) ?? note;
    const id = ids.get(key) ?? shared.get(note)?.id ?? (taken.has(note.id) ? String(++last) : note.id);
    ids.set(key, id);
    taken.add(id);
    return [note.id, id];
  };
  const ourIds = new Map(ours.map(idOf));
  return {
    base: withFootnoteIds(bodies.base, new Map(base.map(idOf)), { frontmatter: false }),
    ours: withFootnoteIds(bodies.ours, ourIds, { frontmatter: false }),
    theirs: bodies.theirs,
  };
}

function identitiesIn(body: string): Identity[] {
  const scanned = scan(body, { frontmatter: false });
  const notes = new Map<string, Identity>();
  for (const { id, text } of scanned.footnotes) if (!notes.has(id)) notes.set(id, { id, text });
  for (const { footnote, quote } of citationsOf(body, scanned)) Object.assign(notes.get(footnote.id) ?? {}, { quote });
  for (const { id, start } of scanned.markers) {
    const note = notes.get(id) ?? { id };
    note.claim ??= withoutMarkers(body.slice(lineStart(body, start), lineEnd(body, start)));
    notes.set(id, note);
  }
  return [...notes.values()];
}

export function isProse({ kind }: Piece): boolean {
  return kind !== 'footnote';
}

/** Puts the sides' footnotes into their merged prose: all that it cites, and none that lost its last marker. */
export function withFootnotes(prose: Piece[], sides: Sides<Piece[]>, rules: BlockRules): Piece[] {
  const notes = mapSides(sides, (pieces) =>
    groupBy(
      pieces.filter((piece) => !isProse(piece)),
      ({ text }) => /\[\^([^\]]+)\]/.exec(text)?.[1] ?? '',
    ),
  );
  const order = mergeOrder(mapSides(notes, (own) => [...own.keys()]));
  const merged = new Map(
    order.map((id) => {
      const { base, ours, theirs } = mapSides(notes, (own) => own.get(id));
      const isOnBoth = base && ours && theirs;
      return [id, isOnBoth ? mergeBlocks({ base, ours, theirs }, rules) : (theirs ?? ours ?? [])];
    }),
  );
  const cited = citedIn([...prose, ...[...merged.values()].flat()]);
  const wasCited = new Set([...citedIn(sides.ours), ...citedIn(sides.theirs)]);
  const stays = (id: string): boolean => {
    const { base, ours, theirs } = mapSides(notes, (own) => own.get(id)?.[0]?.text);
    // A line typed straight under a footnote is part of it, and must not go with it.
    const hasTypedLine = [ours, theirs].some((text) => text?.includes('\n') && text !== base);
    return cited.has(id) || hasTypedLine || !(wasCited.has(id) || (base && !(ours && theirs)));
  };

  // A footnote that stood before some block stays there. The others end the note.
  const anchors = new Map([...anchorsOf(sides.ours), ...anchorsOf(sides.theirs)]);
  const present = new Set(prose.map(({ text }) => text));
  const placed = groupBy(
    order.filter(stays).flatMap((id) => merged.get(id) ?? []),
    ({ text }) => (present.has(anchors.get(text) ?? '') ? anchors.get(text) : undefined),
  );
  const take = (anchor: string | undefined): Piece[] => placed.get(anchor)?.splice(0) ?? [];
  return [...prose.flatMap((piece) => [...take(piece.text), piece]), ...take(undefined)];
}

function citedIn(pieces: Piece[]): Set<string> {
  return new Set(scan(joinPieces(pieces), { frontmatter: false }).markers.map(({ id }) => id));
}

/** Each footnote's text, with the text of the next block that is no footnote. */
function anchorsOf(pieces: Piece[]): [string, string][] {
  let next: string | undefined;
  return pieces.toReversed().flatMap((piece): [string, string][] => {
    if (isProse(piece)) next = piece.text;
    return isProse(piece) || next === undefined ? [] : [[piece.text, next]];
  });
}
