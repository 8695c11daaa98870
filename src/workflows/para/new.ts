import { notesWhere } from '../../catalog/notes.ts';
import type { Draft } from '../../change/draft.ts';
import { pageLink } from '../../change/index-file.ts';
import { mendAllLinks } from '../../change/link-mender.ts';
import { requireProperties, withChangeNoted } from '../../change/page-properties.ts';
import { blankTaskList } from '../../change/tasks.ts';
import { renderTemplate, type TemplateName } from '../../change/templates.ts';
import { formatLink } from '../../markdown/citation.ts';
import { readProperties, textOf } from '../../markdown/frontmatter.ts';
import { oneLine, plainText } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { addSection, replaceSection, sectionsNamed, sectionsOf } from '../../markdown/sections.ts';
import { addToList, type PropertyValue, setProperties } from '../../markdown/set-properties.ts';
import { clip } from '../../markdown/summary.ts';
import { fileName, folderOf, nameKey, noteName, safeName } from '../../vault/names.ts';
import { isBlank, propertyFaults, withDefaults } from '../../vault/property-rules.ts';
import { findPage } from '../lookups/find-page.ts';
import type { RunReport } from '../report.ts';
import type { Session } from '../session.ts';
import { ownWords } from '../user-text.ts';
import { writeRun } from '../write.ts';
import { relocationNotes, taken } from './relocate.ts';
import { paraFolders, requireFileName } from './target.ts';
import { requireDate } from './tasks.ts';

export interface NewReport extends RunReport {
  path: string;
  /** A decision's. */
  id?: string;
  notes: string[];
}

export interface ProjectRequest {
  kind: 'project' | 'area';
  name: string;
  goal?: string;
  due?: string;
}

export function newProject(session: Session, request: ProjectRequest): Promise<NewReport> {
  requireDate('--due', request.due);
  const goal = request.goal?.trim() ? ownWords(session, request.goal, 'goal') : undefined;
  return writeRun(session, (draft) => {
    const result = createProject(draft, { ...request, goal });
    return { run: { op: 'new', subject: `${request.kind} ${request.name}` }, result };
  });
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

export interface DecisionRequest {
  title: string;
  supersedes?: string[];
  expires?: string;
}

/** Makes the next numbered decision record. Any that it supersedes are marked so. */
export function newDecision(
  session: Session,
  { supersedes = [], expires, ...request }: DecisionRequest,
): Promise<NewReport> {
  requireDate('--expires', expires);
  const title = oneLine(ownWords(session, request.title, 'title'));
  return writeRun(session, (draft) => {
    const older = supersedes.map((name) => findPage(draft.catalog, name).path);
    const { id, folder } = nextDecision(draft);
    const path = `${folder}/${safeName(`${id} ${title}`)}.md`;
    if (draft.exists(path)) throw taken(path);
    const own = { id, ...(older.length > 0 && { status: 'accepted' }), ...(expires && { expires }) };
    draft.writeAsMachine(
      path,
      addToList(pageFrom(draft, 'decision', path, { id, title, description: title }, own), 'aliases', [id]),
    );

    const linkTo = (page: string): string => formatLink({ target: draft.resolver.shortest(page) });
    for (const page of older) {
      requireProperties(page, draft.read(page) ?? '');
      const marked = addToList(setProperties(draft.read(page) ?? '', { status: 'superseded' }), 'superseded_by', [
        linkTo(path),
      ]);
      draft.write(page, withChangeNoted(draft, page, marked, `Superseded by ${id}`));
      draft.write(path, addToList(draft.read(path) ?? '', 'supersedes', [linkTo(page)]));
    }
    return {
      run: { op: 'new', subject: `decision ${id} ${title}` },
      result: { path, id, notes: unmetRules(draft, path) },
    };
  });
}

/** One past the highest number in use, archived records included, and in the folder of the latest. */
function nextDecision({ catalog, vault: { layout } }: Draft): { id: string; folder: string } {
  const ids = new Map(
    notesWhere(catalog, "kind = 'page' AND properties->>'id' LIKE 'ADR%'").map(({ path, properties }) => [
      path,
      textOf(properties.id),
    ]),
  );
  const numbered = catalog.files
    .filter(({ kind }) => kind === 'page')
    .flatMap(({ path }) => {
      const digits = /^ADR[-_ ]?(\d+)/i.exec(ids.get(path) ?? noteName(path))?.[1];
      return digits ? [{ path, digits }] : [];
    });
  numbered.sort((a, b) => Number(b.digits) - Number(a.digits));
  const [last] = numbered;
  const beside = numbered.find(({ path }) => layout.paraOf(path) === 'resource');
  const number = String(Number(last?.digits ?? 0) + 1).padStart(Math.max(3, last?.digits.length ?? 0), '0');
  return { id: `ADR-${number}`, folder: beside ? folderOf(beside.path) : `${layout.para.resource}/Decisions` };
}

/** A template, with the properties that wiki relies on wherever a vault's own version leaves them out. */
function pageFrom(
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
  const [section] = sectionsNamed(sectionsOf(scan(text)), name);
  return section?.blocks.length === 0 ? replaceSection(text, section, content) : addSection(text, name, content);
}

/** What the vault's property rules still ask of the user. */
function unmetRules(draft: Draft, path: string): string[] {
  const { config } = draft.vault;
  const properties = withDefaults(config, path, readProperties(draft.read(path) ?? '').properties);
  return propertyFaults(config, properties).map(({ message }) => `${message}. Set it in ${path}.`);
}
