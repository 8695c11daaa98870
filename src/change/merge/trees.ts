import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { filesAt, type Repository } from '../git/repository.ts';
import { git } from '../git/run.ts';

/** A file in a commit. The path is from the vault's root, so it starts with `../` elsewhere in a larger repository. */
export interface Version {
  commit: string;
  path: string;
  mode: string;
  oid: string;
  /** Only once it has been loaded. */
  bytes?: Buffer;
}

export type Tree = Map<string, Version>;

export async function readTree({ root, prefix }: Repository, commit: string): Promise<Tree> {
  const tree: Tree = new Map();
  const listing = await git(root, ['ls-tree', '-r', '-z', '--full-tree', commit]);
  for (const [, mode = '', oid = '', whole = ''] of listing.matchAll(/(\d+) \w+ (\w+)\t([^\0]+)\0/g)) {
    const path = whole.startsWith(prefix) ? whole.slice(prefix.length) : posix.relative(`/${prefix}`, `/${whole}`);
    tree.set(path, { commit, path, mode, oid });
  }
  return tree;
}

export async function loadVersions(repository: Repository, versions: (Version | undefined)[]): Promise<void> {
  const wanted = versions.flatMap((version) => (version && isFile(version) && !version.bytes ? [version] : []));
  const contents = await filesAt(
    { ...repository, prefix: '' },
    wanted.map(({ commit, path }) => [commit, posix.join(repository.prefix, path)]),
  );
  for (const [at, version] of wanted.entries()) version.bytes = contents[at];
}

/** Not a symbolic link or a submodule. */
export function isFile({ mode }: Version): boolean {
  return mode.startsWith('100');
}

export function isSameVersion(a: Version | undefined, b: Version | undefined): boolean {
  return a?.oid === b?.oid && a?.mode === b?.mode;
}

/** Whether Obsidian shows it: it is in the vault, and in no dot-folder. */
export function isVisible(path: string): boolean {
  return !/(^|\/)\./.test(path);
}

/** The text of a loaded version, if it turns back into the same bytes. */
export function textIn(version: Version | undefined): string | undefined {
  const bytes = version?.bytes;
  return bytes && isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : undefined;
}
