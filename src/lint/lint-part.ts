import { readFileSync } from 'node:fs';
import { jsonValue, type Sql } from '../catalog/sqlite.ts';
import type { CachePart } from '../catalog/sync.ts';
import { isSourceName } from '../sources/formats.ts';
import { isNote } from '../vault/layout.ts';
import type { Vault } from '../vault/vault.ts';
import type { VaultFile } from '../vault/walk.ts';
import { entryOf, unreadFacts } from './facts.ts';
import { type Entry, type Facts, LARGEST_NOTE, type Quotation } from './note.ts';

const TABLES = ['lint_facts', 'lint_prose', 'lint_quotations', 'lint_verdicts'];
const ROWS_AT_ONCE = 100;

/** An entry as JSON. A batch of texts costs the garbage collector far less than one of objects. */
type Row = { path: string } & { [Part in keyof Entry]?: string };

/** What the rules know of every note, canvas and source. */
export function lintPart(vault: Vault): CachePart<Row> {
  return {
    name: 'lint',
    version: 2,
    tables: TABLES.map(
      (table) => `DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (path TEXT PRIMARY KEY, value TEXT);`,
    ).join(''),
    covers: ({ path, kind, symlink }) =>
      !symlink && (isNote(path) || path.endsWith('.canvas') || (kind === 'source' && isSourceName(path))),
    read(file: VaultFile): Row {
      const { facts, prose, quotations } = readEntry(vault, file);
      const json = JSON.stringify;
      return { path: file.path, facts: json(facts), prose: json(prose), quotations: json(quotations) };
    },
    remove(sql: Sql, paths: string[]): void {
      for (const table of TABLES)
        sql.run(`DELETE FROM ${table} WHERE path IN (SELECT value FROM json_each(?))`, [jsonValue(paths)]);
    },
    add(sql: Sql, rows: Row[]): void {
      for (const part of ['facts', 'prose', 'quotations'] as const)
        store(
          sql,
          `lint_${part}`,
          rows.map((row) => [row.path, row[part]]),
        );
    },
  };
}

function readEntry({ root }: Vault, file: VaultFile): Entry {
  const { path, kind, size } = file;
  if (size > LARGEST_NOTE && kind !== 'source') return { facts: { path, links: [] } };
  try {
    return entryOf(file, readFileSync(`${root}/${path}`));
  } catch (error) {
    return { facts: unreadFacts(path, error) };
  }
}

/** Each value is a JSON text. Call it inside a transaction. */
export function store(sql: Sql, table: string, rows: [path: string, json: string | undefined][]): void {
  const given = rows.filter((row): row is [string, string] => row[1] !== undefined);
  for (let at = 0; at < given.length; at += ROWS_AT_ONCE) {
    const some = given.slice(at, at + ROWS_AT_ONCE);
    sql.run(`REPLACE INTO ${table} VALUES ${some.map(() => '(?, ?)').join()}`, some.flat());
  }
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
  const values = new Map<string, Value>();
  for (let at = 0; at < paths.length; at += ROWS_AT_ONCE) {
    const found = sql.get<{ pairs: string }>(query, [jsonValue(paths.slice(at, at + ROWS_AT_ONCE))]);
    for (const [path, value] of JSON.parse(found?.pairs ?? '[]')) values.set(path, value);
  }
  return values;
}

export const allFacts = (sql: Sql): Iterable<[string, Facts]> => stored(sql, 'lint_facts');
export const allProse = (sql: Sql): Iterable<[string, string]> => stored(sql, 'lint_prose');
export const proseFor = (sql: Sql, paths: string[]): Map<string, string> => storedFor(sql, 'lint_prose', paths);
export const quotationsFor = (sql: Sql, paths: string[]): Map<string, Quotation[]> =>
  storedFor(sql, 'lint_quotations', paths);
