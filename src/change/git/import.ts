import { posix } from 'node:path';
import { identityOptions } from './commit.ts';
import type { Repository } from './repository.ts';
import { git } from './run.ts';

/** A file's new bytes, or an object that git has already. With neither, the file is removed. */
export interface TreeChange {
  path: string;
  after?: Buffer;
  oid?: string;
  mode?: string;
}

const SCRATCH_REF = 'refs/wiki/import';

/** Makes a commit that no branch has yet: its first parent with these changes. The work tree and git's index stay. */
export async function importCommit(
  repository: Repository,
  parents: string[],
  message: string,
  changes: TreeChange[],
): Promise<string> {
  const { root, prefix } = repository;
  const identity = await git(root, [...(await identityOptions(repository)), 'var', 'GIT_COMMITTER_IDENT']);
  const data = (bytes: Buffer): (string | Buffer)[] => [`data ${bytes.length}\n`, bytes, '\n'];
  const quoted = (path: string): string =>
    `"${posix.join(prefix, path).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const script = [
    `commit ${SCRATCH_REF}\nmark :1\ncommitter ${identity.trim()}\n`,
    ...data(Buffer.from(`${message}\n`)),
    ...parents.map((parent, at) => `${at === 0 ? 'from' : 'merge'} ${parent}\n`),
    ...changes.flatMap(({ path, after, oid, mode = '100644' }) => {
      if (after) return [`M ${mode} inline ${quoted(path)}\n`, ...data(after)];
      return [oid ? `M ${mode} ${oid} ${quoted(path)}\n` : `D ${quoted(path)}\n`];
    }),
    // A ref that is reset to nothing is never written.
    `\nget-mark :1\nreset ${SCRATCH_REF}\n\ndone\n`,
  ];
  const input = Buffer.concat(script.map((piece) => Buffer.from(piece)));
  return (await git(root, ['fast-import', '--quiet', '--done'], input)).trim();
}
