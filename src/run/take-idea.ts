import type { Draft } from '../change/draft.ts';
import { relinked } from '../change/link-mender.ts';
import { stampPage } from '../change/page-properties.ts';
import { blankTaskList, hasTask, withTask } from '../change/tasks.ts';
import { WikiError } from '../errors.ts';
import { Refusal } from '../gate/fault.ts';
import type { Revision } from '../gate/revision.ts';
import { dedented } from '../markdown/lists.ts';
import { scan } from '../markdown/scan/scan.ts';
import { appendUnder, removeLines, sectionsNamed, sectionsOf } from '../markdown/sections.ts';
import { splice } from '../markdown/splice.ts';
import { oneLine } from '../text/plain.ts';
import { ideasIn } from '../vault/inbox.ts';
import { isIn } from '../vault/layout.ts';
import { folderOf, noteName } from '../vault/names.ts';

export interface IdeaMove {
  /** The bullet, as it stands in the inbox. */
  markdown: string;
  /** Where it goes. With none, wherever the changeset put the brief. */
  page?: string;
  task?: string;
}

/** Moves an idea's bullet, word for word, from the inbox to its page, and returns that page. */
export function takeIdea(draft: Draft, { markdown, page, task }: IdeaMove, revisions: Revision[]): string {
  const { layout } = draft.vault;
  const inbox = draft.read(layout.inbox) ?? '';
  const idea = ideasIn(inbox).find((each) => each.markdown === markdown);
  if (!idea)
    throw new WikiError(
      'idea-changed',
      'The idea was edited or taken out of the inbox meanwhile, so nothing was written.',
      'Run `wiki distill` to see the inbox as it is now.',
    );
  const path = page ?? briefPage(draft, revisions);
  draft.write(layout.inbox, removeLines(inbox, idea));

  const own = dedented(withInlineFootnotes(markdown, inbox)).replace(/^(\S+ )\[ \] /, '$1');
  const bullet = relinked(draft, own, layout.inbox, path);
  const before = draft.read(path) ?? '';
  const sections = sectionsOf(scan(before));
  const text = appendUnder(before, 'Idea', bullet, sectionsNamed(sections, 'Goal')[0] ?? sections[0]);
  draft.write(
    path,
    revisions.some((revision) => revision.path === path)
      ? text
      : stampPage(draft, path, text, before, 'Add an idea from the inbox'),
  );

  if (task) {
    const list = noteName(path) === '_overview' ? `${folderOf(path)}/_tasks.md` : path;
    const tasks = draft.read(list) ?? blankTaskList(draft, list);
    if (!hasTask(tasks, task)) draft.write(list, withTask(list, tasks, task));
  }
  return path;
}

/** On its new page, an idea's `[^1]` would mean that page's footnote. */
function withInlineFootnotes(idea: string, inbox: string): string {
  const notes = new Map(scan(inbox).footnotes.map(({ id, text }) => [id, `^[${oneLine(text)}]`]));
  return splice(
    idea,
    scan(idea).markers.map(({ id, start, end }) => ({ start, end, text: notes.get(id) ?? `\\[^${id}]` })),
  );
}

/** A project or an area that the changeset wrote on, else its first page. */
function briefPage(draft: Draft, revisions: Revision[]): string {
  const paths = revisions
    .map(({ path }) => path.replace(/\/_tasks\.md$/, '/_overview.md'))
    .filter((path) => draft.exists(path) && !isIn(path, draft.vault.layout.sourcePages));
  const path = paths.find((each) => noteName(each) === '_overview') ?? paths[0];
  if (path) return path;
  throw new Refusal([
    {
      check: 'format',
      message:
        'The changeset writes no brief. Write one on a project, an area or a page in Resources, however little the vault knows.',
    },
  ]);
}
