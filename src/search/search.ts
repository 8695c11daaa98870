import type { Catalog } from '../catalog/catalog.ts';
import type { Label } from '../catalog/note.ts';
import { loadCandidates, loadShown, type Scope } from './candidates.ts';
import type { Kind } from './entry.ts';
import { filledOut, snippetOf } from './excerpts.ts';
import { coverageOf, questionOf, statisticsOf } from './question.ts';
import { rankFiles } from './rank.ts';
import { syncIndex } from './search-part.ts';

export interface Hit {
  path: string;
  kind: Kind;
  title: string;
  /** The heading above the snippet, or empty. */
  heading: string;
  /** Plain text. */
  snippet: string;
  /** Comparable within one search only. */
  score: number;
  label?: Label;
  /** How much of the question the file's best passage covers, from 0 to 1. */
  coverage: number;
}

export interface SearchOptions extends Scope {
  limit?: number;
}

/** The pages and sources that best match a query in plain words, best first. */
export async function search(catalog: Catalog, query: string, options: SearchOptions = {}): Promise<Hit[]> {
  await syncIndex(catalog);
  const { sql } = catalog;
  const statistics = statisticsOf(sql);
  const question = questionOf(query, statistics);
  const ranked = rankFiles(sql, statistics, question, options, options.limit ?? 10);
  const openings = loadCandidates(
    sql,
    [],
    ranked.map(({ path }) => path),
    {},
  );
  const shown = loadShown(
    sql,
    [...ranked, ...openings].map(({ id }) => id),
  );

  return ranked.map((passage) => {
    const { id, path, kind, label, score } = passage;
    const { title = '', blocks = [] } = shown.get(id) ?? {};
    const opening = openings.find((other) => other.path === path && other.label === label);
    const terms = passage.title + passage.body;
    return {
      path,
      kind,
      title,
      ...snippetOf(question, passage, blocks, opening && shown.get(opening.id)?.blocks[0]),
      score: Number(score.toFixed(3)),
      ...(label && { label }),
      coverage: coverageOf(question, (term) => terms.includes(` ${term} `)),
    };
  });
}

/** The paths that `search` gives, in its order, without the work of making snippets. */
export async function rankedPaths(catalog: Catalog, query: string, limit: number): Promise<string[]> {
  await syncIndex(catalog);
  const statistics = statisticsOf(catalog.sql);
  return rankFiles(catalog.sql, statistics, questionOf(query, statistics), {}, limit).map(({ path }) => path);
}

/** How each of these files begins, for a list that has no query. */
export async function openingsOf(
  catalog: Catalog,
  paths: string[],
): Promise<Map<string, Pick<Hit, 'title' | 'heading' | 'snippet'>>> {
  await syncIndex(catalog);
  const openings = loadCandidates(catalog.sql, [], paths, {});
  const shown = loadShown(
    catalog.sql,
    openings.map(({ id }) => id),
  );
  return new Map(
    openings.map(({ id, path }) => {
      const { title = '', blocks = [] } = shown.get(id) ?? {};
      return [path, { title, heading: blocks[0]?.heading ?? '', snippet: filledOut('', blocks[0]?.text ?? '') }];
    }),
  );
}
