// The outlines of lint's last run, and what has become of the files since.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Catalog } from '../catalog/catalog.ts';
import { notesPart } from '../catalog/notes-part.ts';
import { editionOf } from '../catalog/sync.ts';
import { transcriptionsState } from '../catalog/transcriptions.ts';
import { writeWhole } from '../vault/files.ts';
import { targetKey } from '../vault/links.ts';
import { digest } from '../vault/vault.ts';
import { changesSince, type Stamps, stampsOf } from '../vault/walk.ts';
import { lintPart } from './lint-part.ts';
import { type Columns, MARK, Outlines, type Places } from './outlines.ts';

/** The file starts with a digest of the rest, of this length. */
const CHECKSUM = 16;

/** It is one file, which says what it was made from. So of two runs at once, either may be the last to write it. */
interface Snapshot {
  settings: string;
  stamps: Stamps;
  columns: Columns;
}

export interface LastLint {
  /** As they were then, for the files that there were then. */
  earlier: Outlines;
  /** The files that there are now. */
  places: Places;
  /** Those whose outlines are missing, or may no longer hold. */
  due: string[];
  gone: string[];
  /** Makes these the outlines of the last run. */
  save(outlines: Outlines): void;
}

/** With `anew`, nothing that is stored is used. */
export function readLastLint(catalog: Catalog, anew: boolean): LastLint {
  const { vault } = catalog;
  const file = join(vault.cacheFolder, 'outlines');
  const { index, log } = vault.layout;
  // The index is read in every run, and the log in none. Here it matters only that they can be linked to.
  const files = catalog.files.map((each) =>
    each.path === index || each.path === log ? { ...each, size: 0, time: 0 } : each,
  );
  const places: Places = { paths: files.map(({ path }) => path), placeOf: (path) => catalog.placeOf(path) };
  const stamps = stampsOf(files);
  const parts = [notesPart, lintPart];
  const edition = editionOf(catalog.list().cache, parts);
  const versions = parts.map((part) => part.version(vault));
  const settings = digest(JSON.stringify([versions, vault.config, vault.managed, transcriptionsState(vault)]), 16);
  const save = ({ columns }: Outlines): void => {
    if (edition === undefined || edition !== editionOf(catalog.list().cache, parts)) return;
    const bytes = serialize({ settings, stamps, columns } satisfies Snapshot);
    try {
      writeWhole(file, Buffer.concat([Buffer.from(digest(bytes, CHECKSUM)), bytes]));
    } catch {
      // A vault that cannot be written to is looked over whole each time.
    }
  };
  const last = anew ? undefined : snapshotIn(file);
  if (last?.settings !== settings) return { earlier: new Outlines(places), places, due: places.paths, gone: [], save };

  const isSameListing = last.stamps.paths === stamps.paths;
  const earlier = new Outlines(isSameListing ? places : placesIn(last.stamps), last.columns);
  const { changed, gone } = changesSince(last.stamps, stamps, files);
  const edited = changed.map(({ path }) => path);
  // A file that comes or goes changes what the links to its namesakes open.
  const come = edited.filter((path) => earlier.places.placeOf(path) === undefined);
  const names = new Set([...come, ...gone].map(targetKey));
  const contested = names.size > 0 ? earlier.places.paths.filter((path) => names.has(targetKey(path))) : [];
  const affected = [
    ...(names.size > 0 ? earlier.marked(MARK.unsure) : []),
    ...earlier.reaching(contested),
    ...earlier.reaching([...edited, index], MARK.looksInside),
  ];
  return {
    earlier,
    places,
    due: [...new Set([...edited, ...affected])].filter((path) => catalog.file(path)),
    gone,
    save,
  };
}

/** Nothing if it is missing or damaged, or was written by a later Node. */
function snapshotIn(file: string): Snapshot | undefined {
  try {
    const stored = readFileSync(file);
    const bytes = stored.subarray(CHECKSUM);
    return stored.toString('latin1', 0, CHECKSUM) === digest(bytes, CHECKSUM) ? deserialize(bytes) : undefined;
  } catch {
    return undefined;
  }
}

function placesIn(stamps: Stamps): Places {
  const paths = stamps.paths ? stamps.paths.split('\0') : [];
  const places = new Map(paths.map((path, at) => [path, at]));
  return { paths, placeOf: (path) => places.get(path) };
}
