import { localDate } from '../vault/dates.ts';
import { appendRecord, readRecords } from '../vault/local.ts';
import type { Vault } from '../vault/vault.ts';
import type { Usage } from './provider.ts';

/** One billed call. Failed and dry runs are here too, though git never sees them. */
export interface Spending extends Usage {
  /** The local date. */
  date: string;
  op: string;
  model: string;
}

const FILE = 'spending.jsonl';

export function recordSpending(vault: Vault, op: string, model: string, usage: Usage): void {
  appendRecord(vault, FILE, { date: localDate(), op, model, ...usage });
}

export function readSpending(vault: Vault): Spending[] {
  return readRecords<Spending>(vault, FILE);
}

/** Dollars spent on the days that start with `prefix`: a date, a month, or nothing for all. Unknown prices count as 0. */
export function dollarsSpent(spending: Spending[], prefix: string): number {
  return Number(
    spending.reduce((sum, call) => sum + (call.date.startsWith(prefix) ? (call.cost_usd ?? 0) : 0), 0).toFixed(6),
  );
}
