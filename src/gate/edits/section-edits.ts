import { blocksNotIn } from '../../markdown/prose.ts';
import { scan } from '../../markdown/scan/scan.ts';
import {
  addSection,
  appendToSection,
  headingKey,
  replaceSection,
  type Section,
  sectionIn,
  sectionsNamed,
  sectionsOf,
  sectionUnder,
} from '../../markdown/sections.ts';
import { oneLine } from '../../text/plain.ts';
import type { EditOf } from '../changeset.ts';
import { citedText, type EditProblem, type EditTarget } from './target.ts';

const LEAD = '@lead';

export function editSection(target: EditTarget, edit: EditOf<'write' | 'append'>): EditProblem {
  const { page } = target;
  const name = sectionName(edit.section);
  const unclear = ambiguousHeading(page.text, name);
  if (unclear) return unclear;
  if (edit.op === 'write' && (sectionOrSubsection(page.text, name)?.heading?.depth ?? 0) > 2)
    return `"${name}" is a subsection. Write the "##" section that holds it, or use "append".`;

  const content = citedText(target, edit.text, name);
  if (edit.op === 'append') {
    page.text = appended(page.text, name, content);
    return undefined;
  }
  const section = sectionIn(page.text, name);
  page.rewritten.add(section?.name ?? name);
  page.text = section ? replaceSection(page.text, section, content) : appended(page.text, name, content, edit.after);
  return undefined;
}

/** A heading as a model writes it. The lead has the empty name. */
export function sectionName(written: string): string {
  const name = oneLine(written).replace(/^#{1,6} /, '');
  return name === LEAD ? '' : name;
}

export function ambiguousHeading(text: string, name: string): EditProblem {
  return sectionsNamed(sectionsOf(scan(text)), name).length > 1
    ? `The heading "${name}" occurs more than once, so the edit is ambiguous. Use a section with another name.`
    : undefined;
}

/** Appending what the section already says changes nothing, so that a run can be repeated. A new section follows `after`. */
export function appended(text: string, name: string, content: string, after = ''): string {
  const section = sectionOrSubsection(text, name);
  const previous = after.trim() ? sectionIn(text, sectionName(after)) : undefined;
  if (!section) return content ? addSection(text, name, content, previous) : text;
  const isNews = blocksNotIn(content, scan(content, { frontmatter: false }).blocks, text, section.blocks).length > 0;
  return isNews ? appendToSection(text, section, content) : text;
}

export function sectionOrSubsection(text: string, name: string): Section | undefined {
  const scanned = scan(text);
  const [deeper, other] = scanned.headings.filter(
    (heading) => heading.depth > 2 && headingKey(heading.text) === headingKey(name),
  );
  return sectionsNamed(sectionsOf(scanned), name)[0] ?? (deeper && !other ? sectionUnder(scanned, deeper) : undefined);
}
