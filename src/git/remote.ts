import { interrupted, WikiError } from '../errors.ts';
import { headRef, refOnDisk } from './commits.ts';
import type { Repository } from './repository.ts';
import { askGit, type GitResult, git, startGit } from './run.ts';

/** Credential helpers and ssh agents still answer. */
const NO_PROMPTS = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  GCM_INTERACTIVE: 'never',
};
const LOST_RACE =
  /\[rejected\]|cannot lock ref|failed to (update ref|lock)|incorrect old value|reference already exists/;
const SAFE = 'Your work is committed here, and the next `wiki sync` sends it.';

/** The branch of a remote that the current branch is shared through. */
export interface Upstream {
  remote: string;
  branch: string;
  localBranch: string;
  /** Whether git's config says so yet. */
  isSet: boolean;
}

export interface RemoteBranch extends Upstream {
  repository: Repository;
  /** Move no ref. */
  dryRun?: boolean;
  /** Somebody is there to type a password. */
  mayPrompt: boolean;
  signal?: AbortSignal;
  /** For each fetch and push. */
  timeoutSeconds: number;
}

/** The branch's upstream, else its namesake on `origin` or the only remote. Nothing if there is no remote. */
export async function findUpstream(repository: Repository): Promise<Upstream | undefined> {
  const settings = await remoteSettings(repository);
  const remotes = [
    ...new Set([...settings.keys()].flatMap((key) => /^remote\.(.+)\.\w+$/.exec(key)?.[1] ?? [])),
  ].sort();
  if (remotes.length === 0) return undefined;
  const head = headRef(repository) ?? (await askGit(repository, ['symbolic-ref', '--quiet', 'HEAD']));
  const localBranch = head?.replace('refs/heads/', '');
  if (!localBranch)
    throw new WikiError('no-branch', 'No branch is checked out, so there is none to sync.', 'Run `git switch BRANCH`.');
  const [named, merged] = ['remote', 'merge'].map((key) => settings.get(`branch.${localBranch}.${key}`));
  const isSet = Boolean(named && merged && remotes.includes(named));
  const remote = isSet ? named : remotes.length === 1 ? remotes[0] : remotes.find((name) => name === 'origin');
  if (!remote) {
    const message = `There are several remotes (${remotes.join(', ')}), and ${localBranch} follows none.`;
    throw new WikiError('no-upstream', message, `Choose one with \`git push -u REMOTE ${localBranch}\`.`);
  }
  const branch = (isSet && merged?.replace('refs/heads/', '')) || localBranch;
  // As with `git push`: a branch that was started from origin/main must not land there unasked.
  if (branch !== localBranch && settings.get('push.default') !== 'upstream') {
    throw new WikiError(
      'no-upstream',
      `${localBranch} follows ${remote}/${branch}, which has another name, so nothing was sent.`,
      `To share it under its own name, run \`git branch --unset-upstream\`. To send it to ${branch}, run \`git config push.default upstream\`.`,
    );
  }
  return { remote, branch, localBranch, isSet };
}

/** What git's config says of remotes, branches and pushing. The last value of a key counts, as it does for git. */
async function remoteSettings(repository: Repository): Promise<Map<string, string>> {
  const listing = await askGit(repository, ['config', '-z', '--get-regexp', '^(remote|branch|push)\\.']);
  return new Map(
    [...(listing ?? '').matchAll(/([^\0\n]+)\n([^\0]*)/g)].map(([, key = '', value = '']) => [key, value]),
  );
}

function trackingRef({ remote, branch }: Upstream): string {
  return `refs/remotes/${remote}/${branch}`;
}

export async function setUpstream({ repository, remote, branch, localBranch }: RemoteBranch): Promise<void> {
  await git(repository, ['config', `branch.${localBranch}.remote`, remote]);
  await git(repository, ['config', `branch.${localBranch}.merge`, `refs/heads/${branch}`]);
}

/** The remote branch's latest commit, or nothing if the remote has no such branch yet. A dry run moves no ref. */
export async function fetchBranch(connection: RemoteBranch): Promise<string | undefined> {
  const { dryRun, repository, remote, branch } = connection;
  const ref = dryRun ? 'FETCH_HEAD' : trackingRef(connection);
  const refspec = dryRun ? `refs/heads/${branch}` : `+refs/heads/${branch}:${ref}`;
  const args = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--refmap=', '--', remote, refspec];
  let result = await reach(connection, args);
  // Another sync of this clone was fetching too.
  if (LOST_RACE.test(result.said)) result = await reach(connection, args);
  if (result.ok) return refOnDisk(repository, ref) ?? (await git(repository, ['rev-parse', '--verify', ref])).trim();
  if (/couldn't find remote ref/i.test(result.said)) return undefined;
  throw unreachable(connection, result);
}

/** Returns false if somebody else pushed first. It never forces. */
export async function pushCommit(connection: RemoteBranch, commit: string): Promise<boolean> {
  const { remote, branch } = connection;
  const result = await reach(connection, ['push', '--porcelain', '--', remote, `${commit}:refs/heads/${branch}`]);
  if (result.ok || LOST_RACE.test(result.said)) return result.ok;
  if (!/\[remote rejected\]|failed to push some refs/.test(result.said)) throw unreachable(connection, result);
  throw new WikiError(
    'push-refused',
    `The push to ${remote}/${branch} was refused:\n${result.said}`,
    'Your work is committed here. If the branch is protected, push to another and open a pull request.',
  );
}

async function reach(connection: RemoteBranch, args: string[]): Promise<GitResult> {
  const { repository, remote, timeoutSeconds, mayPrompt } = connection;
  const limit = AbortSignal.timeout(Math.min(timeoutSeconds * 1000, 2 ** 31 - 1));
  const signal = AbortSignal.any([limit, ...(connection.signal ? [connection.signal] : [])]);
  const result = await startGit(repository, args, { signal, detached: !mayPrompt, env: mayPrompt ? {} : NO_PROMPTS })
    .done;
  if (result.ok) return result;
  if (connection.signal?.aborted) throw interrupted();
  if (!limit.aborted) return result;
  const message = `git ${args[0]} had not finished with ${remote} after ${timeoutSeconds} s.`;
  throw new WikiError('remote-timeout', message, `${SAFE} On a slow line, raise --timeout.`);
}

function unreachable({ remote }: RemoteBranch, { said }: GitResult): WikiError {
  const hint = /authentication|permission denied|could not read (username|password)|host key|\b40[13]\b/i.test(said)
    ? 'Without a terminal, git needs a credential helper or an ssh key that asks nothing.'
    : 'Check the connection and `git remote -v`.';
  return new WikiError('remote-failed', `${remote} could not be reached:\n${said}`, `${hint} ${SAFE}`);
}

/** Whether the branch has an upstream, and no commit that the upstream lacks. */
export async function isPublished(repository: Repository): Promise<boolean> {
  return (await askGit(repository, ['rev-list', '--count', '@{upstream}..HEAD', '--'])) === '0';
}
