import { rmSync } from 'node:fs';
import type { Clash } from '../../change/merge/merge-commits.ts';
import { RUN_PATTERN } from '../../change/runs.ts';
import { WikiError } from '../../errors.ts';
import { isUnchangedBy } from '../../git/commits.ts';
import type { Repository } from '../../git/repository.ts';
import { groupBy } from '../../group-by.ts';
import { withoutMarkers } from '../../markdown/citation.ts';
import { oneLine } from '../../markdown/plain.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { clip } from '../../markdown/summary.ts';
import { writeWhole } from '../../vault/files.ts';
import { dropLocal, loadLocal, saveLocal } from '../../vault/local.ts';
import { digest, localPath, type Vault } from '../../vault/vault.ts';
import type { Session } from '../session.ts';

const FOLDER = 'conflicts';
const RECORD = 'sync-conflicts';
const MOST_SHOWN = 10;

export interface Conflict {
  path: string;
  /** The passage on each side, or null where it was deleted. Of an excluded file, nothing is shown. */
  ours: string | null;
  theirs: string | null;
  /** Where the remote's version of the file is kept. Null in a dry run, and if the remote deleted the file. */
  saved: string | null;
}

export class SyncConflict extends WikiError {
  readonly conflicts: Conflict[];

  constructor(upstream: string, conflicts: Conflict[]) {
    const shown = (text: string | null): string => (text === null ? '(deleted)' : clip(oneLine(text), 200));
    const files = [...groupBy(conflicts.slice(0, MOST_SHOWN), ({ path }) => path)].flatMap(([path, own]) => [
      `  ${path}`,
      ...own.flatMap(({ ours, theirs }) => [`    ours:   ${shown(ours)}`, `    theirs: ${shown(theirs)}`]),
      ...(own[0]?.saved ? [`    their whole file: ${own[0].saved}`] : []),
    ]);
    const more = conflicts.length > MOST_SHOWN ? [`  and ${conflicts.length - MOST_SHOWN} more (see --json)`] : [];
    const opening = `You and ${upstream} changed the same text differently, so nothing was merged or sent. Your notes are as you left them.`;
    super(
      'sync-conflict',
      [opening, ...files, ...more].join('\n'),
      'Edit each passage to what it should say and run `wiki sync` again, or run `wiki sync --resolve ours`, `theirs` or `both`. The text that gives way stays in git.',
    );
    this.conflicts = conflicts;
  }
}

/** A clash that the user has been shown: what our side said then, and in which commit. */
type Shown = Record<string, { path: string; ours: string; commit: string }>;

const fingerprint = (...texts: string[]): string => digest(withoutMarkers(texts.join('\0')), 16);
const keyOf = ({ path, base, theirs }: Clash): string => fingerprint(path, base, theirs);

/** The clashes shown before, but for those in a page that a run has written on since: a run settles nothing. */
export async function shownClashes(vault: Vault, repository: Repository): Promise<Shown> {
  const shown = Object.entries(loadLocal<Shown>(vault, RECORD) ?? {});
  const standing: Shown = {};
  for (const [key, clash] of shown) {
    if (await isUnchangedBy(repository, RUN_PATTERN, clash.commit, clash.path)) standing[key] = clash;
  }
  return standing;
}

/** Whether the user has edited our side of a clash since it was shown to them. */
export function isEditedSince(shown: Shown, clash: Clash): boolean {
  const before = shown[keyOf(clash)];
  return before !== undefined && before.ours !== fingerprint(clash.ours);
}

/** Saves the remote's version of each file, and notes what is shown, so that a later edit can settle it. */
export function recordConflicts(
  { vault, dryRun }: Session,
  clashes: Clash[],
  shown: Shown,
  commit: string,
): Conflict[] {
  if (!dryRun) {
    clearConflicts(vault);
    const fresh = clashes.map((clash) => [keyOf(clash), { path: clash.path, ours: fingerprint(clash.ours), commit }]);
    saveLocal(vault, RECORD, { ...Object.fromEntries(fresh), ...shown });
  }
  return clashes.map(({ path, ours, theirs, theirFile }) => {
    const place = `${FOLDER}/${path.replaceAll('../', '_/')}`;
    const isSaved = theirFile && !dryRun;
    if (isSaved) writeWhole(localPath(vault, place), theirFile);
    const passage = (text: string): string | null =>
      text ? (vault.layout.isExcluded(path) ? '(not shown)' : maskSecrets(text)) : null;
    return { path, ours: passage(ours), theirs: passage(theirs), saved: isSaved ? `.wiki/local/${place}` : null };
  });
}

export function clearConflicts(vault: Vault): void {
  rmSync(localPath(vault, FOLDER), { recursive: true, force: true });
  dropLocal(vault, RECORD);
}
