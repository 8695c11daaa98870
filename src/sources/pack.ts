import { zipSync } from 'fflate';
import { checkCount, LIMITS } from './failures.ts';

/**
 * A zip whose bytes depend only on the paths and contents, so that the same folder is always the same source.
 * It is not compressed, because compressors differ between versions and git compresses it anyway.
 */
export function packFolder(files: Map<string, Uint8Array>): Uint8Array {
  checkCount('The folder', files.size, 'files', LIMITS.archiveEntries);
  const entries = [...files]
    .map(([path, bytes]) => [path.normalize('NFC').replaceAll('\\', '/'), bytes] as const)
    .filter(([path]) => !/(^|\/)(\.[^/]*|thumbs\.db|desktop\.ini)(\/|$)/i.test(path))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return packParts(entries);
}

export function packParts(entries: (readonly [string, Uint8Array])[]): Uint8Array {
  // A zip holds local times, so a local time is what is the same in every zone.
  return zipSync(Object.fromEntries(entries), { level: 0, mtime: new Date(2000, 0, 1, 12) });
}
