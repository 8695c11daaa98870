import { clip } from '../../text/plain.ts';
import { firstFew, plural } from '../../text/plural.ts';
import { type Evaluation, evaluate, readEvalCases, type ScoredQuestion } from '../../workflows/eval/eval.ts';
import { namedText } from '../input.ts';
import { columns, formatUsage } from '../output/format.ts';
import type { Colors } from '../output/terminal.ts';
import { badUsage, type CommandSpec, type Handler, MAX_COST } from '../spec.ts';

const MOST_MISSES = 20;

export const spec: CommandSpec = {
  usage: 'eval <file>',
  details:
    'Each line of the file is {"question": "…", "expect": ["path or name"], "answers": ["…"]}. "answers" is optional. An empty "expect" marks a question that should be refused. Give - for standard input.',
  examples: ['wiki eval questions.jsonl --min-recall 0.9', 'wiki eval questions.jsonl --answers --max-cost 2'],
  options: [
    { flags: '--min-recall <fraction>', help: 'exit with 1 if recall@5 is below this, from 0 to 1' },
    { flags: '--answers', help: 'also ask each question, and score answers and refusals' },
    MAX_COST,
  ],
};

export const run: Handler<{ minRecall?: string; answers?: boolean }> = async (call) => {
  const { args, options, session, terminal } = call;
  const [file = '-'] = args;
  const least = options.minRecall === undefined ? undefined : fractionIn(options.minRecall);
  const cases = readEvalCases(await namedText(call, file), file === '-' ? 'Standard input' : file);
  const evaluation = await evaluate(await session(), { cases, answers: options.answers });
  const { questions, recall_at_5: recall, answers } = evaluation;
  const output = { json: evaluation, text: evaluationText(terminal.colors, evaluation) };

  const unresolved = [...new Set(questions.flatMap((each) => each.unresolved ?? []))];
  if (unresolved.length > 0) {
    const names = unresolved.slice(0, 5).map((name) => `"${name}"`);
    const count = plural(unresolved.length, 'expected name means', 'expected names mean');
    terminal.warn(`${count} no page, or several, and so cannot be found: ${names.join(', ')}.`);
  }
  if (answers?.stopped) {
    terminal.complain(answers.stopped);
    return { ...output, json: { ...evaluation, error: answers.stopped }, exitCode: 2 };
  }
  if (least === undefined || (recall ?? 0) >= least) return output;
  terminal.warn(
    recall === null
      ? 'No question expects a page, so there is no recall to hold to --min-recall.'
      : `recall@5 is ${Number(recall.toFixed(4))}, below --min-recall ${least}.`,
  );
  return { ...output, exitCode: 1 };
};

function fractionIn(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= 1) return Number(text);
  throw badUsage(`--min-recall "${text}" is not a fraction from 0 to 1.`, 'wiki eval questions.jsonl --min-recall 0.9');
}

function evaluationText(colors: Colors, { questions, recall_at_5, ndcg_at_10, answers }: Evaluation): string {
  const misses = questions.filter(({ recall_at_5: recall, correct }) => (recall ?? 1) < 1 || correct === false);
  const unscored = questions.filter(({ expect }) => expect.length === 0).length;
  const rows = [
    ['Questions', `${questions.length}${unscored > 0 ? colors.dim(`  (${unscored} with nothing expected)`) : ''}`],
    ['recall@5', recall_at_5?.toFixed(3) ?? 'none'],
    ['nDCG@10', ndcg_at_10?.toFixed(3) ?? 'none'],
  ];
  if (answers) {
    rows.push(
      ['Answers', `${answers.correct} of ${answers.answerable} right, ${answers.wrongly_refused} wrongly refused`],
      ['Refusals', `${answers.rightly_refused} of ${answers.unanswerable} right`],
      ['Model', [answers.model, formatUsage(answers.usage)].filter(Boolean).join(' · ')],
    );
  }
  return [
    ...firstFew(
      misses.map((miss) => missText(colors, miss)),
      MOST_MISSES,
      (count) => colors.dim(`and ${count} more: --json has them all`),
    ),
    ...(misses.length > 0 ? [''] : []),
    ...columns(rows.map(([name = '', value = '']) => [colors.bold(name), value])),
  ].join('\n');
}

function missText(colors: Colors, { question, expect, results, correct, status, answer = '' }: ScoredQuestion): string {
  const faults = expect
    .filter((path) => !results.slice(0, 5).includes(path))
    .map(
      (path) => `${path} is ${results.includes(path) ? `number ${results.indexOf(path) + 1}` : 'not in the top ten'}`,
    );
  const said = clip(answer.replace(/\s+/g, ' '), 100);
  if (correct === false)
    faults.push(status === 'unknown' ? 'Refused' : `${expect.length > 0 ? 'Wrong answer' : 'Not refused'}: ${said}`);
  return [`${colors.red('✗')} ${clip(question, 200)}`, ...faults.map((fault) => colors.dim(`  ${fault}`))].join('\n');
}
