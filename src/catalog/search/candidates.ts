import { jsonValue, type Sql, type Value } from '../sqlite.ts';
import type { Kind, Label, TextBlock } from './entry.ts';
import { LIST, selectRows } from './rows.ts';
import type { Statistics } from './statistics.ts';
import { kindredPrefix } from './terms.ts';

/** Which files a search may return. */
export interface Scope {
  only?: Set<string>;
  kind?: Kind;
}

/** A passage from the index. */
export interface Candidate {
  id: number;
  path: string;
  kind: Kind;
  secondary: boolean;
  label: Label | undefined;
  length: number;
  /** Terms, each between spaces. */
  title: string;
  body: string;
  /** The terms of each of the file's names. */
  names: string[][];
}

/** Scoring a match is what takes time. Past this many, a passage must have one of the query's rarer terms. */
const MOST_SCORED = 2000;

/**
 * The ids of the passages that FTS5 ranks best, the best of each file unless `everyPassage`. Topic pages and sources
 * each have `limit` places. Ties go by path, so that the order in which files were indexed never shows.
 */
export function matchingIds(
  sql: Sql,
  statistics: Statistics,
  terms: string[],
  scope: Scope,
  limit: number,
  everyPassage = false,
): number[] {
  const known = terms.filter((term) => statistics.count(term) > 0);
  // A word that no text has may be another form of one, or half typed.
  const prefixes = terms.flatMap((term) => (statistics.count(term) === 0 && unknownPrefix(term)) || []);
  if (known.length + prefixes.length === 0) return [];
  let scored = 0;
  const rare = known
    .toSorted((a, b) => statistics.count(a) - statistics.count(b))
    .filter((term, index) => {
      scored += statistics.count(term);
      return index === 0 || scored <= MOST_SCORED;
    });

  const select = (required: string[]): number[] => {
    const conditions = ['search_terms MATCH ?'];
    const values: Value[] = [anyOf(known, prefixes)];
    const where = (condition: string, value: Value): void => {
      conditions.push(condition);
      values.push(value);
    };
    if (required.length < known.length) {
      where(
        '+search_terms.rowid IN (SELECT rowid FROM search_terms WHERE search_terms MATCH ?)',
        anyOf(required, prefixes),
      );
    }
    if (scope.kind) where('kind = ?', scope.kind);
    if (scope.only) where(`+path IN ${LIST}`, jsonValue([...scope.only]));
    const best = (secondary: number): string =>
      `SELECT * FROM (SELECT id, min(score) AS score FROM matches WHERE secondary = ${secondary}
                      GROUP BY ${everyPassage ? 'id' : 'path'} ORDER BY score, path, id LIMIT ${limit})`;
    const from = `(
      WITH matches AS MATERIALIZED (
        SELECT id, path, secondary, bm25(search_terms, 2, 1) * iif(label IS NULL, 1, 0.5) AS score
        FROM search_terms CROSS JOIN search_passages ON id = search_terms.rowid WHERE ${conditions.join(' AND ')})
      ${best(0)} UNION ALL ${best(1)})`;
    return selectRows<[number]>(sql, 'id', from, values).flat();
  };
  const ids = select(rare);
  return ids.length >= limit || rare.length === known.length ? ids : select(known);
}

function unknownPrefix(term: string): string | undefined {
  const shortest = kindredPrefix(term);
  return shortest && term.slice(0, Math.max(shortest.length, term.length - 3));
}

/** A term holds no quote mark, so nothing in a query is ever FTS syntax. */
function anyOf(terms: string[], prefixes: string[]): string {
  return [...terms.map((term) => `"${term}"`), ...prefixes.map((prefix) => `"${prefix}"*`)].join(' OR ');
}

/** The passages with these ids, and the opening passages of these files, those in scope only. */
export function loadCandidates(sql: Sql, ids: number[], paths: string[], { only, kind }: Scope): Candidate[] {
  if (ids.length + paths.length === 0) return [];
  const columns = "id, path, kind, secondary, label, length, ' ' || title || ' ', ' ' || body || ' ', json(names)";
  const from = `search_passages CROSS JOIN search_terms ON search_terms.rowid = id WHERE id IN (
    SELECT value FROM json_each(?) UNION SELECT (SELECT min(id) FROM search_passages WHERE path = value) FROM json_each(?))`;
  type Row = [number, string, Kind, number, Label | null, number, string, string, string[][]];
  return selectRows<Row>(sql, columns, from, [jsonValue(ids), jsonValue(paths)])
    .map(([id, path, kind, secondary, label, length, title, body, names]) => {
      return { id, path, kind, secondary: secondary === 1, label: label ?? undefined, length, title, body, names };
    })
    .filter((candidate) => (!only || only.has(candidate.path)) && (!kind || candidate.kind === kind));
}

/** What there is to show of a passage. */
export interface Shown {
  title: string;
  blocks: TextBlock[];
}

export function loadShown(sql: Sql, ids: number[]): Map<number, Shown> {
  const from = `search_texts JOIN search_passages USING (id) JOIN search_files USING (path) WHERE id IN ${LIST}`;
  const rows = selectRows<[number, string, TextBlock[]]>(sql, 'id, title, json(blocks)', from, [jsonValue(ids)]);
  return new Map(rows.map(([id, title, blocks]) => [id, { title, blocks }]));
}
