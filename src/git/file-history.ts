import { codeOf } from '../errors.ts';
import { type GitPlace, tryGit } from './run.ts';

export interface FileHistory {
  created: string;
  updated: string;
  /** The place, counted from the first commit, of the commit that gave the file its path. */
  arrived: number;
  /** The paths that it had before. */
  formerly: string[];
}

/** By the file's present path. Empty outside a git repository. */
export type History = Map<string, FileHistory>;

// Git's usual 50% takes one short page for another, since their properties are so alike.
const CHANGES = ['--find-renames=75%', '--name-status', '-z', '--relative', '--no-ext-diff'];

/** The story of every file, from one `git log`. */
export async function readHistory(place: GitPlace): Promise<History> {
  const order = ['--reverse', '--topo-order', '--root', '--no-show-signature', '--no-follow'];
  const args = ['log', ...order, '--date=short-local', '--format=%x01%ad', ...CHANGES, '--', '.'];
  const result = await tryGit(place, args).catch((error: unknown) => {
    if (codeOf(error) !== 'no-git') throw error;
  });
  const history: History = new Map();
  const commits = result?.ok ? result.out.toString().split('\x01') : [];
  for (const [arrived, commit] of commits.entries()) {
    const [date = '', ...fields] = commit.split('\0');
    for (let at = 0; at + 1 < fields.length; ) {
      const change = fields[at++]?.trim() ?? '';
      const from = fields[at++] ?? '';
      const path = change[0] === 'R' ? (fields[at++] ?? '') : from;
      const known = history.get(from) ?? { created: date, updated: date, arrived, formerly: [] };
      history.delete(from);
      if (change === 'D') continue;
      if (change !== 'R100') known.updated = date;
      history.set(path, path === from ? known : { ...known, arrived, formerly: [...known.formerly, from] });
    }
  }
  return history;
}
