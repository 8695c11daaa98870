import { expect, test } from 'vitest';
import { rankingScores, readEvalCases } from '../../src/workflows/eval/eval.ts';
import { mockAnthropic, withUsage } from '../support/anthropic-mock.ts';
import { FIRING, KILN, potteryVault } from '../support/pottery.ts';
import { notes, pathsOf } from './studio.ts';

const lines = (...cases: object[]) => cases.map((each) => `${JSON.stringify(each)}\n`).join('');

test('recall and nDCG follow their definitions', () => {
  expect(rankingScores([...'abcdef'], ['a', 'b'])).toEqual({ recall_at_5: 1, ndcg_at_10: 1 });
  // (1 / log2 3 + 1 / log2 7) / (1 + 1 / log2 3)
  expect(rankingScores([...'abcdef'], ['b', 'f'])).toEqual({ recall_at_5: 0.5, ndcg_at_10: expect.closeTo(0.6053, 4) });
  expect(rankingScores([], ['a'])).toEqual({ recall_at_5: 0, ndcg_at_10: 0 });
});

test('ranks as search does, takes names, and leaves an empty expect out of the means', async () => {
  const folder = notes();
  const input = lines(
    { question: 'when to open the kiln lid', expect: ['Resources/Kiln.md', 'Oven'] },
    { question: 'zeppelin', expect: ['Nowhere'] },
    { question: 'orders', expect: [] },
  );
  const result = await folder.ok(['eval', '-', '--min-recall', '0.5'], { input });
  expect(result).toMatchObject({ recall_at_5: 0.5, ndcg_at_10: 0.5, stderr: expect.stringContaining('"Nowhere"') });
  expect(result.questions[0].expect).toEqual(['Resources/Kiln.md']);
  for (const { question, results } of result.questions)
    expect(results).toEqual(pathsOf((await folder.ok(['search', question])).results));

  const missed = await folder.run(['eval', '-', '--min-recall', '.51'], { input });
  expect(missed).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('✗ zeppelin\n  Nowhere is not in the top ten'),
  });
  expect((await folder.json(['eval', '-', '--min-recall', '90'], { input })).error.message).toContain('"90"');
});

test('reads a file as Windows saves it', async () => {
  const folder = notes();
  const text = `\uFEFF${lines({ question: 'kiln °C', expect: 'Resources\\Kiln.md' })}\n`.replaceAll('\n', '\r\n');
  folder.write('questions.jsonl', Buffer.from(text, 'utf16le'));
  expect(await folder.ok(['eval', 'questions.jsonl'])).toMatchObject({
    questions: [{ question: 'kiln °C' }],
    recall_at_5: 1,
  });
});

test.each([
  ['{"question": "a",', 'it is not valid JSON'],
  ['[', 'it starts a JSON array'],
  ['null', 'it is not an object'],
  ['{"query": "a", "expect": []}', '"question" is missing'],
  ['{"question": "a", "expected": ["b"]}', '"expect" is missing'],
  ['{"question": "a", "expect": [{"path": "b"}]}', '"expect" must be a list'],
])('the line %s gets a message with its number', (line, problem) => {
  expect(() => readEvalCases(`{"question": "a", "expect": []}\n\n${line}`, 'q.jsonl')).toThrow(
    `q.jsonl, line 3: ${problem}`,
  );
});

const COOLING = {
  answer: 'Below 100 °C.[^q1]',
  quotes: [{ id: 'q1', source: KILN, text: 'Open the lid only below 100 °C.' }],
};

test('--answers scores answers and refusals, and leaves no entry or record', async () => {
  const vault = await potteryVault();
  const mock = await mockAnthropic([COOLING, COOLING, COOLING, { answer: '' }, { answer: '' }, COOLING]);
  const question = 'When may the kiln lid be opened?';
  const input = lines(
    { question, expect: [FIRING], answers: ['a hundred', '100 °c'] },
    { question, expect: [KILN], answers: ['10'] },
    { question, expect: [KILN] },
    { question, expect: [KILN] },
    { question, expect: [] },
    { question, expect: [] },
  );
  const before = [vault.snapshot(), vault.commits()];
  const { questions, answers } = await vault.ok(['eval', '-', '--answers'], { input, env: mock.env });
  expect(questions.map(({ correct }) => correct)).toEqual([true, false, true, false, true, false]);
  expect(answers).toMatchObject({ answerable: 4, correct: 2, wrongly_refused: 1, unanswerable: 2, rightly_refused: 1 });
  expect(answers.usage.calls).toBe(6);
  expect([vault.snapshot(), vault.commits()]).toEqual(before);
  expect(vault.has('.wiki/local/questions.jsonl')).toBe(false);
});

test('--max-cost holds across the questions, and what was paid for is scored', async () => {
  const vault = await potteryVault();
  const mock = await mockAnthropic(() => withUsage({ input_tokens: 200_000 }, COOLING));
  const input = lines(...Array(5).fill({ question: 'kiln lid', expect: [KILN] }));
  const result = await vault.json(['eval', '-', '--answers', '--max-cost', '1'], { input, env: mock.env });
  expect(result).toMatchObject({ code: 2, error: { code: 'cost-cap' }, answers: { answerable: 2, correct: 2 } });
  expect(result.questions).toHaveLength(5);
});
