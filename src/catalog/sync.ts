import { randomUUID } from 'node:crypto';
import { stampOf, type VaultFile } from '../vault/walk.ts';
import { jsonValue, type Sql } from './sqlite.ts';

/** A set of tables derived from the vault's files. Each part is brought up to date only when something needs it. */
export interface CachePart<Entry> {
  name: string;
  /** Raise it when the tables, or what goes into them, change. */
  version: number;
  /** SQL that drops the part's tables, if they exist, and creates them. */
  tables: string;
  covers(file: VaultFile): boolean;
  /** Never throws for a bad file: one bad note must not stop a run. */
  read(file: VaultFile): Entry | Promise<Entry>;
  remove(sql: Sql, paths: string[]): void;
  add(sql: Sql, entries: Entry[]): void;
}

type Stored = { version: number; listing: string };

const BATCH_FILES = 2000;
const BATCH_BYTES = 16_000_000;

/** Makes a part match the files. `listing` identifies their state, so that an unchanged vault costs one look-up. */
export async function syncPart<Entry>(
  sql: Sql,
  part: CachePart<Entry>,
  files: VaultFile[],
  listing: string,
): Promise<void> {
  const stored = (): Stored | undefined =>
    sql.each<Stored>("json_object('version', version, 'listing', listing)", 'parts WHERE name = ?', [part.name])[0];
  if (stored()?.version !== part.version) {
    sql.transaction(() => {
      if (stored()?.version === part.version) return;
      sql.exec(part.tables);
      sql.run('DELETE FROM stamps WHERE part = ?', [part.name]);
      sql.run("REPLACE INTO parts VALUES (?, ?, '')", [part.name, part.version]);
    });
  }
  let expected = stored()?.listing;
  if (expected === listing) return;

  const known = storedStamps(sql, part.name);
  const changed: VaultFile[] = [];
  for (const file of files) {
    if (!part.covers(file)) continue;
    if (known.get(file.path) !== stampOf(file)) changed.push(file);
    known.delete(file.path);
  }

  // Reading holds no lock. If another process wrote in between, the listing is not recorded, and the next run compares stamps.
  let alone = true;
  const batches = inBatches(changed);
  for (const batch of batches) {
    // Lets Ctrl-C, and a server's other requests, through.
    if (batch !== batches[0]) await new Promise(setImmediate);
    const entries: Entry[] = [];
    for (const file of batch) entries.push(await part.read(file));
    const last = batch === batches.at(-1);
    const paths = [...batch.map((file) => file.path), ...(last ? known.keys() : [])];
    sql.transaction(() => {
      const present = sql.all<{ path: string }>(
        'DELETE FROM stamps WHERE part = ? AND path IN (SELECT value FROM json_each(?)) RETURNING path',
        [part.name, jsonValue(paths)],
      );
      if (present.length > 0)
        part.remove(
          sql,
          present.map((row) => row.path),
        );
      part.add(sql, entries);
      sql.insert(
        'stamps',
        batch.map((file) => [part.name, file.path, stampOf(file)]),
      );
      alone &&= stored()?.listing === expected;
      expected = last && alone ? listing : randomUUID();
      sql.run('UPDATE parts SET listing = ? WHERE name = ?', [expected, part.name]);
    });
  }
}

function storedStamps(sql: Sql, part: string): Map<string, string> {
  return new Map(sql.each<[string, string]>('json_array(path, stamp)', 'stamps WHERE part = ?', [part]));
}

function inBatches(files: VaultFile[]): VaultFile[][] {
  let batch: VaultFile[] = [];
  const batches = [batch];
  let bytes = 0;
  for (const file of files) {
    if (batch.length === BATCH_FILES || bytes > BATCH_BYTES) {
      batch = [];
      batches.push(batch);
      bytes = 0;
    }
    batch.push(file);
    bytes += file.size;
  }
  return batches;
}
