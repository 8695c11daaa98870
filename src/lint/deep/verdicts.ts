import { join } from 'node:path';
import { namesIn } from '../../vault/files.ts';
import { appendRecord, loadLocal, readRecords, saveLocal } from '../../vault/local.ts';
import { nameKey } from '../../vault/names.ts';
import { digest, type Vault } from '../../vault/vault.ts';

const VERDICTS = 'lint-verdicts.jsonl';
export const DISMISSED_FOLDER = '.wiki/state/dismissed';

/** Two claims that a model found at odds. */
export interface Disagreement {
  id: string;
  /** The claims' keys, and the words of each that disagree. */
  claims: [string, string];
  quotes: [string, string];
  /** It is a change over time, and no error. */
  overtaken: boolean;
  reason: string;
}

export interface Concept {
  id: string;
  name: string;
}

/** What a model has said, for one request or for all. */
export interface Verdicts {
  /** The ids of the pairs that it saw. */
  judged: string[];
  clashes: Disagreement[];
  concepts: Concept[];
}

export function conceptId(name: string): string {
  return digest(nameKey(name), 10);
}

/** They were paid for, so they are kept in `.wiki/local/` and not in the cache. */
export function keepVerdicts(vault: Vault, verdicts: Verdicts): void {
  appendRecord(vault, VERDICTS, verdicts);
}

export function keptVerdicts(vault: Vault): Verdicts {
  const records = readRecords<Verdicts>(vault, VERDICTS);
  const distinct = <T extends { id: string }>(items: T[]): T[] => [
    ...new Map(items.map((item) => [item.id, item])).values(),
  ];
  return {
    judged: records.flatMap(({ judged }) => judged),
    clashes: distinct(records.flatMap(({ clashes }) => clashes)),
    concepts: distinct(records.flatMap(({ concepts }) => concepts)),
  };
}

export function dismissedIds({ root }: Vault): Set<string> {
  return new Set(namesIn(join(root, DISMISSED_FOLDER)).map((name) => name.replace(/\.txt$/, '')));
}

const SEEN_CLAIMS = 'lint-claims.json';

/** The keys of the claims that the last run found, less any new ones whose pairs it did not reach. */
export function seenClaims(vault: Vault): Set<string> {
  return new Set(loadLocal<string[]>(vault, SEEN_CLAIMS));
}

export function keepSeenClaims(vault: Vault, keys: string[]): void {
  saveLocal(vault, SEEN_CLAIMS, keys);
}
