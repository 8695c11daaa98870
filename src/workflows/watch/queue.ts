import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { SourceStatus } from '../../catalog/source-states.ts';
import { isWorthRetrying } from '../../run/failures.ts';
import type { IngestResult } from '../ingest/ingest.ts';

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 15 * 60_000;
/** A failure after the model has answered, as from a git hook, could otherwise be paid for all night. */
const MOST_PAID_TRIES = 3;

interface Waiting {
  /** The content, and whether it has been filed: a model reads again what was filed without one. */
  version: string;
  /** The file's size and times when it was last looked at. */
  stamp: string;
  settledAt: number;
  retryAt: number;
  tries: number;
  paidTries: number;
  /** This version has had its turn, so even `wiki undo` does not bring it round again. */
  done: boolean;
}

/** Decides which pending source is next: none that is still changing, has had its turn, or waits to be tried again. */
export class SourceQueue {
  private readonly root: string;
  private readonly settleMs: number;
  private readonly known = new Map<string, Waiting>();
  private open: [path: string, waiting: Waiting][] = [];
  private failuresInARow = 0;

  constructor(root: string, settleMs: number) {
    this.root = root;
    this.settleMs = settleMs;
  }

  /** Takes in what is pending now. A file's own times are not trusted to say how long it has been still. */
  look(pending: SourceStatus[], now: number): void {
    for (const path of this.known.keys()) if (!existsSync(join(this.root, path))) this.known.delete(path);
    this.open = [];
    for (const { path, hash, state } of pending) {
      const stats = statSync(join(this.root, path), { throwIfNoEntry: false });
      if (!stats) continue;
      const stamp = [stats.size, stats.mtimeMs, stats.ctimeMs].join();
      const version = `${hash} ${state === 'filed'}`;
      const earlier = this.known.get(path);
      const fresh = { version, stamp: '', settledAt: 0, retryAt: 0, tries: 0, paidTries: 0, done: false };
      const waiting = earlier?.version === version ? earlier : fresh;
      if (waiting.stamp !== stamp) Object.assign(waiting, { stamp, settledAt: now + this.settleMs });
      this.known.set(path, waiting);
      if (!waiting.done) this.open.push([path, waiting]);
    }
  }

  /** The sources whose turn has come. Those that failed go last, so that they hold up no other. */
  ready(now: number): string[] {
    return this.open
      .filter(([, waiting]) => dueAt(waiting) <= now)
      .sort(([, a], [, b]) => a.tries - b.tries)
      .map(([path]) => path);
  }

  /** When the next source's turn comes. */
  nextDue(): number {
    return this.open.reduce((soonest, [, waiting]) => Math.min(soonest, dueAt(waiting)), Infinity);
  }

  /** Records how a source ended, and returns when it will be tried again, if it will. */
  record({ source, error, usage }: IngestResult, now: number): number | undefined {
    const waiting = this.known.get(source);
    if (!waiting) return undefined;
    const isCap = error?.code === 'cost-cap';
    if (usage.output_tokens > 0 && !isCap) waiting.paidTries++;
    if (!error || !isWorthRetrying(error.code) || waiting.paidTries >= MOST_PAID_TRIES) {
      waiting.done = true;
      this.failuresInARow = 0;
      return undefined;
    }
    // What stopped this source would stop those behind it too.
    const pause = isCap ? new Date(now).setHours(24, 0, 0, 0) : now + backoff(++this.failuresInARow);
    for (const [, other] of this.open) other.retryAt = Math.max(other.retryAt, pause);
    waiting.retryAt = Math.max(pause, now + backoff(++waiting.tries));
    return waiting.retryAt;
  }

  /** Ends every pause, as when the settings have changed. */
  hurry(): void {
    for (const waiting of this.known.values()) waiting.retryAt = 0;
  }
}

function dueAt({ settledAt, retryAt }: Waiting): number {
  return Math.max(settledAt, retryAt);
}

/** How long to wait after so many failures. */
export function backoff(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), LONGEST_RETRY_MS);
}
