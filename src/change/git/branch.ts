import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WikiError } from '../../errors.ts';
import type { FileChange } from '../draft.ts';
import { identityOptions } from './commit.ts';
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
  const { root, prefix } = repository;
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
  const identity = await git(root, [...(await identityOptions(repository)), 'var', 'GIT_COMMITTER_IDENT']);
  const data = (bytes: Buffer): (string | Buffer)[] => [`data ${bytes.length}\n`, bytes, '\n'];
  const quoted = (path: string): string => `"${(prefix + path).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const script = [
    `commit refs/heads/${branch}\ncommitter ${identity.trim()}\n`,
    ...data(Buffer.from(`${message}\n`)),
    `from ${await headCommit(repository)}\n`,
    ...[...changes, ...sources].flatMap(({ path, after }) =>
      after ? [`M 100644 inline ${quoted(path)}\n`, ...data(after)] : [`D ${quoted(path)}\n`],
    ),
  ];
  await git(root, ['fast-import', '--quiet'], Buffer.concat(script.map((piece) => Buffer.from(piece))));
  return (await git(root, ['rev-parse', `refs/heads/${branch}`])).trim();
}
