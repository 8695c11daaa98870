import { isAscii, isUtf8 } from 'node:buffer';
import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, WikiError } from '../errors.ts';
import { asWindows1252 } from '../text/code-page.ts';
import { composedName, listFolder, refuseNotDownloaded, renameFile } from './disk.ts';

export function readBytes(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** At most this many bytes from the start of a file, or nothing if it is missing. */
export function readStart(file: string, size: number): Buffer | undefined {
  const length = Math.min(size, statSync(file, { throwIfNoEntry: false })?.size ?? 0);
  if (length === 0) return undefined;
  const bytes = Buffer.alloc(length);
  const handle = openSync(file, 'r');
  try {
    return bytes.subarray(0, readSync(handle, bytes));
  } finally {
    closeSync(handle);
  }
}

/** The text of a file that will only be read, however an editor saved it. */
export function looseText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  if (bytes[0] === 0xfe && bytes[1] === 0xff && bytes.length % 2 === 0) {
    return Buffer.from(bytes).swap16().toString('utf16le');
  }
  return utf8Text(bytes) ?? asWindows1252(bytes.toString('latin1'));
}

/** Nothing for bytes that are not UTF-8. */
export function utf8Text(bytes: Buffer): string | undefined {
  // Plain ASCII needs no decoding, which Node 20 is slow at.
  if (isAscii(bytes)) return bytes.toString('latin1');
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** A settings file, without its BOM. */
export function readSettings(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && looseText(bytes).replace(/^\uFEFF/, '');
}

/** A note of the vault, for reading only. A note behind a symbolic link is not the vault's. */
export function readNote(root: string, path: string): string | undefined {
  const bytes = linkOnPath(root, path) ? undefined : readBytes(join(root, path));
  return bytes && looseText(bytes);
}

/** A note that is about to be edited. Its text turns back into the very same bytes, or it is refused. */
export function readEditable(root: string, path: string): string | undefined {
  refuseLinks(root, path);
  const bytes = readBytes(join(root, path));
  if (!bytes) refuseNotDownloaded(root, path);
  if (bytes && !isUtf8(bytes)) {
    throw new WikiError(
      'not-utf8',
      `${path} is not UTF-8, so editing it could damage it.`,
      'Save it as UTF-8 and try again.',
    );
  }
  return bytes?.toString('utf8');
}

/** The first symbolic link on the way to `path`, which could lead out of the vault. */
export function linkOnPath(root: string, path: string): string | undefined {
  let walked = '';
  for (const part of path.split('/')) {
    walked = walked ? `${walked}/${part}` : part;
    const stats = lstatSync(join(root, walked), { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) return walked;
    if (!stats?.isDirectory()) return undefined;
  }
  return undefined;
}

export function refuseLinks(root: string, path: string): void {
  const link = linkOnPath(root, path);
  if (link) {
    throw new WikiError(
      'symlink',
      `${link} is a symbolic link, and wiki does not follow those.`,
      'Replace it with the real file or folder.',
    );
  }
}

/** Writes one of wiki's own working files whole or not at all. Notes go through the transaction instead. */
export function writeWhole(file: string, content: string | Uint8Array): void {
  mkdirSync(dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content);
    renameFile(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** The names in a folder, latest first. */
export function newestFirst(folder: string): string[] {
  const changed = (name: string): number => statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return namesIn(folder)
    .map((name) => ({ name, time: changed(name) }))
    .sort((a, b) => b.time - a.time)
    .map(({ name }) => name);
}

export function keepNewest(folder: string, count: number): void {
  for (const name of newestFirst(folder).slice(count)) rmSync(join(folder, name), { recursive: true, force: true });
}

export function foldersIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.isFile() && !entry.name.startsWith('.'))
      .map(({ name }) => composedName(folder, name));
  } catch {
    return [];
  }
}

export function sameBytes(a: Buffer | undefined, b: Buffer | undefined): boolean {
  return a && b ? a.equals(b) : a === b;
}

export function isOnDisk(root: string, path: string): boolean {
  return lstatSync(join(root, path), { throwIfNoEntry: false }) !== undefined;
}

/** The names in a folder. One that is missing or cannot be read has none. */
export function namesIn(folder: string): string[] {
  try {
    return listFolder(folder);
  } catch {
    return [];
  }
}

/** Removes the folders that these files' going has left empty, except those that are to `stay`. */
export function removeEmptyFolders(root: string, paths: string[], stay: string[] = []): void {
  for (let folder of new Set(paths.map(dirname))) {
    try {
      for (; folder !== '.' && !stay.includes(folder); folder = dirname(folder)) rmdirSync(join(root, folder));
    } catch {
      // It holds something else.
    }
  }
}
