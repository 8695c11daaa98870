import type { Sql, Value } from '../sqlite.ts';

/** SQL for the members of a list that is bound with `jsonValue`. */
export const LIST = '(SELECT value FROM json_each(?))';

/** Rows as tuples, in no order. */
export function selectRows<Row extends unknown[]>(
  sql: Sql,
  columns: string,
  from: string,
  values: Value[] = [],
): Row[] {
  return sql.each(`json_array(${columns})`, from, values);
}
