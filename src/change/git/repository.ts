import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { WikiError } from '../../errors.ts';
import { git, gitError, literal, tryGit } from './run.ts';

export interface Repository {
  /** The vault, where git is run. It may be a subfolder of the work tree. */
  root: string;
  gitFolder: string;
  /** The vault's path in the work tree, ending in `/`, or empty. */
  prefix: string;
}

export async function findRepository(root: string): Promise<Repository | undefined> {
  const args = ['rev-parse', '--git-dir', '--show-prefix'];
  const result = await tryGit(root, args);
  if (!result.ok && /safe\.directory/.test(result.said)) throw gitError(args, result);
  const [gitFolder = '', prefix = ''] = result.out.toString().split('\n');
  return result.ok ? { root, gitFolder: resolve(root, gitFolder), prefix } : undefined;
}

export async function requireRepository(root: string): Promise<Repository> {
  const repository = await findRepository(root);
  if (repository) return repository;
  throw new WikiError(
    'no-git',
    'The vault is not in a git repository, so a run could not be recorded or undone.',
    'Run `wiki init` in the vault. It changes no note.',
  );
}

const UNFINISHED = {
  MERGE_HEAD: 'merge',
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
};

/** A commit made in the middle of one of these would end up inside it. */
export function refuseUnfinishedMerge({ gitFolder }: Repository): void {
  for (const [file, operation] of Object.entries(UNFINISHED)) {
    if (existsSync(join(gitFolder, file))) {
      throw new WikiError(
        'merge-in-progress',
        `A git ${operation} is in progress, so nothing was written.`,
        `Finish it (\`git ${operation} --continue\`) or abandon it (\`git ${operation} --abort\`), then try again.`,
      );
    }
  }
}

export type FileState = 'untracked' | 'ignored' | 'conflicted' | 'edited';

/** The files that differ from the last commit, among `paths` or in the whole vault. */
export async function uncommitted({ root, prefix }: Repository, paths?: string[]): Promise<Map<string, FileState>> {
  if (paths?.length === 0) return new Map();
  const scope = paths && paths.join().length < 8000 ? paths.map(literal) : ['.'];
  // With `--branch` there is always output. Without any, simple-git waits 50 ms.
  const args = [
    '--no-optional-locks',
    'status',
    '--porcelain',
    '-z',
    '--branch',
    '--no-ahead-behind',
    '--no-renames',
    '-uall',
  ];
  const output = await git(root, [...args, ...(paths ? ['--ignored'] : []), '--', ...scope]);
  const wanted = paths && new Set(paths);
  const states = new Map<string, FileState>();
  for (const line of output.split('\0').slice(1, -1)) {
    const [code, path] = [line.slice(0, 2), line.slice(3 + prefix.length)];
    const state =
      code === '??' ? 'untracked' : code === '!!' ? 'ignored' : /U|AA|DD/.test(code) ? 'conflicted' : 'edited';
    if (!wanted || wanted.has(path)) states.set(path, state);
  }
  return states;
}

export async function headCommit({ root }: Repository): Promise<string | undefined> {
  const result = await tryGit(root, ['rev-parse', '--verify', 'HEAD']);
  return result.ok ? result.out.toString().trim() : undefined;
}

/** The contents of `commit:path` pairs, in one call. A file that the commit lacks is undefined. */
export async function filesAt(
  { root, prefix }: Repository,
  wanted: [commit: string, path: string][],
): Promise<(Buffer | undefined)[]> {
  if (wanted.length === 0) return [];
  const args = ['cat-file', '--batch'];
  const result = await tryGit(
    root,
    args,
    wanted.map(([commit, path]) => `${commit}:${prefix}${path.replaceAll('\n', '?')}\n`).join(''),
  );
  if (!result.ok) throw gitError(args, result);
  let at = 0;
  return wanted.map(() => {
    const lineEnd = result.out.indexOf(10, at);
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)$/.exec(result.out.toString('utf8', at, lineEnd)) ?? [];
    at = size === undefined ? lineEnd + 1 : lineEnd + Number(size) + 2;
    return type === 'blob' ? result.out.subarray(lineEnd + 1, at - 1) : undefined;
  });
}

/** The latest commit that changed a file. */
export async function lastCommitOf({ root }: Repository, path: string, upTo = 'HEAD'): Promise<string | undefined> {
  const result = await tryGit(root, ['rev-list', '-1', upTo, '--', literal(path)]);
  return result.out.toString().trim() || undefined;
}
