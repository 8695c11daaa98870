import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { linksNaming } from '../../catalog/notes.ts';
import { linkOnPath } from '../../vault/files.ts';
import { isIn } from '../../vault/layout.ts';
import { fileName, folderOf, freePath, nameKey, noteName, safeName, withoutMd } from '../../vault/names.ts';
import type { Draft } from '../draft.ts';

export type Place = { path: string; title: string } | { fault: string };

/** `[[Kiln|oven]]`, `Kiln.md` and `Kiln` all name one page. */
export function bareName(name: string): string {
  return withoutMd((/^\[\[([^|#\]]+).*\]\]$/s.exec(name.trim())?.[1] ?? name).trim());
}

/** The pages that a name or path could mean. Source pages answer to their file names only, and raw files to nothing. */
export function pagesMeant(draft: Draft, written: string, folder = ''): string[] {
  const { layout } = draft.vault;
  const name = bareName(written);
  const isPage = (path: string | undefined): path is string =>
    path !== undefined && layout.kindOf(path) === 'page' && !layout.isExcluded(path);
  const inFolder = folder.replace(/\/$/, '');
  const exact = [`${name}.md`, `${name}/_overview.md`].filter(() => name.includes('/'));
  if (inFolder) exact.push(`${inFolder}/${name}.md`);
  const atPath = exact.map((path) => draft.resolver.find(path)).find(isPage);
  if (atPath) return [atPath];

  const named = draft.pagesNamed(name).filter(({ type, how }) => type !== 'source' || how === 'name');
  for (const how of ['name', 'id', 'alias', 'title']) {
    const paths = [...new Set(named.filter((entry) => entry.how === how).map(({ path }) => path))];
    if (paths.length > 0) return narrow(draft, paths, name);
  }
  const linked = name.includes('/') ? draft.resolver.candidates(name, layout.index).filter(isPage) : [];
  return linked.length > 0 || safeName(name) === name ? linked : pagesNamedSafely(draft, name);
}

/** A title with characters that no file name can hold is found by the name that it was given. */
function pagesNamedSafely(draft: Draft, title: string): string[] {
  if (isPath(draft, title, true)) return [];
  return draft
    .pagesNamed(safeName(title))
    .filter(({ how }) => how === 'name')
    .map(({ path }) => path);
}

/** Among namesakes: those that a model may edit, then those in use, then those spelled just so. */
function narrow({ vault: { layout } }: Draft, paths: string[], name: string): string[] {
  const tests = [
    (path: string) => layout.paraOf(path) !== undefined,
    (path: string) => layout.paraOf(path) !== 'archive',
    (path: string) => noteName(path) === name,
  ];
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), paths);
}

/** `TCP/IP` is a title, and `raw/a` a path. */
function isPath(draft: Draft, written: string, hasFolder: boolean): boolean {
  if (/^[/\\~]|^[a-z]:[/\\]|^\.[^/\\]*[/\\]|(^|[/\\])\.\.([/\\]|$)/i.test(written)) return true;
  if (!written.includes('/')) return false;
  const { para, rawFolders } = draft.vault.layout;
  const inKnownFolder = [...Object.values(para), ...rawFolders].some((folder) =>
    isIn(written.toLowerCase(), folder.toLowerCase()),
  );
  return inKnownFolder || /\.md$/i.test(written) || (!hasFolder && !/[:?|#*"<>]| \/|\/ /.test(written));
}

/** Where a new page goes: inside a PARA folder, under a safe name that captures no link. */
export function placeNewPage(draft: Draft, written: string, givenFolder: string, type: string): Place {
  const { layout } = draft.vault;
  const asPath = isPath(draft, written.trim(), givenFolder !== '');
  const title = asPath ? fileName(bareName(written)) : bareName(written);
  const hasFolder = type === 'project' || type === 'area';
  const wanted = asPath
    ? folderOf(bareName(written))
    : givenFolder.trim() || layout.para[hasFolder ? type : 'resource'];
  const folder = placeFolder(draft, wanted);
  if (!title || folder === undefined) {
    const folders = Object.values(layout.para).join(', ');
    return {
      fault: `"${asPath ? written : wanted}" is no place for a page. Give the page a name, and a folder inside one of ${folders}.`,
    };
  }

  let path = `${folder}/${safeName(title)}.md`;
  if (hasFolder && layout.paraOf(path) === type && !title.startsWith('_')) {
    const ownFolder = nameKey(fileName(folder)) === nameKey(title) ? folder : `${folder}/${safeName(title)}`;
    path = `${ownFolder}/_overview.md`;
  }
  if (/^_(overview|tasks)$/.test(noteName(path))) {
    if (draft.exists(path)) return { fault: `${path} is taken. Choose another name.` };
    return checked(draft, path, title.startsWith('_') ? fileName(folder) : title);
  }
  const isTaken = (candidate: string): boolean =>
    draft.exists(candidate) || capturesLinks(draft, candidate) || layout.kindOf(fileName(candidate)) === 'special';
  return checked(
    draft,
    isTaken(path) ? freePath(`${withoutMd(path)} (${safeName(type || 'page')})`, '.md', isTaken) : path,
    title,
  );
}

function checked(draft: Draft, path: string, title: string): Place {
  const fault = whyNotEditable(draft, path);
  return fault ? { fault } : { path, title };
}

export function whyNotEditable({ vault: { layout, root } }: Pick<Draft, 'vault'>, path: string): string | undefined {
  if (!layout.paraOf(path) || layout.kindOf(path) !== 'page') {
    return `${path} is outside the folders that you may edit. Link to it, or put what you know on a page with another name.`;
  }
  if (layout.isExcluded(path)) return `The owner has excluded "${folderOf(path)}" or that name. Choose another.`;
  return (
    linkOnPath(root, path) &&
    `"${linkOnPath(root, path)}" is a symbolic link, which may lead out of the vault. Choose another folder.`
  );
}

/** The folder, spelled as an existing one is, if it is inside a PARA folder. */
function placeFolder(draft: Draft, wanted: string): string | undefined {
  const { layout, root } = draft.vault;
  const given = `${wanted.replace(/[/\\]+$/, '').replaceAll('\\', '/')}/`;
  const top = Object.values(layout.para)
    .sort((a, b) => b.length - a.length)
    .find((folder) => isIn(given.toLowerCase(), folder.toLowerCase()));
  const parts = given.slice(top?.length).split('/').filter(Boolean);
  if (!top || parts.some((part) => part.trim().startsWith('.'))) return undefined;
  const planned = draft.editedPages().map(({ path }) => folderOf(path));
  return parts.reduce((parent, part) => {
    const siblings = [
      ...foldersIn(join(root, parent)),
      ...planned.filter((folder) => folderOf(folder) === parent).map(fileName),
    ];
    return `${parent}/${siblings.find((name) => name === part) ?? siblings.find((name) => nameKey(name) === nameKey(part)) ?? safeName(part)}`;
  }, top);
}

export function foldersIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.isFile() && !entry.name.startsWith('.'))
      .map(({ name }) => name);
  } catch {
    return [];
  }
}

/** Whether a link that opens some other file today would open this one instead. */
export function capturesLinks(draft: Draft, path: string): boolean {
  const after = draft.resolver.after([path], new Set());
  return linksNaming(draft.catalog, [path]).some(({ from, to, target }) => to && after.resolve(target, from) === path);
}
