import { existsSync, lstatSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, WikiError } from '../errors.ts';
import type { Session } from '../run/session.ts';
import { linkOnPath, readSettings, removeEmptyFolders, writeWhole } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import { digest, pathInVault, type Vault } from '../vault/vault.ts';

export interface ExportFile {
  path: string;
  /** A function, so that large attachments are not all in memory at once. */
  content(): string | Uint8Array;
}

/** The paths are relative to the folder that was written to. */
export interface Written {
  /** Absolute. */
  out: string;
  written: string[];
  unchanged: number;
  removed: string[];
  /** No longer part of the export, but edited since it was made, and so left alone. */
  kept: string[];
}

const HASH_LENGTH = 24;
const IN_THE_WAY = 'in the way';

/** Makes a folder hold an export. `name` tells it from other exports there. */
export function writeFolder(session: Session, out: string, name: string, files: ExportFile[]): Written {
  const folder = realPathOf(resolve(session.cwd, out));
  for (const { path } of files) refuseInVault(session.vault, join(folder, path), false);
  return { out: folder, ...replaceFiles(session, folder, name, files) };
}

export function writeSingle(session: Session, out: string, text: string): Written {
  const given = resolve(session.cwd, out);
  const [folder, path] = [realPathOf(dirname(given)), basename(given)];
  const file = join(folder, path);
  if (/[/\\]$/.test(out) || path === MANIFEST || statOf(file)?.isDirectory())
    throw new WikiError('bad-usage', `This format is one file, and ${out} cannot be it.`, 'Give --out a file name.');
  refuseInVault(session.vault, file, true);
  return { out: file, ...replaceFiles(session, folder, `file:${path}`, [{ path, content: () => text }]) };
}

/** Everything is checked before anything is written. */
function replaceFiles({ dryRun }: Session, folder: string, name: string, files: ExportFile[]): Omit<Written, 'out'> {
  if (statOf(folder)?.isDirectory() === false)
    throw new WikiError('export-conflict', `${folder} is a file, and not a folder.`, 'Choose another --out.');
  const manifest = readManifest(folder);
  const before: Made = manifest.get(name) ?? new Map();
  const others = [...manifest].filter(([other]) => other !== name).map(([, made]) => made);
  const madeBy = (exports: Made[], path: string, hash = ''): boolean =>
    exports.some((made) => made.get(path)?.includes(hash));
  const planned = files.map((file) => {
    const found = hashOnDisk(folder, file.path);
    const isOwn = found === undefined || madeBy([before, ...others], file.path, found);
    return { ...file, found, isOwn, hash: digest(file.content(), HASH_LENGTH) };
  });
  const foreign = planned.filter(({ isOwn, found, hash }) => !isOwn && found !== hash).map(({ path }) => path);
  if (foreign.length > 0) throw conflict(folder, foreign, before);

  const wanted = new Set(files.map(({ path }) => path));
  const stale = [...before.keys()]
    .filter((path) => !wanted.has(path) && !others.some((made) => made.has(path)))
    .map((path) => ({ path, found: hashOnDisk(folder, path) }))
    .filter(({ found }) => found !== undefined);
  const removed = stale.filter(({ path, found }) => madeBy([before], path, found)).map(({ path }) => path);
  const kept = stale.filter(({ path, found }) => !madeBy([before], path, found)).map(({ path }) => path);
  // A page renamed in case alone is the same file on some disks, so it is written again once the old name has gone.
  const going = new Set(removed.map((path) => path.toLowerCase()));
  const changed = planned.filter(({ path, found, hash }) => found !== hash || going.has(path.toLowerCase()));
  if (!dryRun) {
    // Recorded first, so that an export which is cut short still knows its own files.
    const both = changed.map(({ path, hash }): [string, string[]] => [path, [...(before.get(path) ?? []), hash]]);
    writeManifest(folder, manifest.set(name, new Map([...before, ...both])));
    for (const path of removed) rmSync(join(folder, path), { force: true });
    removeEmptyFolders(folder, removed);
    for (const { path, content } of changed) writeWhole(join(folder, path), content());
    const own = planned.filter(({ isOwn }) => isOwn).map(({ path, hash }): [string, string[]] => [path, [hash]]);
    writeManifest(folder, manifest.set(name, new Map(own)));
  }
  return { written: changed.map(({ path }) => path), unchanged: files.length - changed.length, removed, kept };
}

function statOf(file: string): ReturnType<typeof lstatSync> {
  return lstatSync(file, { throwIfNoEntry: false });
}

/** A link, a folder, or a file where a folder must be, equals no hash. */
function hashOnDisk(folder: string, path: string): string | undefined {
  if (linkOnPath(folder, path)) return IN_THE_WAY;
  try {
    const stats = lstatSync(join(folder, path));
    return stats.isFile() ? digest(readFileSync(join(folder, path)), HASH_LENGTH) : IN_THE_WAY;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    if (codeOf(error) === 'ENOTDIR') return IN_THE_WAY;
    throw error;
  }
}

function conflict(folder: string, [first = '', ...more]: string[], before: Made): WikiError {
  const why = before.has(first) ? 'has been edited since it was exported' : 'was not made by this export';
  const others = more.length > 0 ? ` The same goes for ${more.length} more, such as ${more[0]}.` : '';
  return new WikiError(
    'export-conflict',
    `${join(folder, first)} ${why}, so nothing was written.${others}`,
    'Move or delete it, or choose another --out.',
  );
}

/** With the links resolved in as much of it as exists. */
function realPathOf(file: string): string {
  if (existsSync(file)) return realpathSync(file);
  return file === dirname(file) ? file : join(realPathOf(dirname(file)), basename(file));
}

/** Copies would be read as notes and sources, and would capture links. Obsidian does not look in a dot-folder. */
function refuseInVault(vault: Vault, file: string, isSingle: boolean): void {
  const path = pathInVault(vault, file);
  if (path === undefined) return;
  const isOwnFolder = /^\.(git|wiki|obsidian)\//i.test(path);
  const isUnseen = /(^|\/)\./.test(path) || (isSingle && !isNote(path) && vault.layout.kindOf(path) === 'attachment');
  if (isUnseen && !isOwnFolder) return;
  throw new WikiError(
    'export-in-vault',
    `The export would put ${path} into the vault.`,
    'Choose an --out outside the vault, or a dot-folder in it such as .site.',
  );
}

const MANIFEST = '.wiki-export.json';

/** For each file, the hashes that it may have and still be the export's. There are two only while it is replaced. */
export type Made = Map<string, string[]>;

/** What each export has made in one folder. Several may share it. */
export type Manifest = Map<string, Made>;

function readManifest(folder: string): Manifest {
  const file = join(folder, MANIFEST);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats) return new Map();
  const manifest = stats.isFile() ? parse(readSettings(file) ?? '') : undefined;
  if (manifest) return manifest;
  throw new WikiError(
    'bad-manifest',
    `${file} is not the record of an export, so wiki cannot tell which files there are its own.`,
    'Restore that file, or export to an empty folder.',
  );
}

/** The manifest may have come with a clone, so a path in it that leaves the folder, or is hidden, counts for nothing. */
function parse(json: string): Manifest | undefined {
  const isInside = (path: string): boolean => path.split(/[/\\]/).every((part) => /^[^.\0][^\0]*$/.test(part));
  const madeIn = (name: string, files: object): Made =>
    new Map(
      Object.entries(files).flatMap(([path, hashes]): [string, string[]][] =>
        isInside(path) || (name === `file:${path}` && !/[/\\]/.test(path)) ? [[path, String(hashes).split(' ')]] : [],
      ),
    );
  try {
    const { version, exports }: { version: unknown; exports: Record<string, object> } = JSON.parse(json);
    if (version !== 1) return undefined;
    return new Map(Object.entries(exports).map(([name, files]) => [name, madeIn(name, files)]));
  } catch {
    return undefined;
  }
}

function writeManifest(folder: string, manifest: Manifest): void {
  const exports = [...manifest]
    .filter(([, made]) => made.size > 0)
    .map(([name, made]) => [name, Object.fromEntries([...made].map(([path, hashes]) => [path, hashes.join(' ')]))]);
  const file = join(folder, MANIFEST);
  if (exports.length === 0) rmSync(file, { force: true });
  else writeWhole(file, `${JSON.stringify({ version: 1, exports: Object.fromEntries(exports) }, null, 1)}\n`);
}
