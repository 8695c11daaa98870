import { bareName } from '../catalog/names.ts';
import { blankPage } from '../change/page-properties.ts';
import { blankTaskList } from '../change/tasks.ts';
import { explain } from '../errors.ts';
import { readProperties } from '../markdown/frontmatter/read.ts';
import { oneLine } from '../text/plain.ts';
import { isIn } from '../vault/layout.ts';
import { folderOf, noteName, pageName } from '../vault/names.ts';
import type { EditOf } from './changeset.ts';
import { pagesMeant, placeNewPage, whyNotEditable } from './place.ts';
import { type GateContext, newPageEdit, type PageEdit } from './revision.ts';

/** Finds the page that each edit names, and creates those that `page` edits declare. */
export interface PageFinder {
  declare(edit: EditOf<'page'>): PageEdit | undefined;
  find(name: string): PageEdit | undefined;
  /** The list that a task for this page goes in: a project's or area's `_tasks`, else the page. */
  taskListOf(page: PageEdit): PageEdit | undefined;
}

export function pageFinder(context: GateContext): PageFinder {
  const { draft, faults } = context;
  /** What each name came to mean, so that a page that code renamed is found, and a bad name is reported once. */
  const meant = new Map<string, PageEdit | undefined>();
  const refuse = (message: string): undefined => void faults.push({ check: 'place', message });

  const lookUp = (name: string, folder: string, otherwise: () => PageEdit | undefined): PageEdit | undefined => {
    const key = bareName(name);
    if (!meant.has(key)) {
      const paths = key === '@source' ? [context.sourcePage ?? []].flat() : pagesMeant(draft, name, folder);
      const [path] = paths;
      if (paths.length > 1)
        meant.set(key, refuse(`"${name}" could mean ${paths.join(' or ')}. Name the page by its path.`));
      else if (path) meant.set(key, openPage(context, path));
      else
        meant.set(
          key,
          key === '@source'
            ? refuse('There is no source in this run for "@source" to name. Give one with --source.')
            : otherwise(),
        );
    }
    return meant.get(key);
  };

  const taskListOf = (page: PageEdit): PageEdit | undefined => {
    if (noteName(page.path) !== '_overview') return page;
    const path = `${folderOf(page.path)}/_tasks.md`;
    return openPage(context, path, draft.exists(path) ? undefined : blankTaskList(draft, path));
  };

  const create = (edit: EditOf<'page'>): PageEdit | undefined => {
    const type = edit.type.trim().toLowerCase();
    const place = placeNewPage(draft, edit.page, edit.folder, type);
    if ('fault' in place) return refuse(place.fault);
    if (isIn(place.path, draft.vault.layout.sourcePages))
      return refuse(`Only code adds pages to ${draft.vault.layout.sourcePages}. Call the source's page "@source".`);
    const title = oneLine(place.title);
    const page = openPage(context, place.path, blankPage(draft, place.path, { title, type: type || 'concept' }));
    page?.values.push(title, pageName(place.path));
    if (page) taskListOf(page);
    return page;
  };

  /** A known page under a path of the model's own. Only a project or an area may have its own page of that name. */
  const namesake = ({ page }: EditOf<'page'>): PageEdit | undefined => {
    const [path, other] =
      draft.vault.layout.paraOf(bareName(page)) === 'resource' && !page.includes('..')
        ? pagesMeant(draft, noteName(bareName(page)))
        : [];
    return path && !other ? openPage(context, path) : undefined;
  };

  return {
    declare: (edit) => lookUp(edit.page, edit.folder, () => namesake(edit) ?? create(edit)),
    find: (name) =>
      lookUp(name, '', () =>
        refuse(
          `There is no page "${name}". Use a name from the index, or create it with a "page" edit that gives its folder.`,
        ),
      ),
    taskListOf,
  };
}

/** Starts the edit of a page. `blank` is its first text, if it is new. */
export function openPage({ draft, pages, faults }: GateContext, path: string, blank?: string): PageEdit | undefined {
  const open = pages.get(path);
  if (open) return open;
  const refuse = (message: string): undefined => void faults.push({ check: 'place', message });
  const barred = whyNotEditable(draft, path);
  if (barred) return refuse(barred);
  let before: string | undefined;
  try {
    before = draft.read(path);
  } catch (error) {
    return refuse(`${explain(error).message} Leave that page out.`);
  }
  const broken = readProperties(before ?? '').error;
  if (broken)
    return refuse(
      `${path} has invalid YAML on line ${broken.line} (${broken.message}), which its owner must mend first. Leave that page out.`,
    );

  const text = before ?? blank ?? '';
  // The draft knows the page from now on, so that other edits can link to it.
  draft.write(path, text);
  const page = newPageEdit(path, before, text);
  pages.set(path, page);
  return page;
}
