import type { Quotation } from '../catalog/read-note.ts';
import { jsonValue, LIST, type Row, removeRows, type Sql } from '../catalog/sqlite.ts';
import type { CachePart } from '../catalog/sync.ts';
import { LARGEST_NOTE } from './pages.ts';
import type { LostQuotation } from './quotations.ts';
import { proseWords, sketchOf } from './words.ts';

/** What lint keeps of a page's wording, beside its `Note`. */
export interface Wording {
  words: number;
  /** Equal in places for pages with nearly the same text. */
  sketch?: number[];
}

/** Each is a column of JSON. The bulky ones are loaded only by the rules that need them. */
interface Stored {
  wording: Wording;
  quotations: Quotation[];
  prose: string;
  /** Not derived from one file: `lostQuotations` writes these. */
  verdicts: { stamps: string; lost: LostQuotation[] };
}

const TABLES = {
  lint_pages: 'path TEXT PRIMARY KEY, wording TEXT, quotations TEXT, prose TEXT',
  lint_verdicts: 'path TEXT PRIMARY KEY, verdicts TEXT',

  lint_marks: 'name TEXT PRIMARY KEY ON CONFLICT REPLACE, mark TEXT',
};

/** An earlier release's cache has these, and would keep the words of a page that is excluded later. */
const FORMER_TABLES = ['lint_wording', 'lint_prose', 'lint_quotations', 'lint_outlines', 'lint_last_run'];

// A row's values are JSON already, since a batch of texts costs the garbage collector far less than one of objects.
export const lintPart: CachePart<Row> = {
  name: 'lint',
  version: () => 9,
  tables: [
    ...[...FORMER_TABLES, ...Object.keys(TABLES)].map((table) => `DROP TABLE IF EXISTS ${table};`),
    ...Object.entries(TABLES).map(([table, columns]) => `CREATE TABLE ${table} (${columns});`),
  ].join(''),
  covers: ({ kind, hidden, size }) => kind === 'page' && !hidden && size <= LARGEST_NOTE,
  derive({ facts: { path, links }, text, scanned, quotations }): Row {
    const prose = proseWords(text, scanned);
    const words = prose.count + links.filter(({ property }) => !property).length;
    return [path, jsonValue({ words, sketch: sketchOf(prose) }), jsonValue(quotations), jsonValue(prose.text)];
  },
  isPortable: true,
  remove: (sql, paths) => removeRows(sql, ['lint_pages', 'lint_verdicts'], paths),
  add: (sql, rows) => sql.insert('lint_pages', rows),
};

/** A column's values, for these paths or for all. */
export function stored<Name extends keyof Stored>(
  sql: Sql,
  name: Name,
  paths?: string[],
): Iterable<[string, Stored[Name]]> {
  const pair = `'[' || json_quote(path) || ',' || ${name} || ']'`;
  const table = name === 'verdicts' ? 'lint_verdicts' : 'lint_pages';
  return paths ? sql.json(pair, table, `path IN ${LIST}`, [jsonValue(paths)]) : sql.json(pair, table);
}

/** What a rule has noted of the whole vault. */
export function storedMark<Mark>(sql: Sql, name: string): Mark | undefined {
  return [...sql.json<Mark>('mark', 'lint_marks', 'name = ?', [name])][0];
}

export function storeMark(sql: Sql, name: string, mark: unknown): void {
  sql.run('INSERT INTO lint_marks VALUES (?, ?)', [name, jsonValue(mark)]);
}

export function storeVerdicts(sql: Sql, verdicts: [path: string, verdict: Stored['verdicts']][]): void {
  sql.transaction(() => {
    removeRows(
      sql,
      ['lint_verdicts'],
      verdicts.map(([path]) => path),
    );
    sql.insert(
      'lint_verdicts',
      verdicts.map(([path, verdict]) => [path, jsonValue(verdict)]),
    );
  });
}
