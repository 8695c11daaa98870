import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Draft } from '../change/draft.ts';
import { findRepository } from '../change/git/repository.ts';
import { git, tryGit } from '../change/git/run.ts';
import { fillTemplate, templateText } from '../change/templates.ts';
import { transact } from '../change/transaction.ts';
import { WikiError } from '../errors.ts';
import { packageText } from '../package.ts';
import { CONFIG_PATH } from '../vault/config.ts';
import { openVault, type Vault } from '../vault/vault.ts';
import { type Session, writeOptions } from './session.ts';

const RAW_FOLDERS = ['articles', 'books', 'podcasts', 'videos', 'tweets', 'conversations', 'journals', 'assets'];

export interface InitReport {
  vault: string;
  created: string[];
  /** Files that wiki would have made, and that were there already. */
  kept: string[];
  /** What it found in a folder that had notes. */
  found: string[];
  commit: string | null;
}

/** Makes a vault, or whatever an existing one lacks. It never overwrites a file. */
export async function init(folder: string, context: Omit<Session, 'vault'>): Promise<InitReport> {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new WikiError('not-a-folder', `${folder} is a file, not a folder.`, 'Name a folder, new or existing.');
  }
  // Fails if git is missing, before anything is made.
  await git(context.cwd, ['--version']);
  mkdirSync(folder, { recursive: true });
  const vault: Vault = {
    ...openVault(folder, context.env),
    managed: true,
    cacheFolder: join(folder, '.wiki', 'cache'),
  };
  await ensureRepository(vault.root);

  const files = Object.entries(starterFiles(vault));
  const kept = files
    .map(([path]) => path)
    .filter((path) => !path.endsWith('.gitkeep') && existsSync(join(vault.root, path)));
  const isNew = (path: string): boolean => !existsSync(join(vault.root, path));
  const plan = (draft: Draft): { op: string; subject: string } | undefined => {
    for (const [path, text] of files) if (!draft.exists(path.replace(/\/\.gitkeep$/, ''))) draft.write(path, text);
    return draft.changes().length > 0 ? { op: 'init', subject: 'Set up the vault' } : undefined;
  };
  const options = { reindex: isNew(vault.layout.index), noLog: !isNew(vault.layout.log) };
  const { changes, commit } = await transact(vault, plan, writeOptions({ ...context, vault }, options));
  return { vault: vault.root, created: changes.map(({ path }) => path), kept, found: [], commit };
}

/** A vault inside a larger repository uses that one, unless it is ignored there. */
async function ensureRepository(root: string): Promise<void> {
  const repository = await findRepository(root);
  const isIgnored =
    repository?.prefix && (await tryGit(root, ['check-ignore', '--no-index', './.wiki/config.yaml'])).ok;
  if (repository && !isIgnored) return;
  const hasDefault = (await tryGit(root, ['config', '--get', 'init.defaultBranch'])).ok;
  await git(root, ['init', ...(hasDefault ? [] : ['--initial-branch=main'])]);
}

function starterFiles({ root, layout }: Vault): Record<string, string> {
  const folders = [
    ...Object.values(layout.para),
    layout.sourcePages,
    ...RAW_FOLDERS.map((name) => `${layout.raw}/${name}`),
  ];
  return {
    [CONFIG_PATH]: packageText('templates/config.yaml'),
    '.wiki/.gitignore': 'cache/\nlocal/\n',
    '.gitignore': packageText('templates/gitignore'),
    '.gitattributes': packageText('templates/gitattributes'),
    [layout.schema]: packageText('schema/AGENTS.md'),
    'CLAUDE.md': `@${layout.schema}\n`,
    ...Object.fromEntries(
      (['index', 'log', 'inbox'] as const).map((name) => [layout[name], fillTemplate(templateText(root, name), {})]),
    ),
    ...Object.fromEntries(folders.map((folder) => [`${folder}/.gitkeep`, ''])),
  };
}
