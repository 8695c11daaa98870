import type { Catalog } from '../../catalog/catalog.ts';
import { rankedPaths } from '../../catalog/search/search.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import type { Session } from '../session.ts';
import type { AnswerScore, AnswerTotals } from './eval-answers.ts';
import type { EvalCase } from './eval-file.ts';
import { notesMeant } from './find-page.ts';
import { lookIn, syncNotes } from './place.ts';

export interface EvalRequest {
  cases: EvalCase[];
  /** Also put each question to `query`, and score what it says. */
  answers?: boolean;
  catalog?: Catalog;
}

export interface ScoredQuestion extends Partial<AnswerScore> {
  question: string;
  /** The top ten, as `search` ranks them. */
  results: string[];
  /** As paths. One that names no single file stays as written, is in `unresolved` too, and counts as not found. */
  expect: string[];
  unresolved?: string[];
  /** Null if nothing is expected. */
  recall_at_5: number | null;
  ndcg_at_10: number | null;
}

export interface Evaluation {
  questions: ScoredQuestion[];
  /** Means from 0 to 1 over the questions that expect something. Null if none does. */
  recall_at_5: number | null;
  ndcg_at_10: number | null;
  answers?: AnswerTotals;
}

/** Measures search, and if asked the answers, on questions whose right pages are known. */
export function evaluate(session: Session, { cases, answers, catalog: open }: EvalRequest): Promise<Evaluation> {
  return lookIn(open ?? session, {}, async (catalog) => {
    const visible = new Set(catalog.files.filter(({ hidden }) => !hidden).map(({ path }) => path));
    if (answers || cases.some(({ expect }) => expect.some((name) => !visible.has(name)))) await syncNotes(catalog);
    const pathOf = (name: string): string | undefined => {
      if (visible.has(name)) return name;
      const [note, another] = notesMeant(catalog, name);
      return another ? undefined : note?.path;
    };

    const questions: ScoredQuestion[] = [];
    for (const { question, expect: names } of cases) {
      // Lets Ctrl-C through.
      await new Promise(setImmediate);
      session.signal?.throwIfAborted();
      const results = await rankedPaths(catalog, question.trim(), 10);
      const expect = [...new Set(names.map((name) => pathOf(name) ?? name))];
      const unresolved = names.filter((name) => !pathOf(name));
      questions.push({
        question: maskSecrets(question),
        results,
        expect,
        ...(unresolved.length > 0 && { unresolved }),
        ...rankingScores(results, expect),
      });
    }
    const means = {
      recall_at_5: meanOf(questions.map((each) => each.recall_at_5)),
      ndcg_at_10: meanOf(questions.map((each) => each.ndcg_at_10)),
    };
    if (!answers) return { questions, ...means };

    const { scoreAnswers } = await import('./eval-answers.ts');
    const resolved = cases.map((each, at) => ({ ...each, expect: questions[at]?.expect ?? [] }));
    const { scores, totals } = await scoreAnswers(session, catalog, resolved);
    return { questions: questions.map((each, at) => ({ ...each, ...scores[at] })), ...means, answers: totals };
  });
}

/** Recall in the top five, and nDCG in the top ten with each expected file worth the same. */
export function rankingScores(results: string[], expect: string[]): Pick<Evaluation, 'recall_at_5' | 'ndcg_at_10'> {
  if (expect.length === 0) return { recall_at_5: null, ndcg_at_10: null };
  const gain = (paths: string[]): number =>
    paths.slice(0, 10).reduce((sum, path, rank) => sum + Number(expect.includes(path)) / Math.log2(rank + 2), 0);
  return {
    recall_at_5: results.slice(0, 5).filter((path) => expect.includes(path)).length / expect.length,
    ndcg_at_10: gain(results) / gain(expect),
  };
}

/** Rounded, so that a mean of exactly 0.8 is not a hair below a threshold of 0.8. */
function meanOf(scores: (number | null)[]): number | null {
  const known = scores.filter((score) => score !== null);
  return known.length > 0 ? Number((known.reduce((sum, score) => sum + score, 0) / known.length).toFixed(10)) : null;
}
