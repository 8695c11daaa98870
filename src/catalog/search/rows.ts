import type { Sql, Value } from '../sqlite.ts';

/** SQL for the members of a list that is bound with `jsonValue`. */
export const LIST = '(SELECT value FROM json_each(?))';

/** Rows as tuples, in no order. They cross from SQLite far faster as one JSON text. */
export function selectRows<Row extends unknown[]>(
  sql: Sql,
  columns: string,
  from: string,
  values: Value[] = [],
): Row[] {
  const query = `SELECT json_group_array(json_array(${columns})) AS rows FROM ${from}`;
  return JSON.parse(sql.get<{ rows: string }>(query, values)?.rows ?? '[]');
}
