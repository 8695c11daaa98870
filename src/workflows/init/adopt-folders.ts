import { join, posix } from 'node:path';
import { jsonIn } from '../../collections.ts';
import { isImageName, isSourceName } from '../../sources/formats.ts';
import { type VaultConfig, vaultConfigSchema } from '../../vault/config-schema.ts';
import { foldersIn, linkOnPath, readSettings } from '../../vault/files.ts';
import { isIn, isNote } from '../../vault/layout.ts';
import { fileName } from '../../vault/names.ts';

type Folders = NonNullable<VaultConfig['folders']>;

const PARA_NAMES = {
  projects: /^projects?$/,
  areas: /^areas?( of (responsibility|focus))?$/,
  resources: /^resources?$/,
  archives: /^archive[sd]?$/,
};
const WIKI = /^wiki( [a-z]{2})?$/;
const RAW = /^raw( (sources?|files|materials?))?$/;
const SOURCES = /^(sources?|source (files|materials?))$/;
const CLIPPINGS = /^(web )?clippings$/;
const TEMPLATES = /^templates?$/;

/** Recognises the folders of an existing vault by their names. `paths` is every file in it. */
export function findFolders(root: string, paths: string[]): { folders: Folders; found: string[] } {
  const filesIn = (folder: string): string[] => paths.filter((path) => isIn(path, folder));
  const fullestFirst = (some: string[]): string[] => some.toSorted((a, b) => filesIn(b).length - filesIn(a).length);
  const top = subfolders(root, '');
  const wikis = named(top, WIKI);
  const isParaHome = (folder: string): boolean =>
    Object.values(PARA_NAMES).filter((name) => named(subfolders(root, folder), name).length > 0).length >= 3 &&
    // An archive often mirrors the other three.
    !Object.values(PARA_NAMES).some((name) => name.test(plainName(folder)));
  const wiki = wikis.length === 1 ? wikis[0] : wikis.find((folder) => plainName(folder) === 'wiki');
  const homes = top.filter((folder) => folder === wiki || plainName(folder) === 'para' || isParaHome(folder));
  const nested = homes.flatMap((folder) => subfolders(root, folder));
  const find = (name: RegExp): string[] => [top, nested].flatMap((level) => fullestFirst(named(level, name)));

  const folders: Folders = {};
  const found: string[] = [];
  for (const [role, name] of Object.entries(PARA_NAMES) as [keyof typeof PARA_NAMES, RegExp][]) {
    const folder = find(name)[0] ?? (role === 'resources' ? wiki : undefined);
    if (!folder) continue;
    folders[role] = folder;
    found.push(`${folder}/ holds the ${role}.`);
  }
  if (!folders.resources && wikis.length > 1) {
    found.push(
      `There is more than one wiki (${wikis.join(', ')}). To have one kept up, name it as folders.resources in .wiki/config.yaml.`,
    );
  }

  // People also keep their own notes in Sources/, and those must not turn read-only.
  const isUnmistakable = (folder: string): boolean => {
    const files = filesIn(folder).filter((path) => !isImageName(path));
    return wiki !== undefined || (files.length > 0 && files.every((path) => isSourceName(path) && !isNote(path)));
  };
  const raw = find(RAW)[0] ?? named(top, SOURCES).find(isUnmistakable);
  const clippings = find(CLIPPINGS);
  if (raw) folders.raw = raw;
  if (clippings.length > 0) folders.more_raw = clippings;
  for (const folder of [...(raw ? [raw] : []), ...clippings])
    found.push(`${folder}/ holds sources (${filesIn(folder).filter(isSourceName).length}), which are never changed.`);

  const sourcePages = folders.resources && named(subfolders(root, folders.resources), SOURCES)[0];
  if (sourcePages) folders.sources = sourcePages;

  // Deeper down, Templates/ may as well be a topic or a project's own.
  const plain = top.filter((folder) => !Object.values(folders).flat().includes(folder));
  const candidates = [...top, ...plain.flatMap((folder) => subfolders(root, folder))];
  const templates = [...new Set([...named(candidates, TEMPLATES), ...templaterFolder(root)])];
  if (templates.length > 0) folders.templates = templates;
  found.push(...templates.map((folder) => `${folder}/ holds templates.`));
  return { folders, found };
}

function named(folders: string[], name: RegExp): string[] {
  return folders.filter((folder) => name.test(plainName(folder)));
}

/** A folder's name without the numbers and emoji that order it. A year stays: `2019 Projects` is not the projects. */
function plainName(folder: string): string {
  const words = fileName(folder)
    .toLowerCase()
    .match(/\p{L}+|\d{4,}/gu);
  return words?.join(' ') ?? '';
}

function subfolders(root: string, parent: string): string[] {
  const names = foldersIn(join(root, parent)).filter(
    (name) => name !== 'node_modules' && !linkOnPath(join(root, parent), name),
  );
  return names
    .map((name) => posix.join(parent, name))
    .filter(fitsConfig)
    .sort();
}

function fitsConfig(folder: unknown): folder is string {
  return typeof folder === 'string' && vaultConfigSchema.safeParse({ folders: { raw: folder } }).success;
}

function templaterFolder(root: string): string[] {
  const file = join(root, '.obsidian/plugins/templater-obsidian/data.json');
  const folder = jsonIn<{ templates_folder?: unknown }>(readSettings(file))?.templates_folder;
  return fitsConfig(folder) ? [folder.replace(/\/$/, '')] : [];
}
