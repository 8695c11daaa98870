import { isDeepStrictEqual } from 'node:util';
import { leadingSide, mapSides, mergeLists, type Sides } from './sides.ts';

export function isObsidianSettings(path: string): boolean {
  return /^\.obsidian\/[^/]+\.json$/.test(path);
}

/**
 * Obsidian rewrites its settings as it is used, so they must not stop a sync. Lists, such as the excluded files, are
 * united, and a setting that both sides changed is ours. Undefined if a side is not JSON.
 */
export function mergeSettings(texts: Sides<string>): string | undefined {
  try {
    return JSON.stringify(mergeValues(mapSides(texts, (text) => JSON.parse(text || 'null'))), undefined, 2);
  } catch {
    return undefined;
  }
}

function mergeValues(values: Sides<unknown>): unknown {
  const side = leadingSide(values, isDeepStrictEqual);
  if (side) return values[side];
  const { base, ours, theirs } = values;
  if (Array.isArray(ours) && Array.isArray(theirs))
    return mergeLists({ base: Array.isArray(base) ? base : [], ours, theirs });
  if (![ours, theirs].every((value) => value instanceof Object && !Array.isArray(value))) return ours ?? theirs;
  const fields = mapSides(values, (value) => new Map(Object.entries(value ?? {})));
  const keys = [...new Set([...fields.theirs.keys(), ...fields.ours.keys()])];
  return Object.fromEntries(keys.map((key) => [key, mergeValues(mapSides(fields, (own) => own.get(key)))]));
}
