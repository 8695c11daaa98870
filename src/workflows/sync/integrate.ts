import { type Clash, mergeCommits } from '../../change/merge/merge-commits.ts';
import type { Resolution } from '../../change/merge/sides.ts';
import { WikiError } from '../../errors.ts';
import { commonAncestor } from '../../git/commits.ts';
import { importCommit } from '../../git/import.ts';
import type { RemoteBranch } from '../../git/remote.ts';
import type { Session } from '../session.ts';
import { isEditedSince, recordConflicts, SyncConflict, shownClashes } from './conflicts.ts';

export interface Resolved {
  path: string;
  kept: Resolution;
}

/** A commit that has both sides' work. No branch has it yet. */
export interface Integration {
  commit: string;
  /** False if it is simply the later of the two commits. */
  isMerge: boolean;
  blended: string[];
  resolved: Resolved[];
  notes: string[];
}

/** Works out where the branch should go to have the remote's commits too. It touches no note and no branch. */
export async function integrate(
  session: Session,
  { repository, remote, branch }: RemoteBranch,
  ours: string,
  theirs: string,
  resolve: Resolution | undefined,
): Promise<Integration> {
  const upstream = `${remote}/${branch}`;
  const base = await commonAncestor(repository, ours, theirs);
  if (!base) {
    throw new WikiError(
      'unrelated-histories',
      `This vault and ${upstream} have no commit in common, so nothing was merged.`,
      "To join a team's vault, clone it and copy your notes in. In a shallow clone, run `git fetch --unshallow`.",
    );
  }
  if (base === ours || base === theirs)
    return { commit: base === ours ? theirs : ours, isMerge: false, blended: [], resolved: [], notes: [] };

  const shown = await shownClashes(session.vault, repository);
  const open: Clash[] = [];
  const resolved = new Map<string, Resolved>();
  const merge = await mergeCommits(session.vault, repository, { base, ours, theirs }, (clash) => {
    // Under a schedule, whoever edited the passage may never have seen the conflict.
    const kept = resolve ?? (!session.unattended && isEditedSince(shown, clash) ? 'ours' : undefined);
    if (kept) resolved.set(clash.path, { path: clash.path, kept });
    else open.push(clash);
    return kept ?? 'both';
  });
  if (open.length > 0) throw new SyncConflict(upstream, recordConflicts(session, open, shown, ours));

  const verdicts = [...resolved.values()].map(({ path, kept }) => {
    const loser = (kept === 'ours' ? theirs : ours).slice(0, 7);
    if (kept === 'both') return `Kept both versions in ${path}.`;
    return `Kept ${kept} in ${path}. The other version is in commit ${loser}.`;
  });
  const notes = [...verdicts, ...merge.notes];
  const message = [`Merge ${upstream}`, notes.join('\n')].filter(Boolean).join('\n\n');
  const commit = await importCommit(repository, [ours, theirs], message, merge.changes);
  return { commit, isMerge: true, blended: merge.blended, resolved: [...resolved.values()], notes };
}
