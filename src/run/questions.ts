import { clip } from '../text/plain.ts';
import { localDate } from '../vault/dates.ts';
import { appendRecord, readRecords } from '../vault/local.ts';
import type { Vault } from '../vault/vault.ts';

/** A question that was put to the vault, by a query or an agent's search. `wiki gaps` is made of these. */
export interface Asked {
  date: string;
  question: string;
  /** `searched` is a search, which gives no answer. */
  status: 'answered' | 'extracts' | 'unknown' | 'searched';
  /** How much of the question the best match covered, from 0 to 1. */
  coverage: number;
  /** The files that were cited, or for a search the best found. */
  paths: string[];
}

const FILE = 'questions.jsonl';

export function recordQuestion(vault: Vault, asked: Omit<Asked, 'date'>): void {
  appendRecord(vault, FILE, { date: localDate(), ...asked, question: clip(asked.question, 500) });
}

export function askedQuestions(vault: Vault): Asked[] {
  return readRecords(vault, FILE);
}
