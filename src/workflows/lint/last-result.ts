import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Catalog } from '../../catalog/catalog.ts';
import { transcriptionPath } from '../../catalog/source.ts';
import { FORGOTTEN_FOLDER } from '../../catalog/source-states.ts';
import { BLOCKS_FOLDER } from '../../change/authorship.ts';
import type { Finding } from '../../lint/rule.ts';
import { packageText } from '../../package.ts';
import { CONFIG_PATH } from '../../vault/config.ts';
import { localDate } from '../../vault/dates.ts';
import { readSettings, writeWhole } from '../../vault/files.ts';
import { folderOf } from '../../vault/names.ts';
import { digest, type Vault } from '../../vault/vault.ts';
import { stateOf } from '../../vault/walk.ts';

export interface Result {
  findings: Finding[];
  /** How many pages were checked. */
  checked: number;
}

interface Kept extends Result {
  state: string;
  /** Present if the findings rest on git's history. */
  commit?: string;
}

/** What findings depend on, outside the listing. */
const UNLISTED = [
  CONFIG_PATH,
  FORGOTTEN_FOLDER,
  BLOCKS_FOLDER,
  folderOf(transcriptionPath('')),
  '.obsidian/daily-notes.json',
];

/** Equal for two runs that must find the same. Nothing if there is a symbolic link, whose far end may have changed. */
export function stateOfRun({ vault, files, unreadable }: Catalog, asked: unknown): string | undefined {
  if (files.some(({ symlink }) => symlink)) return undefined;
  const { root, layout, managed } = vault;
  const times = UNLISTED.map((path) => statSync(join(root, path), { throwIfNoEntry: false })?.ctimeMs);
  const listed = stateOf(files.filter(({ path }) => path !== layout.log));
  const hasLog = files.some(({ path }) => path === layout.log);
  const release = [packageText('package.json'), import.meta.url];
  return digest(JSON.stringify([release, listed, hasLog, unreadable, times, managed, localDate(), asked]), 32);
}

/** The last run's result, if nothing that it rests on has changed. Most scheduled runs end here. */
export async function lastResult(vault: Vault, state: string): Promise<Result | undefined> {
  try {
    const { state: then, commit, ...result }: Kept = JSON.parse(readSettings(fileOf(vault)) ?? '{}');
    return then === state && (commit === undefined || commit === (await lastChange(vault))) ? result : undefined;
  } catch {
    return undefined;
  }
}

export async function keepResult(vault: Vault, state: string, result: Result, usedHistory: boolean): Promise<void> {
  try {
    const kept: Kept = { ...result, state, commit: usedHistory ? await lastChange(vault) : undefined };
    writeWhole(fileOf(vault), JSON.stringify(kept));
  } catch {
    // As in a read-only vault. The next run does the work again.
  }
}

function fileOf(vault: Vault): string {
  return join(vault.cacheFolder, 'lint.json');
}

/** The latest commit that did more than add to the log. */
async function lastChange({ root, layout }: Vault): Promise<string> {
  const { tryGit } = await import('../../change/git/run.ts');
  return (await tryGit(root, ['rev-list', '-1', 'HEAD', '--', '.', `:(exclude,literal)${layout.log}`])).out.toString();
}
