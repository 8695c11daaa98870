import { structuredPatch } from 'diff';
import type { Draft, FileChange } from '../change/draft.ts';
import type { Run } from '../change/runs.ts';
import { type Outcome, type TransactionOptions, transact } from '../change/transaction.ts';
import { explain } from '../errors.ts';
import { isConflict } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { maskSecrets } from '../text/secrets.ts';
import { isIn, isNote, type Layout } from '../vault/layout.ts';
import { notice, type Session, writeOptions } from './session.ts';

export interface FileReport {
  path: string;
  change: 'added' | 'changed' | 'removed' | 'moved';
  /** Where a moved file was. */
  from?: string;
  /** How many the run added. */
  citations: number;
  conflicts: number;
}

/** What every workflow that writes tells its front end. */
export interface RunReport {
  /** Null for a dry run, a proposal, or nothing to do. */
  commit: string | null;
  /** The pages that were written or removed. */
  pages: string[];
  /** Those, and the inbox, daily notes and sources. Not the index, the log or wiki's own state. */
  files: FileReport[];
  /** For a dry run or a proposal. */
  diff?: string;
}

export function reportOf(session: Session, { changes, pages, commit }: Outcome, withDiff = session.dryRun): RunReport {
  const { layout } = session.vault;
  const left = new Set(changes.map(({ from }) => from));
  const earlier = new Map(changes.map(({ path, before }) => [path, before]));
  const shown = changes
    .filter(({ path }) => !path.startsWith('.wiki/state/') && path !== layout.log && !left.has(path))
    .map((change) => (change.from ? { ...change, before: earlier.get(change.from) } : change));
  const files = shown.filter(({ path }) => path !== layout.index).map(fileReport);
  // What a reader must judge comes before the bookkeeping.

  const diffs = (): string =>
    shown
      .toSorted((a, b) => Number(isBookkeeping(layout, a.path)) - Number(isBookkeeping(layout, b.path)))
      .map((change) =>
        diffOf(
          change,
          layout.isExcluded(change.path) ||
            (!change.before && layout.kindOf(change.path) === 'source' && (change.after?.length ?? 0) > 4000),
        ),
      )
      .join('');
  return { commit, pages: pages.map(({ path }) => path), files, ...(withDiff && { diff: diffs() }) };
}

function isBookkeeping(layout: Layout, path: string): boolean {
  return path === layout.index || isIn(path, layout.sourcePages) || layout.kindOf(path) === 'source';
}

/** A report's diff without the index, a new source and its page, which would bury the changes that are to be judged. */
export function withoutRecords(layout: Layout, diff: string): string {
  const judged = diff.split(/^(?=--- (?:a\/.*|\/dev\/null)\n\+\+\+ )/m).filter((file) => {
    const [, from, path = ''] = /^--- (.*)\n\+\+\+ b\/(.*)/.exec(file) ?? [];
    return path !== layout.index && !(from === '/dev/null' && isBookkeeping(layout, path));
  });
  return judged.join('') || diff;
}

function fileReport({ path, before, after, from }: FileChange): FileReport {
  const count = (bytes: Buffer | undefined): [number, number] => {
    const text = bytes && isNote(path) && (bytes.includes('[^') || bytes.includes('[!')) ? bytes.toString() : '';
    const { footnotes, blocks } = scan(text);
    return [footnotes.length, blocks.filter(isConflict).length];
  };
  const [[oldCitations, oldConflicts], [citations, conflicts]] = [count(before), count(after)];
  const change = from ? 'moved' : before && after ? 'changed' : after ? 'added' : 'removed';
  return {
    path,
    change,
    ...(from && { from }),
    citations: Math.max(0, citations - oldCitations),
    conflicts: Math.max(0, conflicts - oldConflicts),
  };
}

function diffOf({ path, before, after, from: old = path }: FileChange, nameOnly: boolean): string {
  const [from, to] = [before ? `a/${old}` : '/dev/null', after ? `b/${path}` : '/dev/null'];
  if (nameOnly || !/\.(md|canvas|ya?ml)$/i.test(path)) return `--- ${from}\n+++ ${to}\n(contents not shown)\n`;
  const text = (bytes: Buffer | undefined): string => maskSecrets(bytes?.toString() ?? '');
  const { hunks } = structuredPatch(from, to, text(before), text(after), undefined, undefined, { context: 2 });
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldLines ? oldStart : 0},${oldLines} +${newLines ? newStart : 0},${newLines} @@`,
    ...lines,
  ]);
  return `${[`--- ${from}`, `+++ ${to}`, ...lines].join('\n')}\n`;
}

/** What a plan did: the run for the commit and the log, or nothing if there was nothing to do, and what it found. */
interface Planned<Result> {
  run: Run | undefined;
  result?: Result;
}

/** Makes a plan's edits in one transaction, and returns what the plan found with the report of the run. */
export async function writeRun<Result extends object>(
  session: Session,
  plan: (draft: Draft) => Planned<Result> | Promise<Planned<Result>>,
  options?: TransactionOptions,
): Promise<RunReport & Result> {
  let found: Result | undefined;
  // A plan that is run again replaces what it found before.
  const attempt = async (draft: Draft): Promise<Run | undefined> => {
    const { run, result } = await plan(draft);
    found = result;
    return run;
  };
  return Object.assign(
    reportOf(session, await transact(session.vault, attempt, writeOptions(session, options))),
    found,
  );
}

/** Commits an entry in the log, for a run that changes no page. Its result matters more, so a failure is only a warning. */
export async function logOnly(
  session: Session,
  describe: (draft: Draft) => Run,
  runId?: string,
): Promise<string | null> {
  if (session.noLog || session.dryRun || !session.vault.managed) return null;
  try {
    return (await transact(session.vault, describe, writeOptions(session, { runId, parts: [] }))).commit;
  } catch (error) {
    const { code, message, hint } = explain(error);
    if (code === 'interrupted') throw error;
    notice(session, `Warning: this run was not logged. ${message} ${hint}`);
    return null;
  }
}
