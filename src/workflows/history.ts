import { findRun, type RecordedRun, recordedRuns, undoneIds } from '../change/runs.ts';
import { codeOf, WikiError } from '../errors.ts';
import { requireRepository } from '../git/repository.ts';
import { beforeAndAfter } from '../git/trees.ts';
import { compareSentences, type SentenceChanges } from '../markdown/sentence-diff.ts';
import { readTrace, type Trace } from '../model/trace.ts';
import { looseText } from '../vault/files.ts';
import type { Vault } from '../vault/vault.ts';

export interface ListedRun extends Omit<RecordedRun, 'files'> {
  pages: string[];
  undone: boolean;
}

export interface RunDetail extends Omit<ListedRun, 'pages' | 'undone'> {
  pages: ({ path: string; change: 'added' | 'changed' | 'removed' } & SentenceChanges)[];
}

function pagesOfRun({ layout }: Vault, { files }: Pick<RecordedRun, 'files'>): RecordedRun['files'] {
  return files.filter(({ path }) => !path.startsWith('.') && layout.kindOf(path) === 'page');
}

/** The vault's runs, latest first. */
export async function history(vault: Vault, limit?: number): Promise<{ runs: ListedRun[] }> {
  const runs = await recordedRuns(await requireRepository(vault), limit);
  const undone = undoneIds(runs);
  return {
    runs: runs.map(({ files, ...run }) => ({
      ...run,
      pages: pagesOfRun(vault, { files }).map(({ path }) => path),
      undone: undone.has(run.id),
    })),
  };
}

/** One run, with the sentences that it added, reworded and removed. */
export async function runDetail(vault: Vault, name: string): Promise<RunDetail> {
  const repository = await requireRepository(vault);
  const { files, ...run } = await findRun(repository, name);
  const pages = pagesOfRun(vault, { files }).filter(({ path }) => !vault.layout.isExcluded(path));
  const versions = await beforeAndAfter(repository, run.commit, pages);
  const text = (bytes: Buffer = Buffer.alloc(0)): string => looseText(bytes);
  return {
    ...run,
    pages: versions.map(({ before, after, ...page }) => ({ ...page, ...compareSentences(text(before), text(after)) })),
  };
}

/** A run's trace. A run that failed has no commit, and is named by the id in its error. */
export async function runTrace(vault: Vault, name: string): Promise<Trace> {
  const trace =
    readTrace(vault, name) ??
    readTrace(vault, (await findRun(await requireRepository(vault), name).catch(unknownAsNothing))?.id ?? '');
  if (trace) return trace;
  throw new WikiError(
    'no-trace',
    `There is no trace of the run "${name}".`,
    'The cache keeps traces of the latest 100 runs that read sources or questions on this machine. `wiki history` lists the runs.',
  );
}

function unknownAsNothing(error: unknown): undefined {
  if (codeOf(error) !== 'unknown-run') throw error;
}
