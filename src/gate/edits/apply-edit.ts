import { brokenShapes } from '../../markdown/tables.ts';
import type { Edit, EditOf } from '../changeset.ts';
import { contentFault, tidyContent } from '../content.ts';
import { excerpt } from '../fault.ts';
import type { PageEdit } from '../revision.ts';
import { movePassage } from './move.ts';
import { replacePassage } from './replace.ts';
import { editSection } from './section-edits.ts';
import { retire, supersede } from './supersede.ts';
import type { EditProblem, EditTarget } from './target.ts';
import { addNewTask, tickTask } from './task-edits.ts';

type TextEdit = Exclude<Edit, EditOf<'page' | 'set'>>;

/** Makes one edit in a page's text, or records why it cannot be made. An edit that fails changes nothing. */
export function applyTextEdit(target: EditTarget, edit: TextEdit): void {
  const { context, page } = target;
  const earlier = new Map([...context.pages.values()].map((each) => [each, each.text]));
  const problem = textProblem(page, edit) ?? made(target, edit);
  const changed = [...context.pages.values()].filter((each) => each.text !== earlier.get(each));
  const message =
    problem ?? changed.map((each) => shapeProblem(edit, earlier.get(each) ?? each.before, each.text)).find(Boolean);
  if (!message) return;
  for (const [each, text] of earlier) each.text = text;
  context.faults.push({ check: 'format', page: page.path, message });
}

function made(target: EditTarget, edit: TextEdit): EditProblem {
  switch (edit.op) {
    case 'write':
    case 'append':
      return editSection(target, edit);
    case 'replace':
      return replacePassage(target, edit);
    case 'move':
      return movePassage(target, edit);
    case 'supersede':
      return supersede(target, edit);
    case 'retire':
      return retire(target, edit);
    case 'task':
      return addNewTask(target, edit);
    case 'done':
      return tickTask(target, edit);
  }
}

function textProblem(page: PageEdit, edit: TextEdit): EditProblem {
  const problems = ['text' in edit ? edit.text : '', 'why' in edit ? edit.why : ''].map((written) => {
    const text = tidyContent(written, '', page.before);
    const fault = contentFault(text, page.before.replaceAll('\r', ''));
    return fault && `The text ${excerpt(text, 60)} ${fault}`;
  });
  return problems.find(Boolean);
}

function shapeProblem({ op }: TextEdit, before: string, after: string): EditProblem {
  const exact = op !== 'write' && op !== 'append';
  const [had, has] = [brokenShapes(before, exact), brokenShapes(after, exact)];
  const broken = has.length > had.length ? has.find(({ text }) => !had.some((old) => old.text === text)) : undefined;
  return (
    broken &&
    `"${op}" would leave ${broken.problem}: ${excerpt(broken.text, 200)}. Give whole rows, with a cell for each column, and whole items.`
  );
}
