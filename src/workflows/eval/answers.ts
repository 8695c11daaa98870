import type { Catalog } from '../../catalog/catalog.ts';
import { explain, type Failure } from '../../errors.ts';
import { withoutMarkers } from '../../markdown/citation.ts';
import { engineName } from '../../model/choice.ts';
import type { Usage } from '../../model/provider.ts';
import { providerFor, spendingOf } from '../../run/models.ts';
import type { Session } from '../../run/session.ts';
import { plainText } from '../../text/plain.ts';
import { folded, wordsOf } from '../../text/words.ts';
import { type QueryResult, query } from '../query/query.ts';
import type { EvalCase } from './eval.ts';

export interface AnswerScore {
  status: QueryResult['status'];
  answer: string;
  /** The answer is right, or the question expects nothing and was refused. */
  correct: boolean;
}

export interface AnswerTotals {
  model: string;
  /** The questions asked that expect something; how many were answered rightly; and how many got `unknown`. */
  answerable: number;
  correct: number;
  wrongly_refused: number;
  /** The questions asked that expect nothing, and how many got `unknown`. */
  unanswerable: number;
  rightly_refused: number;
  usage: Usage;
  /** Why the remaining questions were not asked, such as a spending cap. */
  stopped?: Failure;
}

/** Asks each question in turn, and logs none. A failure ends the run, and what has been paid for is still scored. */
export async function scoreAnswers(
  session: Session,
  catalog: Catalog,
  cases: EvalCase[],
): Promise<{ scores: AnswerScore[]; totals: AnswerTotals }> {
  const unlogged = { ...session, noLog: true };
  const model = engineName(providerFor(unlogged, 'answer'));
  const scores: AnswerScore[] = [];
  let stopped: AnswerTotals['stopped'];
  for (const each of cases) {
    session.report?.({ kind: 'batch', done: scores.length, total: cases.length });
    try {
      const result = await query(unlogged, { question: each.question, catalog });
      scores.push({ status: result.status, answer: result.answer, correct: isRight(result, each) });
    } catch (error) {
      const { code, message, hint } = explain(error);
      if (code === 'interrupted' || code === 'cache-damaged') throw error;
      stopped = { code, message, hint: code === 'cost-cap' ? 'Raise the cap, or use fewer questions.' : hint };
      break;
    }
  }
  const answerable = scores.filter((_, at) => cases[at]?.expect.length);
  const unanswerable = scores.filter((_, at) => !cases[at]?.expect.length);
  const totals = {
    model,
    answerable: answerable.length,
    correct: answerable.filter(({ correct }) => correct).length,
    wrongly_refused: answerable.filter(({ status }) => status === 'unknown').length,
    unanswerable: unanswerable.length,
    rightly_refused: unanswerable.filter(({ correct }) => correct).length,
    usage: spendingOf(unlogged).usage,
  };
  return { scores, totals: { ...totals, ...(stopped && { stopped }) } };
}

/** With no `answers` to compare with, an answer is right if it cites an expected file. */
function isRight({ status, answer, evidence }: QueryResult, { expect, answers = [] }: EvalCase): boolean {
  if (expect.length === 0 || status === 'unknown') return expect.length === 0 && status === 'unknown';
  if (answers.length === 0) return evidence.some(({ path }) => expect.includes(path));
  const said = wordsIn(plainText(withoutMarkers(answer)));
  return answers.map(wordsIn).some((right) => right.trim() && said.includes(right));
}

/** Whole words, so that `100` is not found in `1000`. `1,000` is `1000`. */
function wordsIn(text: string): string {
  const words = wordsOf(text.replace(/(?<=\d),(?=\d{3}\b)/g, '')).filter(Boolean);
  return ` ${words.map(folded).join(' ')} `;
}
