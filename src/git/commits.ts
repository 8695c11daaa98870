import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readSettings } from '../vault/files.ts';
import type { Repository } from './repository.ts';
import { askGit, git, literal, tryGit } from './run.ts';

/** The commit that a name such as `HEAD~2` means, if any. */
export function commitNamed(repository: Repository, name: string): Promise<string | undefined> {
  return askGit(repository, ['rev-parse', '--verify', `${name}^{commit}`]);
}

export async function headCommit(repository: Repository): Promise<string | undefined> {
  const branch = headRef(repository);
  return (branch && refOnDisk(repository, branch)) || commitNamed(repository, 'HEAD');
}

/** The branch that is checked out, as `refs/heads/main`, where git's files say so plainly. A reftable's do not. */
export function headRef({ gitFolder }: Repository): string | undefined {
  return /^ref: (refs\/heads\/[^.].*)/.exec(readSettings(join(gitFolder, 'HEAD')) ?? '')?.[1];
}

/** Git's files are far quicker to read than git is to start. Nothing where they do not say plainly. */
export function refOnDisk({ gitFolder }: Repository, ref: string): string | undefined {
  const file = join(gitFolder, ref);
  if (existsSync(file))
    return statSync(file).isFile() ? /^[\da-f]{40,64}$/m.exec(readSettings(file) ?? '')?.[0] : undefined;
  const packed = readSettings(join(gitFolder, 'packed-refs'))?.split('\n');
  return /^[\da-f]{40,64}(?= )/.exec(packed?.find((line) => line.endsWith(` ${ref}`)) ?? '')?.[0];
}

/** The latest commit that changed a file. */
export function lastCommitOf(repository: Repository, path: string, upTo = 'HEAD'): Promise<string | undefined> {
  return askGit(repository, ['rev-list', '-1', upTo, '--', literal(path)]);
}

/** The vault's last commit on this branch at a given time. */
export function commitAt(repository: Repository, time: Date): Promise<string | undefined> {
  const before = `--min-age=${Math.max(0, Math.floor(time.getTime() / 1000))}`;
  return askGit(repository, ['rev-list', '-1', '--first-parent', before, 'HEAD', '--', '.']);
}

export function commonAncestor(repository: Repository, one: string, other: string): Promise<string | undefined> {
  return askGit(repository, ['merge-base', one, other]);
}

/** How many commits `to` has that `from` lacks. */
export async function countCommits(repository: Repository, from: string | undefined, to: string): Promise<number> {
  return from === to ? 0 : Number(await git(repository, ['rev-list', '--count', from ? `${from}..${to}` : to, '--']));
}

/** Whether git is sure that no commit since `from` with a message that matches `pattern` has changed a file. */
export async function isUnchangedBy(
  repository: Repository,
  pattern: string,
  from: string,
  path: string,
): Promise<boolean> {
  return (
    (await askGit(repository, ['rev-list', '--count', `--grep=${pattern}`, `${from}..HEAD`, '--', literal(path)])) ===
    '0'
  );
}

/** Whether one of the latest commits has this text in its message. */
export async function isInRecentMessage(repository: Repository, text: string): Promise<boolean> {
  return (await tryGit(repository, ['log', '-200', '--format=%B', '--no-show-signature'])).out.includes(text);
}

export interface LoggedCommit {
  commit: string;
  date: string;
  message: string;
  files: { path: string; change: 'added' | 'changed' | 'removed' }[];
}

/** The vault's commits whose messages match every pattern, latest first. `only` looks at that one commit alone. */
export async function commitsMatching(
  repository: Repository,
  patterns: string[],
  { limit, only }: { limit?: number; only?: string } = {},
): Promise<LoggedCommit[]> {
  const output = await git(repository, [
    ...['log', '--no-show-signature', '--no-renames', '--relative', '--name-status', '--full-history', '-z'],
    '--format=%x01%H%x02%aI%x02%B%x02',
    '--all-match',
    ...patterns.map((pattern) => `--grep=${pattern}`),
    ...(limit ? [`-${limit}`] : []),
    ...(only ? [`${only}^!`] : []),
    ...['--', '.'],
  ]);
  return output.split('\x01').slice(1).map(parseCommit);
}

function parseCommit(record: string): LoggedCommit {
  const [commit = '', date = '', message = '', names = ''] = record.split('\x02');
  const files = [...names.matchAll(/([AMDT])\0([^\0]+)/g)].map(
    ([, code, path = '']): LoggedCommit['files'][number] => ({
      path,
      change: code === 'A' ? 'added' : code === 'D' ? 'removed' : 'changed',
    }),
  );
  return { commit, date, message, files };
}

/** The latest of the recent commits that has this text in its message. */
export async function latestWithMessage(
  repository: Repository,
  text: string,
): Promise<{ commit: string; parent?: string } | undefined> {
  const options = ['-1', '--format=%H %P', '--no-show-signature', '--fixed-strings', `--grep=${text}`];
  const [commit, parent] = (await askGit(repository, ['log', ...options]))?.split(' ') ?? [];
  return commit ? { commit, parent } : undefined;
}

/** Moves the branch from one commit to another, unless it has moved on. */
export async function replaceHead(repository: Repository, from: string, to: string): Promise<boolean> {
  return (await tryGit(repository, ['update-ref', '-m', 'wiki: make a run whole', 'HEAD', to, from])).ok;
}

/** The last commit, if git's log of the branch shows that it was made straight on `base`. That saves starting git. */
export function onlyCommitSince(repository: Repository, base: string): string | undefined {
  const branch = headRef(repository);
  const head = branch && refOnDisk(repository, branch);
  const moves = head ? (readSettings(join(repository.gitFolder, 'logs', branch)) ?? '').trimEnd() : '';
  const last = moves.slice(moves.lastIndexOf('\n') + 1);
  return last.startsWith(`${base} ${head} `) && last.includes('\tcommit: ') ? head : undefined;
}
