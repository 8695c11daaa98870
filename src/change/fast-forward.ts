import { lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WikiError } from '../errors.ts';
import { pathsFile, restoreFiles, startFastForward, unstage } from '../git/commit.ts';
import { headCommit } from '../git/commits.ts';
import type { Repository } from '../git/repository.ts';
import { clearLocksOfKilledRun, isRunning } from '../git/stale-locks.ts';
import { isSameVersion, objectIdsOnDisk, readTree } from '../git/trees.ts';
import { readBytes, writeWhole } from '../vault/files.ts';
import { localPath, type Vault } from '../vault/vault.ts';
import { tidyFolders } from './journal.ts';

const ORPHAN_MS = 60_000;

interface Intent {
  from: string;
  to: string;
  pid?: number;
}

/** Exists only while a sync has git at work on the vault, or after one was killed there. */
export function syncFolder(vault: Vault): string {
  return localPath(vault, 'syncing');
}

const intentFile = (vault: Vault): string => join(syncFolder(vault), 'forward.json');

/**
 * Moves the branch and the files to a later commit. Git checks first that no edit is in the way, and then changes
 * nothing: its reason is returned. The caller holds the lock.
 */
export async function fastForward(
  vault: Vault,
  repository: Repository,
  from: string,
  to: string,
): Promise<string | undefined> {
  const note = (intent: Intent): void => writeWhole(intentFile(vault), JSON.stringify(intent));
  writeWhole(pathsFile(syncFolder(vault)), '');
  note({ from, to });
  const { pid, done } = startFastForward(repository, to);
  note({ from, to, pid });
  const { ok, said } = await done;
  const isUntouched = /would be overwritten|would lose untracked|index\.lock|not possible to fast-forward/i.test(said);
  if (ok || isUntouched) rmSync(syncFolder(vault), { recursive: true, force: true });
  else {
    note({ from, to });
    await settleSync(vault, repository);
  }
  return ok ? undefined : said || 'git was stopped.';
}

/** After a sync was killed: clears its git's locks, and takes back a half-done checkout. The caller holds the lock. */
export async function settleSync(vault: Vault, repository: Repository): Promise<void> {
  const folder = syncFolder(vault);
  const stats = lstatSync(pathsFile(folder), { throwIfNoEntry: false });
  if (!stats) return;
  const intent: Intent | undefined = JSON.parse(readBytes(intentFile(vault))?.toString() || 'null') ?? undefined;
  // After so long, the number may be another program's.
  while (intent?.pid && Date.now() - stats.mtimeMs < 10 * ORPHAN_MS && isRunning(intent.pid)) {
    if (Date.now() - stats.mtimeMs > ORPHAN_MS) {
      const hint = 'Wait for it, or for its hook, to finish, then try again.';
      throw new WikiError('git-locked', 'The git merge of an interrupted sync is still running.', hint);
    }
    await sleep(20);
  }
  await clearLocksOfKilledRun(repository, folder);
  if (intent && (await headCommit(repository)) === intent.from) await takeBack(vault, repository, intent);
  rmSync(folder, { recursive: true, force: true });
}

/** Restores the files that are as the merge would leave them, or were caught half written. Edited ones stay. */
async function takeBack(vault: Vault, repository: Repository, { from, to }: Intent): Promise<void> {
  const { root } = repository;
  const [before, after] = [await readTree(repository, from), await readTree(repository, to)];
  const paths = [...new Set([...before.keys(), ...after.keys()])].filter(
    (path) => !isSameVersion(before.get(path), after.get(path)),
  );
  const statsOf = (path: string): ReturnType<typeof lstatSync> =>
    lstatSync(join(root, path), { throwIfNoEntry: false });
  const present = paths.filter((path) => statsOf(path)?.isFile() && !path.includes('\n'));
  const oids = await objectIdsOnDisk(repository, present);
  const written = new Set(present.filter((path, at) => oids[at] === after.get(path)?.oid));
  const touched = paths.filter((path) => written.has(path) || !statsOf(path)?.size);
  await unstage(repository, syncFolder(vault), paths);
  const added = touched.filter((path) => !before.has(path));
  for (const path of added) rmSync(join(root, path), { force: true });
  tidyFolders(vault, added);
  await restoreFiles(
    repository,
    touched.filter((path) => before.has(path)),
  );
}
