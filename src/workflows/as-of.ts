import { existsSync, mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesAt, requireRepository } from '../change/git/repository.ts';
import { git, tryGit } from '../change/git/run.ts';
import { WikiError } from '../errors.ts';
import { isSourceName } from '../sources/formats.ts';
import { isDate } from '../vault/dates.ts';
import { keepNewest } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import { makePrivateFolder, type Vault } from '../vault/vault.ts';

const MOST_SNAPSHOTS = 3;
const FILES_AT_ONCE = 500;

export interface Snapshot {
  /** Read-only. Today's config and excludes apply to it. */
  vault: Vault;
  commit: string;
}

/** The vault as git had it at the end of a local day, or at a given time. */
export async function vaultAsOf(vault: Vault, when: string): Promise<Snapshot> {
  const moment = new Date(when.length === 10 ? `${when}T23:59:59` : when.replace(' ', 'T'));
  if (!isDate(when.slice(0, 10)) || Number.isNaN(moment.getTime())) {
    throw new WikiError(
      'bad-date',
      `--as-of "${when}" is not a date.`,
      'Write YYYY-MM-DD, or YYYY-MM-DDTHH:MM for a time of day.',
    );
  }
  const repository = await requireRepository(vault.root);
  const before = `--min-age=${Math.max(0, Math.floor(moment.getTime() / 1000))}`;
  const commit = (await tryGit(vault.root, ['rev-list', '-1', '--first-parent', before, 'HEAD', '--', '.'])).out
    .toString()
    .trim();
  if (!commit)
    throw new WikiError(
      'before-history',
      `git has no commit of this vault on or before ${when}.`,
      'Give a later date. `wiki history` shows when the runs were.',
    );

  const home = join(vault.cacheFolder, 'as-of');
  const root = join(home, commit);
  if (!existsSync(root)) {
    makePrivateFolder(vault.cacheFolder);
    const entries = (await git(vault.root, ['ls-tree', '-r', '-z', commit])).split('\0');
    const paths = entries
      .flatMap((entry) => /^100\d+ blob \w+\t(.*)$/s.exec(entry)?.[1] ?? [])
      .filter((path) => !/(^|\/)\.(?!wiki\/state\/transcriptions)/.test(path));
    const draft = `${root}.${process.pid}`;
    mkdirSync(draft, { recursive: true });
    for (let at = 0; at < paths.length; at += FILES_AT_ONCE) {
      const batch = paths.slice(at, at + FILES_AT_ONCE);
      // An attachment need only exist, for links to it to resolve.
      const wanted = batch.filter(
        (path) => isNote(path) || (vault.layout.kindOf(path) === 'source' && isSourceName(path)),
      );
      const contents = await filesAt(
        repository,
        wanted.map((path) => [commit, path]),
      );
      for (const path of batch) {
        mkdirSync(dirname(join(draft, path)), { recursive: true });
        writeFileSync(join(draft, path), contents[wanted.indexOf(path)] ?? '');
      }
    }
    if (existsSync(root)) rmSync(draft, { recursive: true });
    else renameSync(draft, root);
  }
  utimesSync(root, new Date(), new Date());
  keepNewest(home, MOST_SNAPSHOTS);
  return { commit, vault: { ...vault, root, managed: false, cacheFolder: join(root, '.cache') } };
}
