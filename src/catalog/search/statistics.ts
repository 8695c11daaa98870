import { jsonValue, type Sql } from '../sqlite.ts';
import { LIST, selectRows } from './rows.ts';

/** How common terms are in the index. */
export interface Statistics {
  passages: number;
  /** The mean number of terms in a passage. */
  meanLength: number;
  /** Looks terms up together, which is faster than leaving it to `count`. */
  learn(terms: string[]): void;
  /** The number of passages that have the term. */
  count(term: string): number;
  /** Inverse document frequency. */
  weight(term: string): number;
  /** The weight of a term that one passage has. */
  rarest: number;
}

/** Passages assumed beyond the real ones. In a vault of three pages, a word that two of them have is not common. */
const UNSEEN_PASSAGES = 50;

export function statisticsOf(sql: Sql): Statistics {
  const [passages = 0, length = 0] = selectRows<number[]>(sql, 'passages, length', 'search_totals')[0] ?? [];
  const counts = new Map<string, number>();
  const learn = (terms: string[]): void => {
    const unknown = [...new Set(terms)].filter((term) => !counts.has(term));
    if (unknown.length === 0) return;
    for (const term of unknown) counts.set(term, 0);
    const from = `search_vocabulary WHERE term IN ${LIST}`;
    for (const [term, count] of selectRows<[string, number]>(sql, 'term, doc', from, [jsonValue(unknown)])) {
      counts.set(term, count);
    }
  };
  const count = (term: string): number => {
    if (!counts.has(term)) learn([term]);
    return counts.get(term) ?? 0;
  };
  const idf = (having: number): number => Math.log((passages + UNSEEN_PASSAGES + 1) / (having + 0.5));
  return {
    passages,
    meanLength: Math.max(1, length / Math.max(1, passages)),
    learn,
    count,
    weight: (term) => idf(count(term)),
    rarest: idf(1),
  };
}
