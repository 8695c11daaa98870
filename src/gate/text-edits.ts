import type { Draft } from '../change/draft.ts';
import { hasTask, withTask } from '../change/tasks.ts';
import { withoutFootnotes } from '../markdown/citation.ts';
import { blocksNotIn } from '../markdown/prose.ts';
import { scan } from '../markdown/scan/scan.ts';
import {
  addSection,
  appendToSection,
  headingKey,
  replaceSection,
  type Section,
  SUPERSEDED,
  sectionsNamed,
  sectionsOf,
  sectionUnder,
} from '../markdown/sections.ts';
import { oneLine } from '../text/plain.ts';
import { isDate } from '../vault/dates.ts';
import type { EditOf } from './changeset.ts';
import { contentFault, tidyContent } from './content.ts';
import { excerpt } from './fault.ts';
import type { Footnoter } from './footnotes.ts';
import type { GateContext, PageEdit } from './revision.ts';

interface Target {
  draft: Draft;
  page: PageEdit;
  /** The edit's text, tidied, with its markers as the model wrote them. */
  text: string;
  /** Turns those markers into the page's footnote numbers. */
  cite(text: string): string;
}

/** Why an edit cannot be made, or nothing if it was made. */
type Problem = string | undefined;

/** Makes one edit in a page's text, or records why it cannot be made. */
export function applyTextEdit(
  { draft, faults }: GateContext,
  page: PageEdit,
  edit: EditOf<'write' | 'append' | 'retire' | 'task'>,
  footnote: Footnoter,
): void {
  const name = 'section' in edit ? oneLine(edit.section).replace(/^#{1,6} /, '') : '';
  const tidy = tidyContent(edit.text, name, page.before);
  const target: Target = { draft, page, text: withoutFootnotes(tidy), cite: (text) => footnote(page, text) };
  const make = (): Problem => {
    const fault = contentFault(tidy, page.before.replaceAll('\r', ''));
    if (fault) return `The text ${excerpt(tidy, 60)} ${fault}`;
    if (edit.op === 'task') return addTask(target, edit.due);
    if (edit.op === 'retire') return retire(target, edit.citations.map(String));
    if (sectionsNamed(sectionsOf(scan(page.text)), name).length > 1) {
      return `The heading "${name}" occurs more than once, so the edit is ambiguous. Use a section with another name.`;
    }
    if (edit.op === 'write' && (sectionOrSubsection(page.text, name)?.heading?.depth ?? 0) > 2) {
      return `"${name}" is a subsection. Write the "##" section that holds it, or use "append".`;
    }
    page.text =
      edit.op === 'write'
        ? written(target, name, oneLine(edit.after))
        : appended(page.text, name, target.cite(target.text));
    return undefined;
  };
  const message = make();
  if (message) faults.push({ check: 'format', page: page.path, message });
}

function addTask({ draft, page, text, cite }: Target, due: string): Problem {
  if (due && !isDate(due)) return `The due date "${due}" is not a date. Write YYYY-MM-DD, or leave it empty.`;
  if (draft.vault.layout.paraOf(page.path) === 'archive') return 'It is archived, and takes no new tasks.';
  const task = oneLine(text).replace(/^([-*+] )?(\[ \] )?/, '');
  if (task && !hasTask(page.text, task)) page.text = withTask(page.path, page.text, cite(task), due);
  return undefined;
}

function retire({ draft, page, text, cite }: Target, ids: string[]): Problem {
  const known = new Set(scan(page.before).footnotes.map(({ id }) => id));
  const unknown = ids.filter((id) => !known.has(id));
  if (unknown.length > 0) return `"retire" names footnote ${unknown.join(', ')}, which the page does not have.`;
  if (!text) return '"retire" needs text: what was believed, and why it no longer holds.';
  const markers = ids.map((id) => `[^${id}]`).filter((marker) => !text.includes(marker));
  const entry = `${draft.today}: ${cite(oneLine(text) + markers.join(''))}`;
  for (const id of ids) page.retired.add(id);
  page.retirements.push(entry);
  page.text = appended(page.text, SUPERSEDED, `- ${entry}`);
  return undefined;
}

function written({ page, text, cite }: Target, name: string, after: string): string {
  const sections = sectionsOf(scan(page.text));
  const [section] = sectionsNamed(sections, name);
  page.rewritten.add(section?.name ?? name);
  if (section) return replaceSection(page.text, section, cite(text));
  return text
    ? addSection(page.text, name, cite(text), after ? sectionsNamed(sections, after)[0] : undefined)
    : page.text;
}

/** Appending what the section already says changes nothing, so that a run can be repeated. */
function appended(text: string, name: string, content: string): string {
  const section = sectionOrSubsection(text, name);
  if (!section) return content ? addSection(text, name, content) : text;
  const isNews = blocksNotIn(content, scan(content, { frontmatter: false }).blocks, text, section.blocks).length > 0;
  return isNews ? appendToSection(text, section, content) : text;
}

function sectionOrSubsection(text: string, name: string): Section | undefined {
  const scanned = scan(text);
  const [deeper, other] = scanned.headings.filter(
    (heading) => heading.depth > 2 && headingKey(heading.text) === headingKey(name),
  );
  return sectionsNamed(sectionsOf(scanned), name)[0] ?? (deeper && !other ? sectionUnder(scanned, deeper) : undefined);
}
