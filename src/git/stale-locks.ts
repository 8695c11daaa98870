import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, WikiError } from '../errors.ts';
import { pathsFile } from './commit.ts';
import { headRef } from './commits.ts';
import type { Repository } from './repository.ts';

/** Git takes its lock as it starts. A lock made later than this after the run started git is somebody else's. */
const START_MS = 2000;
/** How long a lock whose owner is unknown may take to go by itself. */
const SETTLE_MS = 1500;
const ORPHAN_MS = 60_000;

/**
 * After a run was killed: waits for its git, if that lives on, or else removes the locks that its git left.
 * Returns whether any were removed. A lock that is not the run's own is never touched.
 */
export async function clearLocksOfKilledRun(repository: Repository, workFolder: string): Promise<boolean> {
  const { gitFolder } = repository;
  const started = statSync(pathsFile(workFolder), { throwIfNoEntry: false })?.mtimeMs;
  if (started === undefined) return false;
  const age = (name: string): number => {
    const stats = statSync(join(gitFolder, name), { throwIfNoEntry: false });
    return stats ? (stats.birthtimeMs || stats.mtimeMs) - started : Number.NaN;
  };
  const isOurs = (name: string): boolean => age(name) >= 0 && age(name) < START_MS;
  // `git commit --only` names this lock after its process.
  const commitLocks = (): string[] =>
    readdirSync(gitFolder).filter((name) => /^next-index-\d+\.lock$/.test(name) && age(name) >= 0);

  const ownerOf = (name: string): number => Number(name.replace(/\D/g, ''));

  for (let waited = 0; isOurs('index.lock'); waited += 20) {
    const owners = commitLocks().map(ownerOf);
    if (owners.length > 0 ? !owners.some(isRunning) : Date.now() - started > SETTLE_MS) break;
    if (waited > ORPHAN_MS) {
      throw new WikiError(
        'git-locked',
        'The git commit of an interrupted run is still running.',
        'Wait for it, or for its hook, to finish, then try again.',
      );
    }
    await sleep(20);
  }
  // A commit ends by seeing whether git needs tidying. If that lock is left, git never tidies again, and never says so.
  const upkeep = 'objects/maintenance.lock';
  const isAfterOurs = (): boolean => age(upkeep) >= 0 && age(upkeep) < ORPHAN_MS;
  while (isAfterOurs() && Date.now() - started - age(upkeep) < SETTLE_MS) await sleep(20);
  if (isAfterOurs()) rmSync(join(gitFolder, upkeep), { force: true });
  if (!isOurs('index.lock')) {
    // Git removes this one last.
    for (const name of commitLocks()) if (!isRunning(ownerOf(name))) rmSync(join(gitFolder, name), { force: true });
    return false;
  }

  const branch = headRef(repository);
  const locks = [...commitLocks(), 'HEAD.lock', `${branch}.lock`, 'index.lock'].filter((name) => age(name) >= 0);
  for (const name of locks) rmSync(join(gitFolder, name), { force: true });
  return true;
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process that nobody has reaped still answers.
    return !(existsSync('/proc/self/stat') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
