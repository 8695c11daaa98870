import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WikiError } from '../../errors.ts';
import type { FileChange } from '../draft.ts';
import { importCommit } from './import.ts';
import { headCommit, type Repository, uncommitted } from './repository.ts';
import { git, tryGit } from './run.ts';

/** Makes a new branch with one commit on top of the current one, without touching the work tree or git's index. */
export async function commitOnBranch(
  repository: Repository,
  branch: string,
  message: string,
  changes: FileChange[],
  included: string[],
): Promise<string> {
  const { root } = repository;
  if ((await tryGit(root, ['rev-parse', '--verify', `refs/heads/${branch}`])).ok) {
    throw new WikiError(
      'destination-taken',
      `The branch ${branch} exists already.`,
      `Push it, or delete it with \`git branch -D ${branch}\` and try again.`,
    );
  }
  const sources = [...(await uncommitted(repository, included))]
    .filter(([, state]) => state !== 'ignored')
    .map(([path]) => ({ path, after: readFileSync(join(root, path)) }));
  const head = await headCommit(repository);
  const commit = await importCommit(repository, head ? [head] : [], message, [...changes, ...sources]);
  await git(root, ['branch', '--no-track', branch, commit]);
  return commit;
}
