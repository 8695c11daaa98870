import { withoutMarkers } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { appendToSection, appendUnder, insertLines, sectionsOf } from '../markdown/sections.ts';
import { lineFinder } from '../text/lines.ts';
import { oneLine, plainText } from '../text/plain.ts';
import { localDate } from '../vault/dates.ts';
import type { Layout } from '../vault/layout.ts';
import { fileName, folderOf, nameKey, noteName, pageName, withoutMd } from '../vault/names.ts';
import { renderTemplate } from '../vault/templates.ts';
import type { Draft } from './draft.ts';

/** The Tasks plugin's dates and the Dataview fields that follow a task's words. */
const SUFFIXES = /[📅⏳🛫✅➕❌]\uFE0F?\s*\d{4}-\d\d-\d\d|[[(]\w+:: [^\])]*[\])]|\s\^[\w-]+$/gu;

function dueOf(task: string): string | undefined {
  return /(?:📅\uFE0F?|\bdue::)\s*(\d{4}-\d\d-\d\d)/u.exec(task)?.[1];
}

/** A task without its dates and footnote markers. */
export function taskWords(task: string): string {
  return oneLine(withoutMarkers(task).replace(SUFFIXES, ''));
}

/** Where a task's words end. The Tasks plugin reads its dates only at the end of the line, so a marker goes here. */
export function endOfTaskWords(line: string): number {
  const suffix = line.search(/[📅⏳🛫✅➕❌🔁⏫🔼🔽🔺⏬🆔⛔]|[[(]\w+:: |\s\^[\w-]+$/u);
  return line.slice(0, suffix === -1 ? undefined : suffix).trimEnd().length;
}

/** Many people mean "in progress" by `[/]`, and that is not done. */
export function isOpenBox(box: string): boolean {
  return box === ' ' || box === '/';
}

export function isSameTask(a: string, b: string): boolean {
  const key = (task: string): string => nameKey(plainText(taskWords(task)).replace(/\b(the|an?)\b|[!?]/gi, ''));
  return key(a) === key(b);
}

/** Whether the note has this task, open or done. */
export function hasTask(text: string, task: string): boolean {
  return scan(text).tasks.some((other) => isSameTask(other.text, task));
}

/** Adds one line: at the end of the first list of tasks in a `_tasks` note, and under `## Tasks` in any other. */
export function withTask(path: string, text: string, task: string, due?: string): string {
  const line = `- [ ] ${oneLine(task)}${due ? ` 📅 ${due}` : ''}`;
  if (noteName(path) !== '_tasks') return appendUnder(text, 'Tasks', line);
  const scanned = scan(text);
  const sections = sectionsOf(scanned);
  const { blocks, tasks } = scanned;
  const first = tasks.find(({ box }) => box === ' ') ?? tasks[0];
  let at = blocks.findIndex(
    (block) => block.kind === 'item' && first && block.start <= first.boxAt && first.boxAt < block.end,
  );
  const continues = (index: number): boolean =>
    blocks[index]?.kind === 'item' || /[ \t]/.test(text.charAt(blocks[index]?.start ?? -1));
  while (at !== -1 && continues(at + 1)) at++;
  const last = blocks[at];
  if (last) return insertLines(text, last.end, line);
  const home = sections.find(({ name }) => /^(tasks|to ?do|next|open)/i.test(name)) ?? sections[0];
  return home ? appendToSection(text, home, line) : text;
}

export function blankTaskList(draft: Draft, path: string): string {
  const folder = folderOf(path);
  const name = pageName(`${folder}/_overview.md`);
  return renderTemplate(draft, 'tasks', path, { title: name });
}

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

export function tasksIn(layout: Layout, path: string, text: string): Task[] {
  const lineAt = lineFinder(text);
  const para = layout.paraOf(path);
  const inside = para ? path.slice(layout.para[para].length + 1) : fileName(path);
  const project = withoutMd(inside.split('/')[para === 'archive' ? 1 : 0] ?? inside);
  return scan(text).tasks.flatMap(({ box, start, text: written }) => {
    const done = !isOpenBox(box);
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
