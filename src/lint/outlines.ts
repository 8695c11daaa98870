// What lint keeps of each note between runs, so that it need look again only at those that an edit can affect.

import type { Note } from '../catalog/note.ts';
import { textsOf } from '../markdown/frontmatter/values.ts';
import { IGNORE_PROPERTY } from './pages.ts';

/** What can be true of a note. Each is one bit. */
export const MARK = {
  outlined: 1,
  /** The page rules hold it. */
  page: 2,
  /** It links to a heading or quotes a file, so an edit to what it reaches can give it a finding. */
  looksInside: 4,
  /** A link of its opens no file, or could open several. So any file that comes or goes may matter to it. */
  unsure: 8,
  /** It is looked at in every run, as a rule watches it or as it had a finding. */
  watched: 16,
  flagged: 32,
  /** The same holds for the notes that link to it. */
  draws: 64,
} as const;

/** One note, as far as the findings of other notes, or of another day, depend on it. */
export interface Outline {
  marks: number;
  /** The files that its links open, by their places in the listing. */
  reaches: number[];
  /** The notes that have one of these in common are looked at together. */
  twinKeys: number[];
  /** For a page in the index: differs whenever its entry may differ. */
  summary: number;
  /** What the rules keep of it, by rule. The rules that it turns off are under the name of that property. */
  kept: Record<string, unknown>;
}

/** The paths of the vault's files, and the place of each among them. */
export interface Places {
  paths: string[];
  placeOf(path: string): number | undefined;
}

export function newOutline({ links, quoted, properties }: Note, places: Pick<Places, 'placeOf'>): Outline {
  const ignores = textsOf(properties[IGNORE_PROPERTY]);
  const reaches = new Set<number>();
  let marks: number = MARK.outlined | (quoted ? MARK.looksInside : 0);
  for (const { to, fragment, namesakes } of links) {
    const place = to === undefined ? undefined : places.placeOf(to);
    if (place !== undefined) reaches.add(place);
    if (fragment) marks |= MARK.looksInside;
    if (!to || namesakes) marks |= MARK.unsure;
  }
  const kept = ignores.length > 0 ? { [IGNORE_PROPERTY]: ignores } : {};
  return { marks, reaches: [...reaches], twinKeys: [], summary: 0, kept };
}

/** A list of numbers for each file. That of the file at `n` runs from `starts[n]` to `starts[n + 1]`. */
interface Lists {
  starts: Uint32Array;
  items: Int32Array;
}

/** The fields of all the outlines, each beside the listing. These load far sooner than an object for each note. */
export interface Columns {
  marks: Uint8Array;
  summaries: Int32Array;
  reaches: Lists;
  twinKeys: Lists;
  kept: Record<string, unknown[]>;
}

/** The outlines of a whole vault. */
export class Outlines {
  readonly places: Places;
  readonly columns: Columns;
  private alike?: Set<string>;

  constructor(places: Places, columns: Columns = emptyColumns(places.paths.length)) {
    this.places = places;
    this.columns = columns;
  }

  has(path: string, mark: number = MARK.outlined): boolean {
    return ((this.columns.marks[this.places.placeOf(path) ?? -1] ?? 0) & mark) !== 0;
  }

  /** Sets or clears a mark, and says whether that changed anything. */
  mark(path: string, mark: number, isOn: boolean): boolean {
    const [{ marks }, at] = [this.columns, this.places.placeOf(path) ?? -1];
    if (!marks[at] || this.has(path, mark) === isOn) return false;
    marks[at] ^= mark;
    return true;
  }

  /** The notes with any of these marks. As in every list here, they are in the order of the listing. */
  marked(mark: number): string[] {
    const { marks } = this.columns;
    return this.places.paths.filter((_, at) => (marks[at] ?? 0) & mark);
  }

  /** Those of them that link to one of these files. */
  reaching(files: Iterable<string>, mark: number = MARK.outlined): string[] {
    const { paths, placeOf } = this.places;
    const { marks, reaches } = this.columns;
    const wanted = new Set([...files].map(placeOf));
    return wanted.size > 0 ? paths.filter((_, at) => (marks[at] ?? 0) & mark && hasAny(reaches, at, wanted)) : [];
  }

  /** The notes of which a rule keeps something, and that no other note links to. */
  unreached(rule: string): string[] {
    const { starts, items } = this.columns.reaches;
    const isReached = new Uint8Array(this.places.paths.length);
    for (let from = 0, next = 0; from < isReached.length; from++)
      for (; next < (starts[from + 1] ?? 0); next++) if (items[next] !== from) isReached[items[next] ?? 0] = 1;
    const kept = this.columns.kept[rule] ?? [];
    return this.places.paths.filter((_, at) => !isReached[at] && kept[at] !== undefined);
  }

  /** The notes that share a key with another. */
  get twins(): Set<string> {
    if (this.alike) return this.alike;
    const { twinKeys } = this.columns;
    // Sorting numbers is far quicker than putting them in a set.
    const keys = twinKeys.items.toSorted();
    const repeated = new Set<number | undefined>();
    for (let at = 1; at < keys.length; at++) if (keys[at] === keys[at - 1]) repeated.add(keys[at]);
    this.alike = new Set(repeated.size > 0 ? this.places.paths.filter((_, at) => hasAny(twinKeys, at, repeated)) : []);
    return this.alike;
  }

  keptOf<Kept>(rule: string, path: string): Kept | undefined {
    return this.columns.kept[rule]?.[this.places.placeOf(path) ?? -1] as Kept | undefined;
  }

  /** Visits what a rule keeps of each page, where it keeps anything. */
  eachKept<Kept>(rule: string, visit: (kept: Kept, path: string) => void): void {
    this.columns.kept[rule]?.forEach((kept, at) => {
      if (kept !== undefined) visit(kept as Kept, this.places.paths[at] ?? '');
    });
  }

  /** These outlines for another listing. A path among the `fresh` gets the outline that it has there, or none. */
  updated(places: Places, fresh: Map<string, Outline | undefined>): Outlines {
    const { paths, placeOf } = places;
    const isSameListing = paths === this.places.paths;
    const placeNow = this.places.paths.map((path, at) => (isSameListing ? at : (placeOf(path) ?? -1)));
    const placeBefore = new Int32Array(paths.length).fill(-1);
    placeNow.forEach((at, was) => {
      placeBefore[at] = was;
    });
    const given = new Array<Outline | undefined>(paths.length).fill(undefined);
    const before = this.columns;
    const rules = new Set(Object.keys(before.kept));
    for (const [path, outline] of fresh) {
      const at = placeOf(path) ?? -1;
      placeBefore[at] = -1;
      given[at] = outline;
      for (const rule in outline?.kept) rules.add(rule);
    }
    const column = <Value>(own: (outline: Outline) => Value, earlier: ArrayLike<Value> = []): (Value | undefined)[] =>
      given.map((outline, at) =>
        outline ? own(outline) : placeBefore[at] === -1 ? undefined : earlier[placeBefore[at] ?? 0],
      );
    const reaches = isSameListing
      ? before.reaches
      : { ...before.reaches, items: before.reaches.items.map((was) => placeNow[was] ?? -1) };
    return new Outlines(places, {
      marks: new Uint8Array(column(({ marks }) => marks, before.marks) as number[]),
      summaries: new Int32Array(column(({ summary }) => summary, before.summaries) as number[]),
      reaches: joined(given, 'reaches', reaches, placeBefore),
      twinKeys: joined(given, 'twinKeys', before.twinKeys, placeBefore),
      kept: Object.fromEntries([...rules].map((rule) => [rule, column(({ kept }) => kept[rule], before.kept[rule])])),
    });
  }
}

function emptyColumns(length: number): Columns {
  const lists = { starts: new Uint32Array(length + 1), items: new Int32Array() };
  return {
    marks: new Uint8Array(length),
    summaries: new Int32Array(length),
    reaches: lists,
    twinKeys: lists,
    kept: {},
  };
}

function hasAny({ starts, items }: Lists, at: number, wanted: Set<number | undefined>): boolean {
  for (let next = starts[at] ?? 0; next < (starts[at + 1] ?? 0); next++) if (wanted.has(items[next])) return true;
  return false;
}

/** The list of each given outline, and for any other file the one at its earlier place. */
function joined(
  given: (Outline | undefined)[],
  field: 'reaches' | 'twinKeys',
  earlier: Lists,
  placeBefore: Int32Array,
): Lists {
  const starts = new Uint32Array(given.length + 1);
  const items = new Int32Array(given.reduce((most, each) => most + (each?.[field].length ?? 0), earlier.items.length));
  let filled = 0;
  for (let at = 0; at < given.length; ) {
    const [own, first] = [given[at]?.[field] ?? [], placeBefore[at] ?? -1];
    if (first === -1) {
      items.set(own, filled);
      filled += own.length;
      starts[++at] = filled;
      continue;
    }
    // A run of unchanged files is copied at once.
    const shift = filled - (earlier.starts[first] ?? 0);
    let was = first;
    while (placeBefore[at] === was) starts[++at] = (earlier.starts[++was] ?? 0) + shift;
    items.set(earlier.items.subarray(earlier.starts[first], earlier.starts[was]), filled);
    filled = starts[at] ?? 0;
  }
  return { starts, items: items.slice(0, filled) };
}
