import type { Catalog } from '../catalog.ts';
import { loadShown, type Scope } from './candidates.ts';
import type { Kind, Label } from './entry.ts';
import { byCoverage, excerptsOf, snippetOf } from './excerpts.ts';
import { coverageOf, questionOf } from './question.ts';
import { rankFiles } from './rank.ts';
import { syncIndex } from './search-part.ts';
import { statisticsOf } from './statistics.ts';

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

const LONGEST_SNIPPET = 240;

/** The pages and sources that best match a query in plain words, best first. */
export async function search(catalog: Catalog, query: string, options: SearchOptions = {}): Promise<Hit[]> {
  await syncIndex(catalog);
  const { sql } = catalog;
  const statistics = statisticsOf(sql);
  const question = questionOf(query, statistics);
  const ranked = rankFiles(sql, statistics, question, options, options.limit ?? 10);
  const shown = loadShown(
    sql,
    ranked.map(({ id }) => id),
  );
  return ranked.map((passage) => {
    const { id, path, kind, label, score } = passage;
    const { title = '', blocks = [] } = shown.get(id) ?? {};
    const [best] = excerptsOf(question, passage, blocks, LONGEST_SNIPPET).sort(byCoverage);
    const terms = passage.title + passage.body;
    return {
      path,
      kind,
      title,
      heading: best?.block.heading ?? '',
      snippet: best ? snippetOf(best, LONGEST_SNIPPET) : '',
      score: Number(score.toFixed(3)),
      ...(label && { label }),
      coverage: Math.max(
        best?.coverage ?? 0,
        coverageOf(question, (term) => terms.includes(` ${term} `)),
      ),
    };
  });
}
