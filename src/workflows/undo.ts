import { isUtf8 } from 'node:buffer';
import { linksNaming } from '../catalog/notes.ts';
import type { Draft } from '../change/draft.ts';
import { generatedSpan } from '../change/index-and-log.ts';
import { findRun, type RecordedRun, recordedRuns, undoneIds } from '../change/runs.ts';
import { WikiError } from '../errors.ts';
import { type Repository, requireRepository } from '../git/repository.ts';
import { beforeAndAfter } from '../git/trees.ts';
import { scan } from '../markdown/scan/scan.ts';
import { splice } from '../markdown/splice.ts';
import { revertPage, type Versions } from '../merge/revert-page.ts';
import { type RunReport, writeRun } from '../run/report.ts';
import type { Session } from '../run/session.ts';
import { mergeText } from '../text/merge-lines.ts';
import { sameBytes } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import type { Vault } from '../vault/vault.ts';
import { SAVED_TURNS } from './capture/spool.ts';

export interface UndoReport extends RunReport {
  undone: { commit: string; op: string; subject: string };
  /** Links that later edits made to the pages that are now gone. */
  dead_links: { path: string; target: string }[];
}

/** Takes a run back with a new commit: the one that is named, else the latest that changed pages and still stands. */
export async function undo(session: Session, name?: string): Promise<UndoReport> {
  const repository = await requireRepository(session.vault);
  return writeRun(session, async (draft) => {
    const run = await chooseRun(session.vault, repository, name);
    const { commit, op, subject } = run;
    await revertFiles(draft, repository, run);
    if (draft.changes().length === 0) {
      const hint = 'Run `wiki history` to choose another run.';
      throw new WikiError('nothing-to-undo', `Nothing that ${describe(run)} did is still in the vault.`, hint);
    }
    return {
      run: { op: 'undo', subject: `${op}: ${subject}`, summary: `Take back ${commit.slice(0, 7)}`, undoes: run.id },
      result: { undone: { commit, op, subject }, dead_links: linksLeftDead(draft) },
    };
  });
}

function describe({ commit, op, subject }: RecordedRun): string {
  return `${commit.slice(0, 7)} (${op}: ${subject})`;
}

/** Sources stay, the log keeps both entries, and the index is made anew. A capture in a daily note can be taken back. */
function undoableFiles({ layout }: Vault, { files, op }: RecordedRun): RecordedRun['files'] {
  // A hook's run only adds a source, and must not stand between the user and the run that they mean.
  if (files.some(({ path }) => path.startsWith(`${SAVED_TURNS}/`))) return [];
  const isOwnNote = (path: string): boolean => layout.isDailyNote(path) && ['capture', 'daily', 'undo'].includes(op);
  return files.filter(({ path }) => path !== layout.log && (layout.kindOf(path) !== 'source' || isOwnNote(path)));
}

async function chooseRun(vault: Vault, repository: Repository, name: string | undefined): Promise<RecordedRun> {
  const named = name === undefined ? undefined : await findRun(repository, name);
  const runs = await recordedRuns(repository);
  const undone = undoneIds(runs);
  const changes = (run: RecordedRun): boolean =>
    run.op !== 'init' && undoableFiles(vault, run).some(({ path }) => path !== vault.layout.index);
  const run = named ?? runs.find((each) => each.op !== 'undo' && !undone.has(each.id) && changes(each));
  const hint = 'Run `wiki history` to list the runs.';
  if (!run) throw new WikiError('nothing-to-undo', 'There is no run to undo.', hint);
  if (undone.has(run.id)) throw new WikiError('nothing-to-undo', `${describe(run)} has been undone already.`, hint);
  if (!changes(run))
    throw new WikiError('nothing-to-undo', `${describe(run)} changed no page, so there is nothing to take back.`, hint);
  return run;
}

async function revertFiles(draft: Draft, repository: Repository, run: RecordedRun): Promise<void> {
  const { layout } = draft.vault;
  const files = undoableFiles(draft.vault, run);
  const versions = await beforeAndAfter(repository, run.commit, files);
  const overlapping: string[] = [];
  for (const { path, change, ...committed } of versions) {
    if (change !== 'added' && !committed.before) {
      throw new WikiError(
        'shallow-history',
        `git does not have ${path} from before ${describe(run)}.`,
        'Run `git fetch --unshallow`, then try again.',
      );
    }
    const current = draft.bytes(path);
    const [before, after] = [committed.before, committed.after].map((bytes) =>
      asCheckedOut(bytes, committed.after, current),
    );
    const reverted =
      path === layout.index ? revertIndex(before, after, current) : revertFile(draft, path, before, after, current);
    if (reverted === 'overlap') overlapping.push(path);
    else if (reverted !== current) draft.restore(path, reverted);
  }
  if (overlapping.length === 0) return;
  throw new WikiError(
    'undo-overlap',
    `${describe(run)} cannot be undone, because later edits overlap its changes in ${overlapping.join(', ')}. Nothing was changed.`,
    `Undo the later runs first (see \`wiki history\`), or edit by hand: \`wiki history ${run.commit.slice(0, 7)}\` shows what the run did.`,
  );
}

/** With `core.autocrlf`, git holds a note with other line endings than the disk does. */
function asCheckedOut(
  bytes: Buffer | undefined,
  after: Buffer | undefined,
  current: Buffer | undefined,
): Buffer | undefined {
  const converted =
    bytes &&
    after &&
    current &&
    isUtf8(bytes) &&
    !after.includes('\r') &&
    current.includes('\r\n') &&
    !/(?<!\r)\n/.test(current.toString());
  return converted ? Buffer.from(bytes.toString().replace(/\r?\n/g, '\r\n')) : bytes;
}

function revertFile(
  draft: Draft,
  path: string,
  before?: Buffer,
  after?: Buffer,
  current?: Buffer,
): Buffer | undefined | 'overlap' {
  if (sameBytes(current, before)) return current;
  if (sameBytes(current, after)) return before;
  if (!before || !after || !current || ![before, after, current].every((bytes) => isUtf8(bytes))) return 'overlap';
  const versions: Versions = { before: before.toString(), after: after.toString(), current: current.toString() };
  const isPage = isNote(path) && draft.vault.layout.kindOf(path) === 'page';
  const merged = isPage
    ? revertPage(draft, path, versions)
    : mergeText(versions.after, versions.current, versions.before, {
        keepBothInsertions: path === draft.vault.layout.inbox,
      });
  return merged === undefined ? 'overlap' : Buffer.from(merged);
}

/** Only the user's part of the index is taken back, where a move mended its links. */
function revertIndex(before?: Buffer, after?: Buffer, current?: Buffer): Buffer | undefined {
  const [was, left, now] = [before, after, current].map((bytes) => {
    const text = bytes?.toString() ?? '';
    const span = generatedSpan(text);
    return span && { own: splice(text, [{ ...span, text: '\0' }]), generated: text.slice(span.start, span.end) };
  });
  const own = was && left && now && was.own !== left.own ? mergeText(left.own, now.own, was.own) : undefined;
  return own === undefined ? current : Buffer.from(own.replace('\0', () => now?.generated ?? ''));
}

function linksLeftDead(draft: Draft): UndoReport['dead_links'] {
  const { layout } = draft.vault;
  const removed = draft
    .changes()
    .filter(({ after }) => !after)
    .map(({ path }) => path);
  const stillLinks = (path: string, target: string): boolean =>
    !draft.touches(path) || scan(draft.peek(path) ?? '').links.some((link) => link.target === target);
  return linksNaming(draft.catalog, removed)
    .filter(
      ({ from, to, target }) =>
        to && !layout.isExcluded(from) && !draft.resolver.resolve(target, from) && stillLinks(from, target),
    )
    .map(({ from, target }) => ({ path: from, target }));
}
