import { isAbsolute } from 'node:path';
import { pagesNamed } from '../../catalog/notes.ts';
import type { Draft } from '../../change/draft.ts';
import { foldersIn } from '../../change/gate/place.ts';
import { WikiError } from '../../errors.ts';
import { fileName, folderOf, nameKey, noteName, safeName } from '../../vault/names.ts';
import { pathInVault } from '../../vault/vault.ts';
import { findPage, withoutBrackets } from '../lookups/find-page.ts';
import { isFolder } from './relocate.ts';

/** A path that the user typed, from the vault's root. */
export function vaultPath(draft: Draft, given: string): string {
  const inVault = isAbsolute(given) ? pathInVault(draft.vault, given) : given;
  const path = inVault?.replaceAll('\\', '/').replace(/^(\.\/)+|\/+$/g, '');
  if (path === undefined || path.split('/').some((part) => part.startsWith('.') || (part === '' && path !== ''))) {
    throw new WikiError(
      'bad-path',
      `"${given}" is not a place in the vault.`,
      "Give a path from the vault's root, with no `..` and no dot-folder.",
    );
  }
  return path;
}

/** Refuses a name that is not a file name, since the user chose it and would not find it under another. */
export function requireFileName(name: string): string {
  const safe = safeName(name);
  if (name.trim() && safe === name.normalize('NFC')) return safe;
  const hint = name.trim()
    ? `Leave out # | ^ [ ] : \\ / * " < > ? and any dot or space at either end. "${safe}" would do.`
    : 'Give a name.';
  throw new WikiError('bad-name', `"${name}" cannot be the name of a file in Obsidian.`, hint);
}

/** The projects' and areas' folders, in use or archived. */
export function paraFolders({ vault: { root, layout } }: Draft, archived: boolean): string[] {
  const homes = [layout.para.project, layout.para.area].map((home) =>
    archived ? `${layout.para.archive}/${home}` : home,
  );
  return homes.flatMap((home) => foldersIn(`${root}/${home}`).map((name) => `${home}/${name}`));
}

/** The file or folder that a name means. A project or an area means its whole folder. */
export function findTarget(draft: Draft, given: string, preferArchived = false): string {
  const { layout } = draft.vault;
  const name = withoutBrackets(given);
  const whole = (path: string): string =>
    noteName(path) === '_overview' && layout.paraOf(folderOf(path)) ? folderOf(path) : path;
  const path = /^\.[^./\\]/.test(name) ? '' : vaultPath(draft, name);
  const at = (place: string): string | undefined =>
    isFolder(draft, place) ? place : (draft.resolver.find(place) ?? draft.resolver.find(`${place}.md`));
  const exact = path && ((preferArchived && at(`${layout.para.archive}/${path}`)) || (/[/.]/.test(path) && at(path)));
  if (exact) return whole(exact);

  const folders = [false, true]
    .flatMap((archived) => paraFolders(draft, archived))
    .filter((folder) => nameKey(fileName(folder)) === nameKey(name));
  const pages = pagesNamed(draft.catalog, name)
    .filter(({ how }) => how === 'name')
    .map((page) => whole(page.path));
  const all = [...new Set([...folders, ...pages])];
  const preferred = all.filter((each) => (layout.paraOf(each) === 'archive') === preferArchived);
  const [only, ...others] = preferred.length > 0 ? preferred : all;
  if (only && others.length > 0) {
    throw new WikiError(
      'ambiguous-page',
      `"${name}" could mean ${others.length + 1} things.`,
      `Give the path: ${[only, ...others].map((each) => `"${each}"`).join(', ')}.`,
    );
  }
  const [file, namesake] = /\.\w+$/.test(path) ? draft.resolver.candidates(path, '') : [];
  return only ?? (path ? at(path) : undefined) ?? whole(file && !namesake ? file : findPage(draft.catalog, name).path);
}

/** The folder of a project or an area that is in use. */
export function findProject(draft: Draft, given: string): string {
  const all = paraFolders(draft, false);
  const name = withoutBrackets(given).replace(/\/(_overview|_tasks)?(\.md)?$/, '');
  const aliased = pagesNamed(draft.catalog, name).map(({ path }) => folderOf(path));
  const named = all.filter((folder) => [folder, fileName(folder)].some((each) => nameKey(each) === nameKey(name)));
  const [folder, other] =
    named.length > 0 ? named : all.filter((each) => aliased.includes(each) && draft.exists(`${each}/_overview.md`));
  if (folder && !other) return folder;
  if (folder)
    throw new WikiError(
      'ambiguous-page',
      `"${given}" could mean more than one project or area.`,
      `Give the path: "${folder}" or "${other}".`,
    );
  const known =
    all.length > 0
      ? `There are: ${all.slice(0, 30).map(fileName).join(', ')}.`
      : 'Make one with `wiki new project NAME`.';
  throw new WikiError('unknown-page', `There is no project or area "${given}".`, known);
}
