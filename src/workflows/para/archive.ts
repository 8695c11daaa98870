import { isUtf8 } from 'node:buffer';
import type { Draft } from '../../change/draft.ts';
import { withChangeNoted } from '../../change/page-properties.ts';
import { WikiError } from '../../errors.ts';
import { readProperties, textOf, textsOf } from '../../markdown/frontmatter.ts';
import { setProperties } from '../../markdown/set-properties.ts';
import { isIn } from '../../vault/layout.ts';
import { noteName, pageName } from '../../vault/names.ts';
import { isBlank } from '../../vault/property-rules.ts';
import type { RunReport } from '../report.ts';
import type { Session } from '../session.ts';
import { writeRun } from '../write.ts';
import { isFolder, type Relocated, relocate, relocationNotes } from './relocate.ts';
import { findTarget } from './target.ts';
import { type Task, tasksIn } from './tasks.ts';

export interface MoveReport extends RunReport, Pick<Relocated, 'from' | 'to' | 'links' | 'stranded' | 'queries'> {
  notes: string[];
}

export interface ArchiveReport extends MoveReport {
  open_tasks: Task[];
}

export type Archived = Omit<ArchiveReport, keyof RunReport>;

/** Moves a project, an area or a page under the archive, or with `restore` back out of it. */
export function archive(session: Session, name: string, restore = false): Promise<ArchiveReport> {
  return writeRun(session, (draft) => {
    const target = findTarget(draft, name, restore);
    const result = restore ? restoreInDraft(draft, target) : archiveInDraft(draft, target);
    const summary = `${restore ? 'Restore' : 'Move'} ${result.from} to ${result.to}`;
    return { result, run: { op: 'archive', subject: `${restore ? 'Restore ' : ''}${pageName(target)}`, summary } };
  });
}

function requireArchivable({ vault: { layout } }: Draft, target: string): void {
  if (layout.paraOf(target) === 'archive')
    throw new WikiError('already-archived', `${target} is archived already.`, 'Use --restore to bring it back.');
  if (Object.values(layout.para).includes(target))
    throw new WikiError('bad-path', `${target} is a whole PARA folder.`, 'Name one project, area or page in it.');
}

export function archiveInDraft(draft: Draft, target: string): Archived {
  requireArchivable(draft, target);
  return moveWithStatus(draft, target, `${draft.vault.layout.para.archive}/${target}`, (status) => ({
    status: 'archived',
    // The note is what lets --restore give a decision its status back.
    note: status && status !== 'active' && status !== 'archived' ? `Archived (was ${status})` : 'Archived',
  }));
}

function restoreInDraft(draft: Draft, target: string): Archived {
  const { layout } = draft.vault;
  if (!isIn(target, layout.para.archive))
    throw new WikiError(
      'not-archived',
      `${target} is not in ${layout.para.archive}/.`,
      'Name something that was archived.',
    );
  const original = target.slice(layout.para.archive.length + 1);
  const isProject = isFolder(draft, target) && !original.includes('/') && draft.exists(`${target}/_overview.md`);
  return moveWithStatus(
    draft,
    target,
    isProject ? `${layout.para.project}/${original}` : original,
    (status, changelog) => {
      const earlier = /: Archived \(was (.*)\)$/.exec(
        changelog.findLast((entry) => entry.includes(': Archived')) ?? '',
      )?.[1];
      return {
        status: status && status !== 'archived' ? status : (earlier ?? 'active'),
        note: 'Restored from the archive',
      };
    },
  );
}

type StatusChange = (status: string, changelog: string[]) => { status: string; note: string };

function moveWithStatus(draft: Draft, from: string, to: string, change: StatusChange): Archived {
  const { layout } = draft.vault;
  const { moves, ...moved } = relocate(draft, from, to);
  const pages = [...moves.values()].filter((path) => layout.kindOf(path) === 'page' && !/(^|\/)\./.test(path));
  const notes: string[] = [];
  for (const path of pages) {
    const text = draft.peek(path) ?? '';
    const { properties, error } = readProperties(text);
    if (error || !isUtf8(draft.bytes(path) ?? Buffer.alloc(0))) {
      notes.push(
        `${path} was moved, but its status was not set: ${error ? 'its properties are not valid YAML' : 'it is not UTF-8'}.`,
      );
      continue;
    }
    const { status, note } = change(textOf(properties.status), textsOf(properties.changelog));
    // A list or a link there is the user's own use of the name. The folder still marks the page as archived.
    const isOwn =
      !isBlank(properties.status) && (typeof properties.status !== 'string' || properties.status.includes('[['));
    if (isOwn) notes.push(`${path} keeps its own status, which is not a plain word.`);
    const marked = setProperties(text, { ...(!isOwn && { status }), para: layout.paraOf(path) });
    draft.write(path, noteName(path) === '_tasks' ? marked : withChangeNoted(draft, path, marked, note));
  }
  const openTasks = pages
    .filter((path) => !layout.isExcluded(path))
    .flatMap((path) => tasksIn(layout, path, draft.peek(path) ?? ''))
    .filter(({ done }) => !done);
  const told =
    layout.paraOf(to) === 'archive'
      ? openTasks.map(({ path, line, text }) => `Still open: ${text} (${path}:${line})`)
      : [];
  return { ...moved, open_tasks: openTasks, notes: [...told, ...notes, ...relocationNotes(moved)] };
}
