import type { Draft } from '../../change/draft.ts';
import type { Revision } from '../../change/gate/revision.ts';
import { blankPage } from '../../change/page-properties.ts';
import { WikiError } from '../../errors.ts';
import { digest } from '../../vault/vault.ts';
import { type IdeaTaking, takeIdea } from '../distill/take-idea.ts';

/** The part of a job that code does by itself, and that needs no gate. */
export type Chore =
  /** Writes a whole file. `was` is the fingerprint that it must still have. */
  | { chore: 'file'; path: string; text: string; was?: string }
  /** These two do nothing if the page has been made meanwhile. */
  | { chore: 'new-project'; kind: 'project' | 'area'; name: string }
  | { chore: 'new-page'; path: string; title: string }
  | ({ chore: 'take-idea' } & IdeaTaking)
  | { chore: 'archive'; target: string };

export function fingerprint(text: string | undefined): string {
  return digest(text ?? '', 16);
}

/** Does a chore, and returns what the user should know. `revisions` is what the job's changeset did. */
export async function doChore(draft: Draft, chore: Chore, revisions: Revision[] = []): Promise<string[]> {
  switch (chore.chore) {
    case 'file':
      if (chore.was && fingerprint(draft.read(chore.path)) !== chore.was) {
        throw new WikiError(
          'pages-changed',
          `${chore.path} has changed since the model read it, so nothing was written.`,
          'Run the command again.',
        );
      }
      draft.write(chore.path, chore.text);
      return [];
    case 'new-project':
      if (draft.exists(`${draft.vault.layout.para[chore.kind]}/${chore.name}/_overview.md`)) return [];
      return (await import('../para/new.ts')).createProject(draft, chore).notes;
    case 'new-page':
      if (!draft.exists(chore.path))
        draft.write(chore.path, blankPage(draft, chore.path, { title: chore.title, type: 'concept' }));
      return [];
    case 'take-idea':
      takeIdea(draft, chore, revisions);
      return [];
    case 'archive':
      return (await import('../para/archive.ts')).archiveInDraft(draft, chore.target).notes;
  }
}
