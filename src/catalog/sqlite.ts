import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Libsql from 'libsql';

/** No booleans: libsql aborts the process on one. */
export type Value = string | number | Buffer | null;

export interface Sql {
  exec(sql: string): void;
  run(sql: string, values?: Value[]): void;
  all<Row>(sql: string, values?: Value[]): Row[];
  get<Row>(sql: string, values?: Value[]): Row | undefined;
  /**
   * The value of a JSON expression for each row of `from`. Many rows cross from SQLite far faster as one text. It
   * crosses as bytes, because libsql aborts the process on text that damage has made invalid.
   */
  each<Item>(expression: string, from: string, values?: Value[]): Item[];
  /** Inserts rows in bulk, which is several times faster than one at a time. `into` is `table (a, b)`. */
  insert(into: string, rows: (string | number | null)[][]): void;
  transaction<T>(work: () => T): T;
  close(): void;
}

/** Opens a database. `onError` may replace an error of SQLite's with its own. */
export function openSql(file: string, busyMs: number, onError: (error: unknown) => unknown = (error) => error): Sql {
  const Database: typeof Libsql = createRequire(import.meta.url)('libsql');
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

  const sql: Sql = {
    exec: (text) => void guarded(() => db.exec(text)),
    run: (text, values = []) => void guarded(() => prepared(text).run(values)),
    all: <Row>(text: string, values: Value[] = []) => guarded(() => prepared(text).all(values) as Row[]),
    get: <Row>(text: string, values: Value[] = []) => sql.all<Row>(text, values)[0],
    each(expression, from, values = []) {
      const query = `SELECT CAST(json_group_array(${expression}) AS BLOB) AS items FROM ${from}`;
      const bytes = Buffer.from(sql.get<{ items: ArrayBuffer }>(query, values)?.items ?? new ArrayBuffer(0));
      return guarded(() => {
        if (!isUtf8(bytes)) throw new Error('The database holds malformed text');
        return JSON.parse(bytes.toString());
      });
    },
    insert(into, rows) {
      const columns = rows[0]?.map((_, column) => `value->>${column}`);
      if (columns) sql.run(`INSERT INTO ${into} SELECT ${columns.join()} FROM json_each(?)`, [jsonValue(rows)]);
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
