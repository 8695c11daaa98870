// Reading changed files for the cache, on a second core too when there are many.

import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import type { Vault } from '../vault/vault.ts';
import type { VaultFile } from '../vault/walk.ts';
import type { CachePart } from './sync.ts';

/** The build puts it beside every chunk. Its source is `cli/second-reader.ts`. */
const SECOND_READER = new URL('./second-reader.cjs', import.meta.url);
/** For fewer files, a thread takes longer to start than it saves. */
const MANY_FILES = 1500;
const SLICE_FILES = 30;
const SLICE_BYTES = 4_000_000;
/** The thread has so many slices in hand, so that it does not run dry while this one is storing. */
const SLICES_AHEAD = 16;

/** Some files, and for each the names of the parts that lack it. */
export type Slice = [file: VaultFile, parts: string[]][];

/** For each file of a slice, the entry of each part that it names. */
export type Entries = unknown[][];

export async function deriveSlice(
  vault: Vault,
  parts: CachePart[],
  slice: Slice,
  breathe?: () => Promise<void> | undefined,
): Promise<Entries> {
  // The parsers load only if a file has changed.
  const { parseFile } = await import('./read-note.ts');
  const all: Entries = [];
  for (const [file, names] of slice) {
    const pause = breathe?.();
    if (pause) await pause;
    const parsed = parseFile(vault, file);
    const entries: unknown[] = [];
    for (const name of names) entries.push(await parts.find((part) => part.name === name)?.derive(parsed, vault));
    all.push(entries);
  }
  return all;
}

/** The entries of these files, a slice at a time and in any order. `breathe` may pause between files. */
export async function* derived(
  vault: Vault,
  parts: CachePart[],
  due: Slice,
  breathe: () => Promise<void> | undefined,
): AsyncGenerator<[Slice, Entries]> {
  const queue = slicesOf(due);
  const isWorthIt =
    due.length > MANY_FILES && parts.every(({ isPortable }) => isPortable) && availableParallelism() > 1;
  const thread = isWorthIt && existsSync(SECOND_READER) ? new SecondReader(await startThread(vault), queue) : undefined;
  try {
    while (queue.length > 0 || thread?.isBusy) {
      const done = await thread?.next(queue.length === 0);
      const own = done ? undefined : queue.shift();
      if (done) yield done;
      if (own) yield [own, await deriveSlice(vault, parts, own, breathe)];
    }
  } finally {
    thread?.stop();
  }
}

async function startThread({ root, env }: Vault): Promise<Worker> {
  const { Worker } = await import('node:worker_threads');
  return new Worker(SECOND_READER, {
    workerData: { root, env: { ...env } },
    resourceLimits: { maxYoungGenerationSizeMb: 24 },
  });
}

/** A thread that takes slices from the end of the queue. If it fails, they go back. */
class SecondReader {
  private readonly worker: Worker;
  private readonly queue: Slice[];
  private readonly given: Slice[] = [];
  private readonly done: Entries[] = [];
  private hasFailed = false;
  private wake?: () => void;

  constructor(worker: Worker, queue: Slice[]) {
    this.worker = worker;
    this.queue = queue;
    worker.on('message', (entries: Entries) => {
      this.done.push(entries);
      this.wake?.();
    });
    worker.on('error', () => {
      this.hasFailed = true;
      queue.push(...this.given.splice(this.done.length));
      this.wake?.();
    });
  }

  get isBusy(): boolean {
    return this.given.length > 0;
  }

  /** A slice that it has finished, if any. */
  async next(waits: boolean): Promise<[Slice, Entries] | undefined> {
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      if (!waits || this.done.length > 0) setImmediate(resolve);
    });
    while (!this.hasFailed && this.queue.length > 1 && this.given.length - this.done.length < SLICES_AHEAD) {
      this.given.push(this.queue.pop() ?? []);
      this.worker.postMessage(this.given.at(-1));
    }
    const entries = this.done.shift();
    return entries && [this.given.shift() ?? [], entries];
  }

  stop(): void {
    void this.worker.terminate();
  }
}

function slicesOf(due: Slice): Slice[] {
  const slices: Slice[] = [];
  let bytes = Infinity;
  for (const each of due) {
    if (slices.at(-1)?.length === SLICE_FILES || bytes > SLICE_BYTES) {
      slices.push([]);
      bytes = 0;
    }
    slices.at(-1)?.push(each);
    bytes += each[0].size;
  }
  return slices;
}
