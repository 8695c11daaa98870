import { type Catalog, listVault, openCatalog } from '../catalog/catalog.ts';
import { codeOf, explain, interrupted, WikiError } from '../errors.ts';
import { fileName } from '../vault/names.ts';
import { requireManaged, type Vault } from '../vault/vault.ts';
import { BLOCKS_FOLDER } from './authorship.ts';
import { Draft, type FileChange, newRunId } from './draft.ts';
import { addFiles, commitFiles, unstage } from './git/commit.ts';
import {
  headCommit,
  type Repository,
  refuseUnfinishedMerge,
  requireRepository,
  uncommitted,
} from './git/repository.ts';
import { renderIndex } from './index-file.ts';
import { dropJournal, journalFolder, removeEmptyFolders, replaceFiles, writeJournal } from './journal.ts';
import { lockVault } from './lock.ts';
import { renderLog } from './log-file.ts';
import { commitJournal, isCommitted, recover, rollBack } from './recovery.ts';
import { commitMessage, headline, type Run } from './runs.ts';

const MOST_TRIES = 8;

export interface TransactionOptions {
  /** Work out the changes, and write nothing. */
  dryRun?: boolean;
  /** Leave `log.md` alone. */
  noLog?: boolean;
  /** Names the run in its commit and its trace. */
  runId?: string;
  /** Make the index anew even if no page changes. */
  reindex?: boolean;
  /** The plan neither looks at pages nor changes any, so the catalog need not be brought up to date. */
  pageless?: boolean;
  signal?: AbortSignal;
  onNotice?(text: string): void;
}

export interface Outcome {
  /** Every file of the run: pages, sources, the index, the log and state. */
  changes: FileChange[];
  /** The pages among them. */
  pages: FileChange[];
  /** The sources that are committed as they stand. */
  included: string[];
  /** Null for a dry run, and for a run with nothing to do. */
  commit: string | null;
}

/**
 * Makes a run's edits in the draft and describes the run, or returns nothing if there is nothing to do.
 * It runs under the vault's lock, so it calls no model, and it runs again if a file changes beneath it.
 */
export type Plan = (draft: Draft) => Promise<Run | undefined> | Run | undefined;

/** The one way in which a vault is written: the plan's edits, the index and the log, in one commit or not at all. */
export async function transact(vault: Vault, plan: Plan, options: TransactionOptions = {}): Promise<Outcome> {
  requireManaged(vault);
  const runId = options.runId ?? newRunId();
  if (options.dryRun) return { ...(await prepare(vault, plan, runId, options)).outcome, commit: null };

  const repository = await requireRepository(vault.root);
  const release = await lockVault(vault, options.signal, () =>
    options.onNotice?.('Waiting for another wiki command to finish…'),
  );
  try {
    const recovered = await recover(vault, repository);
    if (recovered) options.onNotice?.(recovered);
    refuseUnfinishedMerge(repository);
    for (let tries = 1; ; tries++) {
      const { outcome, run } = await prepare(vault, plan, runId, options);
      const { included } = outcome;
      if (options.signal?.aborted) throw interrupted();
      if (!run || outcome.changes.length + included.length === 0) return outcome;
      try {
        const commit = await commitRun(
          vault,
          repository,
          { runId, message: commitMessage(run, runId), included },
          outcome.changes,
        );
        return { ...outcome, commit };
      } catch (error) {
        if (options.signal?.aborted) throw interrupted();
        if (codeOf(error) !== 'file-busy' || tries === MOST_TRIES) throw error;
      }
    }
  } finally {
    release();
  }
}

/** Fails now if a run could not be committed, so that no model is paid first. */
export async function checkWritable(vault: Vault): Promise<void> {
  requireManaged(vault);
  refuseUnfinishedMerge(await requireRepository(vault.root));
}

async function prepare(
  vault: Vault,
  plan: Plan,
  runId: string,
  options: TransactionOptions,
): Promise<{ outcome: Outcome; run?: Run }> {
  const { layout } = vault;
  const catalog: Catalog = options.pageless ? unlisted(vault) : await openCatalog(vault);
  const draft = new Draft(catalog);
  const run = await plan(draft);
  if (!run) return { outcome: { changes: [], pages: [], included: [], commit: null } };

  const pages = draft.changes().filter(({ path }) => !path.startsWith('.') && layout.kindOf(path) === 'page');
  if (pages.length > 0 || options.reindex) draft.write(layout.index, renderIndex(draft));
  if (!options.noLog) draft.write(layout.log, renderLog(draft, run, pages));
  if (draft.written.size > 0)
    draft.write(`${BLOCKS_FOLDER}/${draft.today}-${runId}.txt`, `${[...draft.written].join('\n')}\n`);
  return { outcome: { changes: draft.changes(), pages, included: [...draft.included], commit: null }, run };
}

/** A catalog that walks the vault only if something is asked of it. */
function unlisted(vault: Vault): Catalog {
  let listed: Catalog | undefined;
  const get = (): Catalog => {
    listed ??= listVault(vault);
    return listed;
  };
  return new Proxy({} as Catalog, { get: (_, key) => (key === 'vault' ? vault : Reflect.get(get(), key)) });
}

async function commitRun(
  vault: Vault,
  repository: Repository,
  run: { runId: string; message: string; included: string[] },
  changes: FileChange[],
): Promise<string | null> {
  const states = await uncommitted(repository, [...changes.map(({ path }) => path), ...run.included]);
  const conflicted = [...states].find(([, state]) => state === 'conflicted')?.[0];
  if (conflicted) {
    throw new WikiError(
      'merge-in-progress',
      `${conflicted} has an unresolved git conflict, so nothing was written.`,
      'Resolve it and `git add` it, then try again.',
    );
  }
  const isUnknown = (path: string): boolean => states.get(path) === 'untracked' || states.get(path) === 'ignored';
  const untracked = [
    ...changes.filter(({ path, before }) => !before || isUnknown(path)).map(({ path }) => path),
    ...run.included.filter(isUnknown),
  ];
  const usersEdits = changes
    .map(({ path }) => path)
    .filter((path) => states.has(path) && states.get(path) !== 'ignored');

  // A source that git has as it is needs no commit, and one that is gone may never have been in git.
  const included = run.included.filter((path) => states.has(path));
  const journal = writeJournal(vault, { ...run, included, untracked }, changes);
  let committed = true;
  try {
    if (usersEdits.length > 0) {
      // On their own, so that undoing the run keeps them.
      const folder = journalFolder(vault);
      await addFiles(repository, folder, usersEdits.filter(isUnknown));
      await commitFiles(
        repository,
        folder,
        usersEdits,
        `Save edits to ${headline(usersEdits.map(fileName).join(', '))}`,
      );
    }
    const busy = replaceFiles(vault, changes);
    if (busy)
      throw new WikiError(
        'file-busy',
        `${busy} keeps changing, so nothing was written.`,
        'Try again when it is no longer being edited.',
      );
    // A file whose deletion was just saved is new to git again.
    const saved = changes.filter(({ path, before }) => before && usersEdits.includes(path)).map(({ path }) => path);
    committed = await commitJournal(vault, repository, journal, saved);
  } catch (error) {
    // Git can be interrupted after it has made the commit.
    if (!(await isCommitted(repository, journal))) {
      const failure = explain(error);
      const kept = await rollBack(vault, repository, journal).catch(() => []);
      throw kept.length > 0
        ? new WikiError('edited-meanwhile', [failure.message, ...kept].join(' '), failure.hint)
        : failure;
    }
    await unstage(repository, journalFolder(vault), [...changes.map(({ path }) => path), ...included]);
  }
  dropJournal(vault);
  removeEmptyFolders(
    vault,
    changes.filter(({ after }) => !after).map(({ path }) => path),
  );
  return (committed && (await headCommit(repository))) || null;
}
