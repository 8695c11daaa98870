import type { Draft } from '../../change/draft.ts';
import type { Revision } from '../../change/gate/revision.ts';
import { WikiError } from '../../errors.ts';
import { digest } from '../../vault/vault.ts';

/** The part of a job that code does by itself, and that needs no gate. */
export type Chore =
  /** Writes a whole file. `was` is the fingerprint that it must still have. */
  { chore: 'file'; path: string; text: string; was?: string };

export function fingerprint(text: string | undefined): string {
  return digest(text ?? '', 16);
}

/** Does a chore, and returns what the user should know. `revisions` is what the job's changeset did. */
export async function doChore(draft: Draft, chore: Chore, _revisions: Revision[] = []): Promise<string[]> {
  if (chore.was && fingerprint(draft.read(chore.path)) !== chore.was) {
    throw new WikiError(
      'pages-changed',
      `${chore.path} has changed since the model read it, so nothing was written.`,
      'Run the command again.',
    );
  }
  draft.write(chore.path, chore.text);
  return [];
}
