import { appendFileSync, rmSync } from 'node:fs';
import { jsonIn } from '../collections.ts';
import { maskedJson } from '../text/secrets.ts';
import { readSettings, writeWhole } from './files.ts';
import { localPath, makePrivateFolder, type Vault } from './vault.ts';

/** Keeps a value in `.wiki/local/`, and returns its file. */
export function saveLocal(vault: Vault, name: string, value: unknown): string {
  makePrivateFolder(localPath(vault));
  writeWhole(localPath(vault, name), typeof value === 'string' ? value : JSON.stringify(value));
  return localPath(vault, name);
}

export function loadLocal<T>(vault: Vault, name: string): T | undefined {
  return jsonIn<T>(readSettings(localPath(vault, name)));
}

export function dropLocal(vault: Vault, name: string): void {
  rmSync(localPath(vault, name), { recursive: true, force: true });
}

/** Adds a line to a record of use. A failure, as on a full disk, must not cost the user the work that it records. */
export function appendRecord(vault: Vault, name: string, record: unknown): void {
  if (!vault.managed) return;
  try {
    makePrivateFolder(localPath(vault));
    appendFileSync(localPath(vault, name), `\n${maskedJson(record)}`);
  } catch {
    // See above.
  }
}

/** A line cut short by a crash is passed over. */
export function readRecords<T>(vault: Vault, name: string): T[] {
  return (readSettings(localPath(vault, name)) ?? '').split('\n').flatMap((line) => jsonIn<T>(line) ?? []);
}
