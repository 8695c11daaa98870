import type { Base } from '../../change/base.ts';
import { WikiError } from '../../errors.ts';
import { keepNewest } from '../../vault/files.ts';
import { loadLocal, saveLocal } from '../../vault/local.ts';
import { digest, localPath, type Vault } from '../../vault/vault.ts';

const MOST_KEPT = 200;

export interface KeptBase {
  shown: Base;
  /** The source that the prompt was for, and whether more of its parts follow. */
  source?: string;
  more?: boolean;
}

/** Keeps what a prompt showed, and returns the short id that a changeset carries as its `base`. */
export function saveBase(vault: Vault, base: KeptBase): string {
  const id = digest(JSON.stringify(base), 12);
  saveLocal(vault, `bases/${id}.json`, base);
  keepNewest(localPath(vault, 'bases'), MOST_KEPT);
  return id;
}

export function loadBase(vault: Vault, id: string): KeptBase {
  const base = /^[0-9a-f]{12}$/.test(id) ? loadLocal<KeptBase>(vault, `bases/${id}.json`) : undefined;
  if (base) return base;
  const hint =
    'Run `wiki ingest --prompt` again here, or remove "base" to have the changeset judged against the vault as it is.';
  throw new WikiError('unknown-base', `The changeset's base, "${id}", is not one that this vault gave out.`, hint);
}

/** Keeps a reply that was paid for and not committed, as a file for `wiki apply`. */
export function keepReply(vault: Vault, runId: string, reply: object | string, base: Base): string {
  const text =
    typeof reply === 'string' ? reply : JSON.stringify({ ...reply, base: saveBase(vault, { shown: base }) }, null, 2);
  const file = saveLocal(vault, `replies/${runId}.json`, text);
  keepNewest(localPath(vault, 'replies'), MOST_KEPT);
  return file;
}
