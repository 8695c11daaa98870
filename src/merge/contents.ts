import { isDeepStrictEqual } from 'node:util';
import type { Draft } from '../change/draft.ts';
import { canvasSplices, noteSplices } from '../change/link-mender.ts';
import { isVisible, textOfVersion, type Version } from '../git/trees.ts';
import { readYaml } from '../markdown/frontmatter/yaml.ts';
import { splice } from '../markdown/splice.ts';
import { mergeText } from '../text/merge-lines.ts';
import { isNote } from '../vault/layout.ts';
import type { Resolver } from '../vault/links.ts';
import { mergeNote } from './note.ts';
import { type Merging, pathAside, type TracedFile } from './places.ts';
import { type ConflictResolver, changedSide, latest, mapSides, mergeLists, type Sides, withoutClash } from './sides.ts';

/** A file of the merged tree: one side's version, with new text if that is not enough. */
export interface Merged {
  version: Version;
  text?: string;
  /** What each side had, if the text has changes from both. */
  blended?: string[];
}

/** What every changed file holds after the merge, by path. */
export function mergeContents(
  merging: Merging,
  files: TracedFile[],
  draft: Draft,
  after: Resolver,
): Map<string, Merged> {
  const relink = relinker(merging, files, draft, after);
  const results = new Map<string, Merged>();
  const merge = (file: TracedFile, inputs: (keepWords: boolean) => Sides<Merged | undefined>): void => {
    const merged = mergeVersions(merging, file, inputs);
    results.set(file.path, merged.kept);
    if (merged.aside) results.set(pathAside(merging, files, file.path), merged.aside);
  };
  // The remote's files first, so that one of ours with the same name finds it there.
  const rank = (file: TracedFile): number => (file.fate === 'joined' ? 2 : Number(file.theirs?.path !== file.path));
  for (const file of files.toSorted((a, b) => rank(a) - rank(b))) {
    const there = results.get(file.path);
    const inputs = (keepWords: boolean): Sides<Merged | undefined> =>
      mapSides(file, (version, side) => version && { version, text: relink(version, side, file.path, keepWords) });
    if (file.fate === 'kept') {
      merge(file, inputs);
      const own = results.get(file.path);
      if (there) merge(file, () => ({ base: undefined, ours: own, theirs: there }));
    } else if (file.fate === 'joined' && there && (file.ours ?? file.theirs ?? file.base)?.oid !== file.base?.oid) {
      merge(file, () => ({ ...inputs(true), [file.ours ? 'theirs' : 'ours']: there }));
    }
  }
  return results;
}

/** Gives a version's text with its links pointed at where their files end, if any has to change. */
function relinker(
  { layout, resolvers }: Merging,
  files: TracedFile[],
  draft: Draft,
  after: Resolver,
): (version: Version, side: keyof Sides<Version>, path: string, keepWords: boolean) => string | undefined {
  const moves = mapSides(resolvers, (_, side) => {
    const moved = files.flatMap((file): [string, string][] => (file[side] ? [[file[side].path, file.path]] : []));
    return new Map(moved.filter(([from, to]) => from !== to));
  });
  return (version, side, path, keepWords) => {
    const text = textOfVersion(version);
    if (text === undefined || !isVisible(path) || layout.kindOf(path) === 'source') return undefined;
    const from = version.path;
    const before = resolvers[side];
    // A link to a file that is gone has nowhere to go.
    const reachable: Resolver = {
      ...before,
      resolve(target: string, note: string): string | undefined {
        const file = before.resolve(target, note);
        return file && after.find(moves[side].get(file) ?? file) ? file : undefined;
      },
    };
    const move = {
      before: reachable,
      after,
      moves: moves[side],
      from,
      path,
      keepWords,
      onlyBroken: path === layout.log,
    };
    const splices = isNote(path)
      ? noteSplices(text, move, path === layout.index)
      : path.endsWith('.canvas')
        ? canvasSplices(text, move)
        : [];
    if (splices.length === 0) return undefined;
    const mended = splice(text, splices);
    draft.keepAuthors({ path: from, text }, { path, text: mended });
    return mended;
  };
}

function mergeVersions(
  { layout, decide }: Merging,
  file: TracedFile,
  inputs: (keepWords: boolean) => Sides<Merged | undefined>,
): { kept: Merged; aside?: Merged } {
  const { path } = file;
  const textsOf = (sides: Sides<Merged | undefined>): Sides<string | undefined> =>
    mapSides(sides, (own) => (own ? (own.text ?? textOfVersion(own.version)) : ''));
  const sides = inputs(false);
  const { ours, theirs } = sides;
  if (!ours || !theirs) return { kept: (ours ?? theirs) as Merged };
  const mode = latest(mapSides(sides, (own) => own?.version.mode)) ?? theirs.version.mode;
  const only = (own: Merged): { kept: Merged } => ({ kept: { ...own, version: { ...own.version, mode } } });
  const oids = mapSides(sides, (own) => (own?.blended ? own.text : own?.version.oid) ?? '');
  const isRepeatedEntry = path === layout.log && oids.ours !== oids.base && oids.ours === oids.theirs;
  const side = isRepeatedEntry ? undefined : changedSide(oids);
  if (side) return only(side === 'ours' ? ours : theirs);
  // Two copies of one source, which differ in their properties at most.
  if (!sides.base && layout.kindOf(path) === 'source' && !layout.isDailyNote(path)) return only(theirs);

  const texts = textsOf(sides);
  if (isText(texts)) {
    const blended = [texts.ours, texts.theirs];
    const isOwnState = path.startsWith('.wiki/state/');
    if (isOwnState || (isNote(path) && isVisible(path))) {
      const attempt = (own: Sides<string | undefined>, resolveConflict: ConflictResolver): string =>
        mergeNote(layout, path, isText(own) ? own : texts, resolveConflict);
      // A move may have left a link its old words as a label, and then ours must be mended likewise to match.
      const text =
        withoutClash((resolveConflict) => attempt(texts, resolveConflict)) ??
        withoutClash((resolveConflict) => attempt(textsOf(inputs(true)), resolveConflict)) ??
        attempt(texts, (clash) => (isOwnState ? 'both' : decide(file, clash)));
      return only({ ...theirs, text, blended });
    }
    const text = isObsidianSettings(path)
      ? mergeSettings(texts)
      : mergeText(texts.base, texts.theirs, texts.ours, { keepBothInsertions: /(^|\/)\.git\w+$/.test(path) });
    if (text !== undefined && parses(path, text)) return only({ ...theirs, text, blended });
  }
  const choice = decide(file, isText(texts) ? texts : oids);
  return choice === 'both' ? { kept: theirs, aside: ours } : { kept: choice === 'ours' ? ours : theirs };
}

function isText(texts: Sides<string | undefined>): texts is Sides<string> {
  return Object.values(texts).every((text) => text !== undefined);
}

/** Lines that merge cleanly can still break a settings file or a canvas. */
function parses(path: string, text: string): boolean {
  try {
    if (/\.(ya?ml|base)$/.test(path)) readYaml(text);
    if (/\.(json|canvas)$/.test(path)) JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function isObsidianSettings(path: string): boolean {
  return /^\.obsidian\/[^/]+\.json$/.test(path);
}

/**
 * Obsidian rewrites its settings as it is used, so they must not stop a sync. Lists, such as the excluded files, are
 * united, and a setting that both sides changed is ours. Undefined if a side is not JSON.
 */
function mergeSettings(texts: Sides<string>): string | undefined {
  try {
    return JSON.stringify(mergeValues(mapSides(texts, (text) => JSON.parse(text || 'null'))), undefined, 2);
  } catch {
    return undefined;
  }
}

function mergeValues(values: Sides<unknown>): unknown {
  const side = changedSide(values, isDeepStrictEqual);
  if (side) return values[side];
  const { base, ours, theirs } = values;
  if (Array.isArray(ours) && Array.isArray(theirs))
    return mergeLists({ base: Array.isArray(base) ? base : [], ours, theirs });
  if (![ours, theirs].every((value) => value instanceof Object && !Array.isArray(value))) return ours ?? theirs;
  const fields = mapSides(values, (value) => new Map(Object.entries(value ?? {})));
  const keys = [...new Set([...fields.theirs.keys(), ...fields.ours.keys()])];
  return Object.fromEntries(keys.map((key) => [key, mergeValues(mapSides(fields, (own) => own.get(key)))]));
}
