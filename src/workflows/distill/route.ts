import { bareName } from '../../catalog/names.ts';
import { isFolder, requireFileName, vaultPath } from '../../catalog/targets.ts';
import type { Draft } from '../../change/draft.ts';
import { WikiError } from '../../errors.ts';
import type { Changeset } from '../../gate/changeset.ts';
import { pagesMeant, placeNewPage, whyNotEditable } from '../../gate/place.ts';
import type { CodeEdit } from '../../run/job.ts';
import { isNote } from '../../vault/layout.ts';
import { fileName, folderOf, withoutMd } from '../../vault/names.ts';

/** Where an idea goes: to one page, which `prepare` makes if it is new, or to a new page in a folder. */
export type Destination = { page: string; prepare: CodeEdit[] } | { folder: string; type: string };

/** What `--to` means: a project or an area, new or not; a page; or a folder to put a new page in. */
export function routeTo(draft: Draft, given: string): Destination {
  const { layout } = draft.vault;
  const path = vaultPath(draft, bareName(given));
  const [page, other] = pagesMeant(draft, path);
  if (other)
    throw new WikiError(
      'ambiguous-page',
      `"${given}" could mean more than one page.`,
      `Give the path: "${page}" or "${other}".`,
    );
  const para = layout.paraOf(`${page ?? path}/`);
  const barred = page && whyNotEditable(draft, page);
  if (!para || para === 'archive' || barred || layout.isExcluded(`${path}/`)) {
    const { project, area, resource } = layout.para;
    throw new WikiError(
      'bad-destination',
      `"${given}" is not a project, an area or a place in ${resource}/ that wiki may write to.`,
      `Give a path such as ${project}/Name, ${area}/Name or ${resource}/Topic.`,
    );
  }
  if (page) return { page, prepare: [] };

  const parts = path
    .slice(layout.para[para].length + 1)
    .split('/')
    .filter(Boolean);
  for (const [at, part] of parts.entries())
    if (!isFolder(draft, [layout.para[para], ...parts.slice(0, at + 1)].join('/'))) requireFileName(part);
  const [name] = parts;
  if (para !== 'resource' && name && (parts.length === 1 || /^_overview$/.test(parts[1] ?? ''))) {
    return { page: `${layout.para[para]}/${name}/_overview.md`, prepare: [{ op: 'new-project', kind: para, name }] };
  }
  const isPage = isNote(given) || (parts.length > 1 && !isFolder(draft, path) && !given.endsWith('/'));
  if (!isPage) return { folder: path, type: para === 'resource' ? 'concept' : para };
  const place = placeNewPage(draft, fileName(path), folderOf(path), 'concept');
  if ('fault' in place) throw new WikiError('bad-destination', place.fault, 'Choose another --to.');
  return { page: place.path, prepare: [{ op: 'new-page', path: place.path, title: place.title }] };
}

/** The user's route decides. A new page that the model put elsewhere for the brief goes there instead. */
export function rerouted(draft: Draft, changeset: Changeset, route: Destination): Changeset {
  const isNew = (name: string): boolean => name !== '@source' && pagesMeant(draft, name).length === 0;
  const brief = changeset.edits.find((edit) => edit.op === 'page' && isNew(edit.page));
  const isThere = 'page' in route && changeset.edits.some(({ page }) => pagesMeant(draft, page)[0] === route.page);
  if (brief?.op !== 'page' || isThere) return changeset;

  const name = fileName(bareName(brief.page).replace(/\/_overview$/, ''));
  const isBrief = (page: string): boolean =>
    isNew(page) && fileName(bareName(page).replace(/\/_(overview|tasks)$/, '')) === name;
  const edits = changeset.edits.map((edit) => {
    const page = 'page' in route ? withoutMd(route.page) : name;
    if (!isBrief(edit.page)) return edit.op === 'move' && isBrief(edit.to) ? { ...edit, to: page } : edit;
    if (edit.op === 'page')
      return 'page' in route
        ? { ...edit, page, folder: '', type: '' }
        : {
            ...edit,
            page,
            folder: route.folder,
            type: route.type === 'concept' && !/^(project|area)$/.test(edit.type) ? edit.type : route.type,
          };
    // The model took the page for empty, so it replaces nothing there.
    return edit.op === 'write' && 'page' in route
      ? { op: 'append' as const, page, section: edit.section, text: edit.text }
      : { ...edit, page };
  });
  return { ...changeset, edits };
}
