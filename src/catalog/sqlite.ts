import { createRequire } from 'node:module';
import type Libsql from 'libsql';
import { jsonIn } from '../collections.ts';
import { WikiError } from '../errors.ts';
import { utf8Text } from '../vault/files.ts';

/** No booleans: libsql aborts the process on one. */
export type Value = string | number | Buffer | null;

export type Row = (string | number | null)[];

/** About so much JSON crosses from SQLite at once. Past 128 KB, each copy on the way gets fresh memory, which is three times slower. */
const BYTES_AT_ONCE = 80_000;
const FIRST_ROWS = 25;

/** A row of more characters than this is quicker to bind than to pass as JSON. */
const LONG_ROW = 400;
const LONG_ROWS_AT_ONCE = 25;

export interface Sql {
  exec(sql: string): void;
  run(sql: string, values?: Value[]): void;
  all<Item>(sql: string, values?: Value[]): Item[];
  get<Item>(sql: string, values?: Value[]): Item | undefined;
  /**
   * The value of a JSON expression for each row of `from`. Many rows cross from SQLite far faster as one text. It
   * crosses as bytes, because libsql aborts the process on text that damage has made invalid.
   */
  each<Item>(expression: string, from: string, values?: Value[]): Item[];
  /** The values of a column that holds JSON, which SQLite hands on without parsing. */
  json<Item>(column: string, table: string, condition?: string, values?: Value[]): Iterable<Item>;
  /** Inserts rows in bulk, which is several times faster than one at a time. `into` is `table (a, b)`. */
  insert(into: string, rows: Row[]): void;
  transaction<T>(work: () => T): T;
  close(): void;
}

function loadLibsql(): typeof Libsql {
  // libsql has Node write a report, to learn which C library it has. With the network in it, that can take seconds.
  Object.assign(process.report, { excludeNetwork: true });
  try {
    return createRequire(import.meta.url)('libsql');
  } catch (error) {
    const hint =
      process.platform === 'win32' && process.arch === 'arm64'
        ? 'It has no build for Windows on ARM. Install the x64 build of Node, which runs there too, and then wiki again.'
        : 'Install wiki again with this Node, and without --omit=optional.';
    throw new WikiError('no-sqlite', 'libsql, the database that wiki uses, cannot be loaded.', hint, { cause: error });
  }
}

/** Opens a database. `onError` may replace an error of SQLite's with its own. */
export function openSql(file: string, busyMs: number, onError: (error: unknown) => unknown = (error) => error): Sql {
  const Database = loadLibsql();
  const guarded = <T>(step: () => T): T => {
    try {
      return step();
    } catch (error) {
      throw onError(error);
    }
  };
  const db = guarded(() => new Database(file));
  const statements = new Map<string, Libsql.Statement>();
  const prepared = (text: string): Libsql.Statement => {
    const statement = statements.get(text) ?? db.prepare(text);
    statements.set(text, statement);
    return statement;
  };

  const bytesOf = (list: string, from: string, values: Value[]): Buffer => {
    const row = sql.get<{ items: ArrayBuffer }>(`SELECT CAST(${list} AS BLOB) AS items FROM ${from}`, values);
    return Buffer.from(row?.items ?? new ArrayBuffer(0));
  };
  const parsed = <Item>(bytes: Buffer): Item[] =>
    guarded(() => {
      const items = jsonIn<Item[]>(utf8Text(bytes));
      if (!items) throw new Error('The database holds malformed text');
      return items;
    });
  const sql: Sql = {
    exec: (text) => void guarded(() => db.exec(text)),
    run: (text, values = []) => void guarded(() => prepared(text).run(values)),
    all: <Item>(text: string, values: Value[] = []) => guarded(() => prepared(text).all(values) as Item[]),
    get: <Item>(text: string, values: Value[] = []) => sql.all<Item>(text, values)[0],
    each: (expression, from, values = []) => parsed(bytesOf(`json_group_array(${expression})`, from, values)),
    *json<Item>(column: string, table: string, condition = '1', values: Value[] = []): Iterable<Item> {
      const ids = sql.each<number>('rowid', `${table} WHERE ${condition}`, values);
      const list = `'[' || coalesce(group_concat(${column}), '') || ']'`;
      for (let at = 0, count = FIRST_ROWS; at < ids.length; ) {
        const bytes = bytesOf(list, `${table} WHERE rowid IN ${LIST}`, [JSON.stringify(ids.slice(at, at + count))]);
        yield* parsed<Item>(bytes);
        at += count;
        count = Math.min(2 * count, Math.ceil((count * BYTES_AT_ONCE) / bytes.length));
      }
    },
    insert(into, rows) {
      const [first] = rows;
      if (!first) return;
      // SQLite would parse a long row once for each column, after it had been escaped a second time.
      if (first.join().length > LONG_ROW) {
        const places = `(${first.map(() => '?').join()})`;
        for (let at = 0; at < rows.length; ) {
          const some = rows.slice(at, at + (rows.length - at < LONG_ROWS_AT_ONCE ? 1 : LONG_ROWS_AT_ONCE));
          sql.run(`INSERT INTO ${into} VALUES ${some.map(() => places).join()}`, some.flat().map(asValidText));
          at += some.length;
        }
        return;
      }
      const columns = first.map((_, column) => `value->>${column}`);
      sql.run(`INSERT INTO ${into} SELECT ${columns.join()} FROM json_each(?)`, [jsonValue(rows)]);
    },
    transaction(work) {
      sql.exec('BEGIN IMMEDIATE');
      try {
        const result = work();
        sql.exec('COMMIT');
        return result;
      } catch (error) {
        if (db.open && db.inTransaction) db.exec('ROLLBACK');
        throw error;
      }
    },
    close: () => void db.close(),
  };
  sql.exec(`PRAGMA busy_timeout = ${busyMs}`);
  return sql;
}

/** JSON to bind for `json_each`. Lone surrogates and NULs, which SQLite would turn into invalid text, are replaced. */
export function jsonValue(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes('\\u')
    ? json.replace(/\\\\|\\u(?:0000|d[89a-f]..)/g, (escaped) => (escaped.length === 2 ? escaped : '\uFFFD'))
    : json;
}

function asValidText(value: Row[number]): Row[number] {
  return typeof value === 'string' ? value.toWellFormed().replaceAll('\0', '\uFFFD') : value;
}

/** SQL for the members of a list that is bound with `jsonValue`. */
export const LIST = '(SELECT value FROM json_each(?))';

/** Rows as tuples, in no order. */
export function selectRows<Tuple extends unknown[]>(
  sql: Sql,
  columns: string,
  from: string,
  values: Value[] = [],
): Tuple[] {
  return sql.each(`json_array(${columns})`, from, values);
}

/** Deletes the rows of these files from each table. */
export function removeRows(sql: Sql, tables: string[], paths: string[]): void {
  for (const table of tables) sql.run(`DELETE FROM ${table} WHERE path IN ${LIST}`, [jsonValue(paths)]);
}
