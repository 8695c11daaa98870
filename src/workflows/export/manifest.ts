import { lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { WikiError } from '../../errors.ts';
import { readSettings, writeWhole } from '../../vault/files.ts';

export const MANIFEST = '.wiki-export.json';

/** For each file, the hashes that it may have and still be the export's. There are two only while it is replaced. */
export type Made = Map<string, string[]>;

/** What each export has made in one folder. Several may share it. */
export type Manifest = Map<string, Made>;

export function readManifest(folder: string): Manifest {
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

export function writeManifest(folder: string, manifest: Manifest): void {
  const exports = [...manifest]
    .filter(([, made]) => made.size > 0)
    .map(([name, made]) => [name, Object.fromEntries([...made].map(([path, hashes]) => [path, hashes.join(' ')]))]);
  const file = join(folder, MANIFEST);
  if (exports.length === 0) rmSync(file, { force: true });
  else writeWhole(file, `${JSON.stringify({ version: 1, exports: Object.fromEntries(exports) }, null, 1)}\n`);
}
