import { type Catalog, openCatalog } from '../../catalog/catalog.ts';
import { Draft } from '../../change/draft.ts';
import { blankTaskList, dueOf, isSameTask, taskWords, withTask } from '../../change/tasks.ts';
import { WikiError } from '../../errors.ts';
import { lineFinder } from '../../markdown/lines.ts';
import { oneLine, plainText } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { splice } from '../../markdown/splice.ts';
import { isDate, localDate } from '../../vault/dates.ts';
import { readNote } from '../../vault/files.ts';
import { isIn, type Layout } from '../../vault/layout.ts';
import { fileName, linkKey, withoutMd } from '../../vault/names.ts';
import type { Vault } from '../../vault/vault.ts';
import type { RunReport } from '../report.ts';
import type { Session } from '../session.ts';
import { ownWords } from '../user-text.ts';
import { writeRun } from '../write.ts';
import { findProject, paraFolders } from './target.ts';

export interface Task {
  path: string;
  line: number;
  text: string;
  done: boolean;
  due: string | null;
  overdue: boolean;
  /** The project or area that it belongs to. */
  project: string;
  /** In a list: an open task's place among all that are open, whatever the filter. */
  number?: number;
}

export interface TaskQuery {
  project?: string;
  /** Finished tasks too. */
  all?: boolean;
}

export function tasksIn(layout: Layout, path: string, text: string): Task[] {
  const lineAt = lineFinder(text);
  const para = layout.paraOf(path);
  const inside = para ? path.slice(layout.para[para].length + 1) : fileName(path);
  const project = withoutMd(inside.split('/')[para === 'archive' ? 1 : 0] ?? inside);
  return scan(text).tasks.flatMap(({ box, start, text: written }) => {
    // Many people mean "in progress" by `[/]`, and that is not done.
    const done = box !== ' ' && box !== '/';
    const due = dueOf(written) ?? null;
    const words = taskWords(written);
    return words
      ? [
          {
            path,
            line: lineAt(start),
            text: words,
            done,
            due,
            overdue: !done && due !== null && due < localDate(),
            project,
          },
        ]
      : [];
  });
}

/** The tasks of the projects and areas that are in use: open ones first, by due date. */
export function tasksOf(catalog: Catalog, { project, all }: TaskQuery = {}): Task[] {
  const { layout, root } = catalog.vault;
  const folder = project === undefined ? undefined : findProject(new Draft(catalog), project);
  const notes = catalog.sql.each<string>(
    'path',
    "notes WHERE tasks > 0 AND kind = 'page' AND NOT hidden AND status != 'archived'",
  );
  return notes
    .sort()
    .filter((path) => layout.paraOf(path) === 'project' || layout.paraOf(path) === 'area')
    .flatMap((path) => tasksIn(layout, path, readNote(root, path) ?? ''))
    .filter(({ done }) => all || !done)
    .sort((a, b) => Number(a.done) - Number(b.done) || (a.due ?? '9').localeCompare(b.due ?? '9'))
    .map((task, index) => (task.done ? task : { ...task, number: index + 1 }))
    .filter(({ path }) => !folder || isIn(path, folder));
}

export async function listTasks(vault: Vault, query?: TaskQuery): Promise<{ tasks: Task[] }> {
  return { tasks: tasksOf(await openCatalog(vault), query) };
}

export function requireDate(flag: string, date: string | undefined): void {
  if (date !== undefined && !isDate(date))
    throw new WikiError('bad-date', `${flag} "${date}" is not a date.`, `Write YYYY-MM-DD, such as ${localDate()}.`);
}

export interface TaskReport extends RunReport {
  task: Task | undefined;
}

/** Adds one line to a project's list, unless it has that task open already. */
export function addTask(
  session: Session,
  request: { text: string; project?: string; due?: string },
): Promise<TaskReport> {
  requireDate('--due', request.due);
  const words = oneLine(ownWords(session, request.text, 'task')).replace(/^[-*+] \[ \] /, '');
  return writeRun(session, (draft) => {
    const { layout } = draft.vault;
    const folder = request.project === undefined ? onlyProject(draft) : findProject(draft, request.project);
    const path = `${folder}/_tasks.md`;
    const find = (text: string): Task | undefined =>
      tasksIn(layout, path, text).find((task) => !task.done && isSameTask(task.text, words));
    const text = draft.read(path) ?? blankTaskList(draft, path);
    if (find(text)) return { run: undefined, result: { task: find(text) } };
    draft.write(path, withTask(path, text, words, request.due));
    return {
      run: { op: 'tasks', subject: `Add to ${fileName(folder)}: ${words}` },
      result: { task: find(draft.read(path) ?? '') },
    };
  });
}

function onlyProject(draft: Draft): string {
  const [folder, ...others] = paraFolders(draft, false);
  if (folder && others.length === 0) return folder;
  const hint = folder
    ? `Add --project with one of: ${[folder, ...others].slice(0, 30).map(fileName).join(', ')}.`
    : 'Make one with `wiki new project NAME`.';
  throw new WikiError('bad-usage', 'The task needs a project or an area.', hint);
}

/** Ticks one box. The task is named by its number in the list, by `path:line`, or by some of its words. */
export function completeTask(session: Session, request: { task: string; project?: string }): Promise<TaskReport> {
  return writeRun(session, (draft) => {
    const task = pickTask(tasksOf(draft.catalog, request), request.task.trim());
    const text = draft.read(task.path) ?? '';
    const lineAt = lineFinder(text);
    const box = scan(text).tasks.find((each) => lineAt(each.start) === task.line && taskWords(each.text) === task.text);
    if (!box) throw new WikiError('file-busy', `${task.path} has just changed.`, 'Try again.');
    draft.write(task.path, splice(text, [{ start: box.boxAt, end: box.boxAt + box.box.length, text: 'x' }]));
    return {
      run: { op: 'tasks', subject: `Done in ${task.project}: ${task.text}` },
      result: { task: { ...task, number: undefined, done: true, overdue: false } },
    };
  });
}

function pickTask(open: Task[], name: string): Task {
  const words = (text: string): string => linkKey(plainText(text));
  const ways = [
    open.filter((task) => name === String(task.number) || name === `${task.path}:${task.line}`),
    open.filter((task) => isSameTask(task.text, name)),
    /^\d*$/.test(name) ? [] : open.filter((task) => words(task.text).includes(words(name))),
  ];
  const [task, ...others] = ways.find((found) => found.length > 0) ?? [];
  if (task && others.length === 0) return task;
  const list = (tasks: Task[]): string =>
    tasks
      .slice(0, 10)
      .map((each) => `\n  ${each.number}. ${each.text} (${each.project})`)
      .join('');
  if (task)
    throw new WikiError(
      'ambiguous-task',
      `"${name}" matches ${others.length + 1} open tasks.`,
      `Give more of its words, or its number:${list([task, ...others])}`,
    );
  throw new WikiError(
    'unknown-task',
    `No open task matches "${name}".`,
    open.length > 0 ? `The open ones are:${list(open)}` : 'There are no open tasks.',
  );
}
