import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../collections.ts';

/** One thing as two clones last shared it, as this clone has it, and as the remote has it. */
export interface Sides<T> {
  base: T;
  ours: T;
  theirs: T;
}

export type Side = 'ours' | 'theirs';
export type Resolution = Side | 'both';

/** Decides what stays of a text that the two sides changed differently. An empty text was deleted. */
export type ConflictResolver = (clash: Sides<string>) => Resolution;

export const SIDES: Side[] = ['theirs', 'ours'];

export function otherSide(side: Side): Side {
  return side === 'ours' ? 'theirs' : 'ours';
}

export function mapSides<T, U>(sides: Sides<T>, change: (value: T, side: keyof Sides<T>) => U): Sides<U> {
  return { base: change(sides.base, 'base'), ours: change(sides.ours, 'ours'), theirs: change(sides.theirs, 'theirs') };
}

/** The side that holds every change, or nothing if each has one of its own. */
export function changedSide<T>(
  { base, ours, theirs }: Sides<T>,
  isSame: (a: T, b: T) => boolean = Object.is,
): Side | undefined {
  if (isSame(ours, base) || isSame(ours, theirs)) return 'theirs';
  return isSame(theirs, base) ? 'ours' : undefined;
}

/** The value that changed. Where both did, the remote's. */
export function latest<T>(sides: Sides<T>): T {
  return sides[changedSide(sides) ?? 'theirs'];
}

/** The result of a merge if it needs no decision. */
export function withoutClash<T>(merge: (resolveConflict: ConflictResolver) => T): T | undefined {
  let clashed = false;
  const merged = merge(() => {
    clashed = true;
    return 'both';
  });
  return clashed ? undefined : merged;
}

/** The items of both sides, each once, without those that either took out. */
export function mergeLists<T>({ base, ours, theirs }: Sides<T[]>): T[] {
  const has = (list: T[], item: T): boolean => list.some((other) => isDeepStrictEqual(item, other));
  const all = [...theirs, ...ours.filter((item) => !has(theirs, item))];
  return all.filter((item) => !has(base, item) || (has(ours, item) && has(theirs, item)));
}

/** Every key of either side, each before the key that it preceded. The remote's new keys come before ours. */
export function mergeOrder<Key>({ base, ours, theirs }: Sides<Key[]>): Key[] {
  const places = new Map(base.map((key, at) => [key, at]));
  const kept = ours.flatMap((key) => places.get(key) ?? []);
  const weReordered = kept.some((place, at) => place < (kept[at - 1] ?? -1));
  const [first, second] = weReordered ? [ours, theirs] : [theirs, ours];
  const placed = new Set(first);
  const before = new Map<Key, Key[]>();
  let waiting: Key[] = [];
  for (const key of second) {
    if (!placed.has(key)) waiting.push(key);
    else {
      before.set(key, waiting);
      waiting = [];
    }
  }
  return [...first.flatMap((key) => [...(before.get(key) ?? []), key]), ...waiting];
}

/** Pairs a side's items with the base's, one to one, by the first of the keys that they share. */
export function pairUp<T>(items: T[], base: T[], keys: ((item: T) => string | undefined)[]): Map<T, T> {
  const pairs = new Map<T, T>();
  const taken = new Set<T>();
  for (const keyOf of keys) {
    const free = groupBy(
      base.filter((item) => !taken.has(item)),
      keyOf,
    );
    for (const item of items) {
      const key = pairs.has(item) ? undefined : keyOf(item);
      const twin = key === undefined ? undefined : free.get(key)?.shift();
      if (twin === undefined) continue;
      pairs.set(item, twin);
      taken.add(twin);
    }
  }
  return pairs;
}
