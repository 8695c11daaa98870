import type { Catalog } from '../../catalog/catalog.ts';
import { bestPassages } from '../../catalog/search/passages.ts';
import { someTerms } from '../../catalog/search/terms.ts';
import { groupBy } from '../../group-by.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import type { PastQuestion, QuestionHistory } from './question-history.ts';

/** A match that covers less of a question than this is weak. */
const GOOD_COVERAGE = 0.7;
/** Coverage drifts a little as the vault grows, with nothing learnt. */
const DRIFT = 0.1;
const MOST_CHECKED = 200;
const MOST_LISTED = 5;

export interface QuestionGroup {
  /** The words that its questions share. */
  topic: string;
  /** How many times they were asked. */
  count: number;
  last_asked: string;
  /** The latest few. */
  questions: string[];
}

interface Open {
  terms: Set<string>;
  latest: PastQuestion;
  count: number;
}

/** The questions that got `unknown` or a weak match and have had no answer since, grouped, most asked first. */
export async function openQuestions(catalog: Catalog, history: QuestionHistory): Promise<QuestionGroup[]> {
  const repeats = groupBy(history.questions, ({ question }) => [...new Set(someTerms(question))].sort().join(' '));
  const unanswered = [...repeats].flatMap(([terms, times]): Open[] => {
    // A search that matches well does not show that a question has an answer.
    const telling = times.filter((asked) => asked.status !== 'searched' || isWeak(asked));
    const failed = telling.slice(telling.findLastIndex((asked) => !isWeak(asked)) + 1);
    const latest = failed.at(-1);
    return latest && terms ? [{ terms: new Set(terms.split(' ')), latest, count: failed.length }] : [];
  });
  const groups: Open[][] = [];
  for (const open of unanswered.reverse().sort(latestFirst).slice(0, MOST_CHECKED)) {
    if (await isCoveredNow(catalog, open.latest, history)) continue;
    const group = groups.find(([first]) => first && areAlike(first.terms, open.terms));
    if (group) group.push(open);
    else groups.push([open]);
  }
  return groups.map(summaryOf).sort((a, b) => b.count - a.count);
}

function isWeak({ status, coverage = 1 }: PastQuestion): boolean {
  return status === 'unknown' || (status !== 'answered' && coverage < GOOD_COVERAGE);
}

function latestFirst(a: Open, b: Open): number {
  return b.latest.date.localeCompare(a.latest.date);
}

/** Words that matched all along were no answer, so the passage must cover more than any did, or have been written since. */
async function isCoveredNow(catalog: Catalog, asked: PastQuestion, { lastChanged }: QuestionHistory): Promise<boolean> {
  const passages = await bestPassages(catalog, asked.question, 3, { enough: GOOD_COVERAGE });
  return passages.some(
    ({ path, coverage }) =>
      coverage > (asked.coverage ?? 1) + DRIFT || (lastChanged.get(path) ?? -1) > (asked.entry ?? Infinity),
  );
}

function areAlike(a: Set<string>, b: Set<string>): boolean {
  const shared = [...a].filter((term) => b.has(term)).length;
  return shared * 2 >= Math.min(a.size, b.size) && shared > 0;
}

function summaryOf(group: Open[]): QuestionGroup {
  const questions = group.map(({ latest }) => maskSecrets(latest.question));
  const isShared = (term: string): boolean => group.filter(({ terms }) => terms.has(term)).length * 2 > group.length;
  const words = [...new Intl.Segmenter(undefined, { granularity: 'word' }).segment(questions[0] ?? '')]
    .filter(({ isWordLike, segment }) => isWordLike && someTerms(segment).some(isShared))
    .map(({ segment }) => segment);
  return {
    topic: [...new Set(words)].slice(0, 6).join(' '),
    count: group.reduce((total, { count }) => total + count, 0),
    last_asked: group[0]?.latest.date ?? '',
    questions: questions.slice(0, MOST_LISTED),
  };
}
