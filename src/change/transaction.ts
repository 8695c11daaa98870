import { type Catalog, openCatalog } from '../catalog/catalog.ts';
import type { CachePart } from '../catalog/sync.ts';
import { codeOf, interrupted } from '../errors.ts';
import { type Repository, refuseUnfinishedMerge, requireRepository } from '../git/repository.ts';
import { requireManaged, type Vault } from '../vault/vault.ts';
import { hasSameFiles } from '../vault/walk.ts';
import { BLOCKS_FOLDER } from './authorship.ts';
import { commitRun } from './commit-run.ts';
import { Draft, type FileChange, newRunId } from './draft.ts';
import { renderIndex, renderLog } from './index-and-log.ts';
import { lockVault } from './lock.ts';
import { recover } from './recovery.ts';
import { commitMessage, type Run } from './runs.ts';

/** A run is worked out again when a file changes beneath it. After this many tries, the change is merged in instead. */
const FRESH_TRIES = 2;
const MOST_TRIES = 10;

export interface TransactionOptions {
  /** Work out the changes, and write nothing. */
  dryRun?: boolean;
  /** Leave `log.md` alone. */
  noLog?: boolean;
  /** Names the run in its commit and its trace. */
  runId?: string;
  /** Make the index anew even if no page changes. */
  reindex?: boolean;
  /** The parts of the cache that the plan reads: the notes, unless given. None if it neither looks at pages nor changes any. */
  parts?: CachePart[];
  /**
   * A catalog from earlier in this run, which saves a second walk if no file has come, gone or been replaced since. The
   * pages that the run changes are always read anew.
   */
  catalog?: Catalog;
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

  return whileLocked(vault, options, async (repository) => {
    for (let tries = 1; ; tries++) {
      const { outcome, run } = await prepare(
        vault,
        plan,
        runId,
        tries === 1 ? options : { ...options, catalog: undefined },
      );
      const { included } = outcome;
      if (options.signal?.aborted) throw interrupted();
      if (!run || outcome.changes.length + included.length === 0) return outcome;
      try {
        const journal = { runId, message: commitMessage(run, runId), included };
        const commit = await commitRun(vault, repository, journal, outcome.changes, tries > FRESH_TRIES);
        return { ...outcome, commit };
      } catch (error) {
        if (options.signal?.aborted) throw interrupted();
        if (codeOf(error) !== 'file-busy' || tries === MOST_TRIES) throw error;
      }
    }
  });
}

/** Does some work under the vault's lock, once any interrupted run has been settled. */
export async function whileLocked<T>(
  vault: Vault,
  { signal, onNotice, dryRun }: TransactionOptions,
  work: (repository: Repository) => Promise<T>,
): Promise<T> {
  const repository = await requireRepository(vault);
  const release = dryRun
    ? undefined
    : await lockVault(vault, signal, () => onNotice?.('Waiting for another wiki command to finish…'));
  try {
    const recovered = release && (await recover(vault, repository));
    if (recovered) onNotice?.(recovered);
    refuseUnfinishedMerge(repository);
    return await work(repository);
  } finally {
    release?.();
  }
}

/** Fails now if a run could not be committed, so that no model is paid first. */
export async function checkWritable(vault: Vault): Promise<void> {
  requireManaged(vault);
  refuseUnfinishedMerge(await requireRepository(vault));
}

async function prepare(
  vault: Vault,
  plan: Plan,
  runId: string,
  options: TransactionOptions,
): Promise<{ outcome: Outcome; run?: Run }> {
  const { layout } = vault;
  const { catalog, parts } = options;
  const draft = new Draft(
    await openCatalog(catalog && hasSameFiles(vault, catalog.list()) ? catalog : vault, { parts }),
  );
  const run = await plan(draft);
  if (!run) return { outcome: { changes: [], pages: [], included: [], commit: null } };

  const pages = draft.changes().filter(({ path }) => !path.startsWith('.') && layout.kindOf(path) === 'page');
  if (pages.length > 0 || options.reindex) draft.write(layout.index, renderIndex(draft));

  if (draft.written.size > 0)
    draft.write(`${BLOCKS_FOLDER}/${draft.today}-${runId}.txt`, `${[...draft.written].join('\n')}\n`);
  // Last of all. A line typed after a crash can hardly be parted from the entry, and then the run can be finished.
  if (!options.noLog) draft.write(layout.log, renderLog(draft, run, pages));
  for (const [path, former] of draft.formerPaths) if (draft.touches(path)) draft.included.add(former);
  return { outcome: { changes: draft.changes(), pages, included: [...draft.included], commit: null }, run };
}
