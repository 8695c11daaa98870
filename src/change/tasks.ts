import { withoutMarkers } from '../markdown/citation.ts';
import { oneLine, plainText } from '../markdown/plain.ts';
import { scan } from '../markdown/scan.ts';
import { addSection, appendToSection, insertLines, sectionsNamed, sectionsOf } from '../markdown/sections.ts';
import { folderOf, nameKey, noteName, pageName } from '../vault/names.ts';
import type { Draft } from './draft.ts';
import { renderTemplate } from './templates.ts';

/** The Tasks plugin's dates and the Dataview fields that follow a task's words. */
const SUFFIXES = /[📅⏳🛫✅➕❌]\uFE0F?\s*\d{4}-\d\d-\d\d|[[(]\w+:: [^\])]*[\])]|\s\^[\w-]+$/gu;

export function dueOf(task: string): string | undefined {
  return /(?:📅\uFE0F?|\bdue::)\s*(\d{4}-\d\d-\d\d)/u.exec(task)?.[1];
}

/** A task without its dates and footnote markers. */
export function taskWords(task: string): string {
  return oneLine(withoutMarkers(task).replace(SUFFIXES, ''));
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
  const scanned = scan(text);
  const sections = sectionsOf(scanned);
  if (noteName(path) !== '_tasks') {
    const section = sectionsNamed(sections, 'Tasks')[0];
    return section ? appendToSection(text, section, line) : addSection(text, 'Tasks', line);
  }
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
