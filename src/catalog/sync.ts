import { randomUUID } from 'node:crypto';
import { remembering, sum } from '../collections.ts';
import { WikiError } from '../errors.ts';
import { whileReading } from '../sources/interruptible.ts';
import type { Vault } from '../vault/vault.ts';
import { changesSince, type Stamps, stampOf, stateOf, type VaultFile } from '../vault/walk.ts';
import type { Cache } from './cache.ts';
import { derived, type Slice } from './derive.ts';
import type { ParsedNote } from './read-note.ts';
import { jsonValue, LIST, type Sql, selectRows } from './sqlite.ts';

/** A set of tables derived from the vault's files. Each part is brought up to date only when something needs it. */
export interface CachePart<Entry = unknown> {
  name: string;
  /** It must change when the tables, or what goes into them, do. */
  version(vault: Vault): number;
  /** SQL that drops the part's tables, if they exist, and creates them. */
  tables: string;
  covers(file: VaultFile): boolean;
  /** What the part keeps of a file. It never throws for a bad one. */
  derive(parsed: ParsedNote, vault: Vault): Entry | Promise<Entry>;
  /** `derive` needs nothing of the vault and gives plain data, so `cli/second-reader.ts` can do it on another thread. */
  isPortable?: boolean;
  remove(sql: Sql, paths: string[]): void;
  add(sql: Sql, entries: Entry[], vault: Vault): void;
}

/** What one part lacks. */
interface Backlog {
  part: CachePart;
  changed: Set<VaultFile>;
  gone: string[];
  /** The state that this process last saw or stored, or nothing once another process has written in between. */
  expected: string | undefined;
}

/** With more files to read than this, progress is shown. */
const MANY_FILES = 300;
const BREATH_MS = 100;

let onProgress: ((done: number, total: number) => void) | undefined;

/** Has a front end hear of long updates of the cache, whichever workflow causes them. */
export function watchIndexing(listener: typeof onProgress): void {
  onProgress = listener;
}

/** So much is stored in one transaction. A small file counts as `FILE_BYTES`. */
const BATCH_BYTES = 4_000_000;
const FILE_BYTES = 8000;

/**
 * Makes parts match the files. Syncs take turns, and each goes by the latest walk, because a slow request's older
 * listing may hold a file that has been excluded since.
 */
export function syncInTurn(cache: Cache, parts: CachePart[]): Promise<void> {
  const done = Promise.resolve(cache.syncing).then(() => cache.newest && syncParts(cache.sql, parts, cache.newest));
  cache.syncing = done.catch(() => undefined);
  return done;
}

async function syncParts(
  sql: Sql,
  parts: CachePart[],
  { vault, files, stamps, state }: NonNullable<Cache['newest']>,
): Promise<void> {
  for (const part of parts) createTables(sql, part, part.version(vault));
  const changesFrom = remembering(parts.length, (earlier: string) => {
    const kept = keptListing(sql, earlier);
    return kept && changesSince(kept, stamps, files);
  });
  const backlogs = parts.flatMap((part) => {
    const expected = storedState(sql, part) ?? '';
    if (expected === state) return [];
    const { changed, gone } = changesFrom(expected) ?? changesByStamp(sql, part, files);
    const uncovered = changed.filter((file) => !part.covers(file)).map(({ path }) => path);
    return { part, changed: new Set(changed.filter(part.covers)), gone: [...gone, ...uncovered], expected };
  });
  if (backlogs.length === 0) return;
  const due: Slice = [...new Set(backlogs.flatMap(({ changed }) => [...changed]))].map((file) => [
    file,
    backlogs.filter(({ changed }) => changed.has(file)).map(({ part }) => part.name),
  ]);
  const total = due.length;
  let [done, held, breathed] = [0, 0, performance.now()];
  const breathe = (): Promise<void> | undefined => {
    if (performance.now() - breathed < BREATH_MS) return undefined;
    if (total > MANY_FILES) onProgress?.(done, total);
    breathed = performance.now();
    // Lets Ctrl-C, the progress line and a server's other requests through.
    return whileReading(() => new Promise<void>(setImmediate));
  };
  const batch = new Map(backlogs.map(({ part }) => [part.name, new Map<VaultFile, unknown>()]));
  const storeBatch = (isLast: boolean): void =>
    sql.transaction(() => {
      for (const backlog of backlogs)
        store(sql, vault, backlog, batch.get(backlog.part.name) ?? new Map(), isLast && state);
      for (const entries of batch.values()) entries.clear();
      if (isLast) keepListing(sql, state, stamps);
    });
  // Reading holds no lock.
  for await (const [slice, entries] of derived(
    vault,
    backlogs.map(({ part }) => part),
    due,
    breathe,
  )) {
    for (const [at, [file, names]] of slice.entries())
      for (const [nth, name] of names.entries()) batch.get(name)?.set(file, entries[at]?.[nth]);
    done += slice.length;
    held += sum(slice.map(([{ size }]) => Math.max(size, FILE_BYTES)));
    await breathe();
    if (held < BATCH_BYTES || done === total) continue;
    storeBatch(false);
    held = 0;
  }
  storeBatch(true);
  if (total > MANY_FILES) onProgress?.(total, total);
}

function hasVersion(sql: Sql, name: string, version: number): boolean {
  return sql.each<number>('version', 'parts WHERE name = ?', [name])[0] === version;
}

/**
 * Nothing unless these parts hold the latest walk, as this release makes them. If the number is the same after some
 * reading, no other release has made them anew meanwhile, so what follows from that reading may be kept.
 */
export function editionOf({ sql, newest }: Cache, parts: CachePart[]): number | undefined {
  const isUpToDate = (part: CachePart): boolean | undefined =>
    newest && hasVersion(sql, part.name, part.version(newest.vault)) && storedState(sql, part) === newest.state;
  return parts.every(isUpToDate)
    ? sql.get<{ schema_version: number }>('PRAGMA schema_version')?.schema_version
    : undefined;
}

function createTables(sql: Sql, { name, tables }: CachePart, version: number): void {
  if (hasVersion(sql, name, version)) return;
  sql.transaction(() => {
    if (hasVersion(sql, name, version)) return;
    sql.exec(tables);
    sql.run('DELETE FROM stamps WHERE part = ?', [name]);
    sql.run("REPLACE INTO parts VALUES (?, ?, '')", [name, version]);
  });
}

function storedState(sql: Sql, { name }: CachePart): string | undefined {
  return sql.each<string>('listing', 'parts WHERE name = ?', [name])[0];
}

/** The files as they were when a part was last brought up to date. Comparing two of these is far quicker than reading a row for each. */
function keptListing(sql: Sql, state: string): Stamps | undefined {
  const row = sql.get<Record<'paths' | 'numbers', ArrayBuffer>>('SELECT paths, numbers FROM listings WHERE state = ?', [
    state,
  ]);
  const isWhole = row && row.numbers.byteLength % 16 === 0;
  const kept = isWhole
    ? { paths: Buffer.from(row.paths).toString(), numbers: new Float64Array(row.numbers) }
    : undefined;
  return kept && stateOf(kept) === state ? kept : undefined;
}

function keepListing(sql: Sql, state: string, { paths, numbers }: Stamps): void {
  const values = [state, Buffer.from(paths), Buffer.from(numbers.buffer)];
  const unused = 'state NOT IN (SELECT listing FROM parts)';
  // Over an old one, SQLite writes only the pages that differ.
  const old = `rowid = (SELECT max(rowid) FROM listings WHERE ${unused})`;
  sql.run(`UPDATE OR IGNORE listings SET (state, paths, numbers) = (?, ?, ?) WHERE ${old}`, values);
  sql.run(`DELETE FROM listings WHERE ${unused}`);
  if (!sql.get('SELECT 1 FROM listings WHERE state = ?', [state]))
    sql.run('INSERT INTO listings VALUES (?, ?, ?)', values);
}

/** For a part whose last update was interrupted, or was shared with another process. */
function changesByStamp(sql: Sql, part: CachePart, files: VaultFile[]): { changed: VaultFile[]; gone: string[] } {
  const known = new Map(selectRows<[string, string]>(sql, 'path, stamp', 'stamps WHERE part = ?', [part.name]));
  const changed = files.filter(part.covers).filter((file) => {
    const stamp = known.get(file.path);
    known.delete(file.path);
    return stamp !== stampOf(file);
  });
  return { changed, gone: [...known.keys()] };
}

/** `state` comes with the last batch. If another process wrote in between, it is not recorded, and the next run compares stamps. */
function store(
  sql: Sql,
  vault: Vault,
  backlog: Backlog,
  entries: Map<VaultFile, unknown>,
  state: string | false,
): void {
  const { part, gone } = backlog;
  if (!hasVersion(sql, part.name, part.version(vault)))
    throw new WikiError(
      'cache-damaged',
      'Another release of wiki is using this vault’s cache.',
      'Run the command again, and have any schedule or server use the same release.',
    );
  const files = [...entries.keys()];
  const present = sql.all<{ path: string }>(`DELETE FROM stamps WHERE part = ? AND path IN ${LIST} RETURNING path`, [
    part.name,
    jsonValue([...files.map(({ path }) => path), ...gone.splice(0)]),
  ]);
  if (present.length > 0)
    part.remove(
      sql,
      present.map(({ path }) => path),
    );
  part.add(sql, [...entries.values()], vault);
  sql.insert(
    'stamps',
    files.map((file) => [part.name, file.path, stampOf(file)]),
  );
  const isAlone = storedState(sql, part) === backlog.expected;
  const recorded = (isAlone && state) || randomUUID();
  backlog.expected = isAlone ? recorded : undefined;
  sql.run('UPDATE parts SET listing = ? WHERE name = ?', [recorded, part.name]);
}
