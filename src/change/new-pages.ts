import { paraFolders, requireFileName } from '../catalog/targets.ts';
import { readProperties } from '../markdown/frontmatter/read.ts';
import { type PropertyValue, setProperties } from '../markdown/frontmatter/write.ts';
import { scan } from '../markdown/scan/scan.ts';
import { addSection, replaceSection, sectionIn } from '../markdown/sections.ts';
import { clip, oneLine, plainText } from '../text/plain.ts';
import { pageLink } from '../vault/links.ts';
import { fileName, folderOf, nameKey } from '../vault/names.ts';
import { isBlank, propertyFaults, withDefaults } from '../vault/property-rules.ts';
import { renderTemplate, type TemplateName } from '../vault/templates.ts';
import type { Draft } from './draft.ts';
import { mendAllLinks } from './link-mender.ts';
import { withChangeNoted } from './page-properties.ts';
import { relocationNotes, taken } from './relocate.ts';
import { blankTaskList } from './tasks.ts';

export interface ProjectRequest {
  kind: 'project' | 'area';
  name: string;
  goal?: string;
  due?: string;
}

/** Makes the folder of a project or an area, with its overview and its list of tasks. */
export function createProject(
  draft: Draft,
  { kind, name, goal = '', due }: ProjectRequest,
): { path: string; notes: string[] } {
  const home = draft.vault.layout.para[kind];
  const title = requireFileName(name.trim());
  const folder =
    paraFolders(draft, false).find((each) => folderOf(each) === home && nameKey(fileName(each)) === nameKey(title)) ??
    `${home}/${title}`;
  const [path, tasks] = [`${folder}/_overview.md`, `${folder}/_tasks.md`];
  if (draft.exists(path)) throw taken(folder);
  const before = draft.resolver;
  const added = [path, ...(draft.exists(tasks) ? [] : [tasks])];
  if (added.includes(tasks)) draft.writeAsMachine(tasks, blankTaskList(draft, tasks));

  const values = {
    title,
    name: title,
    description: clip(oneLine(plainText(goal)), 160),
    due: due ?? '',
    tasks: pageLink(draft.resolver, tasks),
  };
  // The template's own text may be rewritten later. The goal is the user's, and may not.
  draft.writeAsMachine(path, pageFrom(draft, kind, path, { ...values, goal: '' }, {}));
  const text = pageFrom(draft, kind, path, { ...values, goal }, { ...(due && { due }) });
  draft.write(
    path,
    goal && !text.slice(scan(text).bodyStart).replaceAll('\r', '').includes(goal)
      ? withSection(text, 'Goal', goal)
      : text,
  );
  const { stranded } = mendAllLinks(draft, { before, moves: new Map(), added });
  return { path, notes: [...relocationNotes({ from: folder, stranded, queries: [] }), ...unmetRules(draft, path)] };
}

/** A template, with the properties that wiki relies on wherever a vault's own version leaves them out. */
export function pageFrom(
  draft: Draft,
  type: TemplateName,
  path: string,
  values: Record<string, string>,
  own: Record<string, PropertyValue>,
): string {
  const text = renderTemplate(draft, type, path, values).replace(/(\r?\n){3,}/g, '$1$1');
  const { properties } = readProperties(text);
  const needed = Object.entries({ title: values.title, type, status: 'active', created: draft.today }).filter(([key]) =>
    isBlank(properties[key]),
  );
  return withChangeNoted(draft, path, setProperties(text, { ...Object.fromEntries(needed), ...own }), 'Created');
}

function withSection(text: string, name: string, content: string): string {
  const section = sectionIn(text, name);
  return section?.blocks.length === 0 ? replaceSection(text, section, content) : addSection(text, name, content);
}

/** What the vault's property rules still ask of the user. */
export function unmetRules(draft: Draft, path: string): string[] {
  const { config } = draft.vault;
  const properties = withDefaults(config, path, readProperties(draft.read(path) ?? '').properties);
  return propertyFaults(config, properties).map(({ message }) => `${message}. Set it in ${path}.`);
}
