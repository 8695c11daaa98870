import { readFileSync } from 'node:fs';
import { jsonValue, type Sql } from '../catalog/sqlite.ts';
import type { CachePart } from '../catalog/sync.ts';
import { messageOf } from '../errors.ts';
import { isSourceName } from '../sources/formats.ts';
import { isNote } from '../vault/layout.ts';
import type { Vault } from '../vault/vault.ts';
import type { VaultFile } from '../vault/walk.ts';
import { type Entry, type Facts, LARGEST_NOTE, type Quotation } from './note.ts';

const TABLES = ['lint_facts', 'lint_prose', 'lint_quotations', 'lint_verdicts'];
const ROWS_AT_ONCE = 100;

/** What the rules know of every note, canvas and source. */
export function lintPart(vault: Vault): CachePart<Entry> {
  let entryOf: ((file: VaultFile, bytes: Buffer) => Entry) | undefined;
  return {
    name: 'lint',
    version: 1,
    tables: TABLES.map(
      (table) => `DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (path TEXT PRIMARY KEY, value TEXT);`,
    ).join(''),
    covers: ({ path, kind, symlink }) =>
      !symlink && (isNote(path) || path.endsWith('.canvas') || (kind === 'source' && isSourceName(path))),
    async read(file: VaultFile): Promise<Entry> {
      const { path, kind, size } = file;
      if (size > LARGEST_NOTE && kind !== 'source') return { facts: { path, links: [] } };
      entryOf ??= (await import('./facts.ts')).entryOf;
      try {
        return entryOf(file, readFileSync(`${vault.root}/${path}`));
      } catch (error) {
        const unreadable = `The file cannot be read (${messageOf(error).split(',')[0]})`;
        return { facts: { path, links: [], unreadable } };
      }
    },
    remove(sql: Sql, paths: string[]): void {
      for (const table of TABLES)
        sql.run(`DELETE FROM ${table} WHERE path IN (SELECT value FROM json_each(?))`, [jsonValue(paths)]);
    },
    add(sql: Sql, entries: Entry[]): void {
      const insert = (table: string, pick: (entry: Entry) => unknown): void =>
        store(
          sql,
          table,
          entries.map((entry) => [entry.facts.path, pick(entry)]),
        );
      insert('lint_facts', ({ facts }) => facts);
      insert('lint_prose', ({ prose }) => prose);
      insert('lint_quotations', ({ quotations }) => quotations);
    },
  };
}

/** Each value is kept as JSON. Call it inside a transaction. */
export function store(sql: Sql, table: string, rows: [path: string, value: unknown][]): void {
  for (const [path, value] of rows)
    if (value !== undefined) sql.run(`REPLACE INTO ${table} VALUES (?, ?)`, [path, JSON.stringify(value)]);
}

const PAIRS = `'[' || coalesce(group_concat('[' || json_quote(path) || ',' || value || ']'), '') || ']'`;

/** A whole table, some rows at a time. They cross from SQLite far faster as one JSON text. */
export function* stored<Value>(sql: Sql, table: string): Generator<[path: string, value: Value]> {
  const last = sql.get<{ last: number | null }>(`SELECT max(rowid) AS last FROM ${table}`)?.last ?? 0;
  const query = `SELECT ${PAIRS} AS pairs FROM ${table} WHERE rowid > ? AND rowid <= ?`;
  for (let after = 0; after < last; after += ROWS_AT_ONCE)
    yield* JSON.parse(sql.get<{ pairs: string }>(query, [after, after + ROWS_AT_ONCE])?.pairs ?? '[]');
}

function storedFor<Value>(sql: Sql, table: string, paths: string[]): Map<string, Value> {
  const query = `SELECT ${PAIRS} AS pairs FROM ${table} WHERE path IN (SELECT value FROM json_each(?))`;
  return new Map(JSON.parse(sql.get<{ pairs: string }>(query, [jsonValue(paths)])?.pairs ?? '[]'));
}

export const allFacts = (sql: Sql): Iterable<[string, Facts]> => stored(sql, 'lint_facts');
export const allProse = (sql: Sql): Iterable<[string, string]> => stored(sql, 'lint_prose');
export const proseFor = (sql: Sql, paths: string[]): Map<string, string> => storedFor(sql, 'lint_prose', paths);
export const quotationsFor = (sql: Sql, paths: string[]): Map<string, Quotation[]> =>
  storedFor(sql, 'lint_quotations', paths);
