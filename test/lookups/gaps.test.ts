import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { recordQuestion } from '../../src/run/questions.ts';
import { findGaps } from '../../src/workflows/gaps/gaps.ts';
import { FIRING, GLAZE, GLAZE_REPLY, KILN, potteryVault } from '../support/pottery.ts';
import { today } from '../support/vault.ts';
import { notes, STUDIO } from './studio.ts';

test('counts each question once, from the record or from the log alone', async () => {
  const vault = await potteryVault();
  for (const question of ['What is *raku* smoking?', 'Is raku smoking safe?', 'insulated chamber', 'insulated chamber'])
    await vault.ok(['query', question]);
  const expected = {
    unanswered: [
      {
        topic: 'raku smoking',
        count: 2,
        last_asked: today(),
        questions: ['Is raku smoking safe?', 'What is *raku* smoking?'],
      },
    ],
    single_source: [{ path: KILN, asked: 2, source: FIRING }],
  };
  expect(await vault.ok(['gaps'])).toMatchObject(expected);
  rmSync(vault.path('.wiki/local'), { recursive: true });
  expect(await vault.ok(['gaps'])).toMatchObject(expected);
  expect((await vault.run(['gaps'])).stdout).toContain('raku smoking  asked 2 times');
});

test('drops a logged question once a page that covers it has been written', async () => {
  const vault = await potteryVault();
  vault.write(
    'log.md',
    `${vault.read('log.md')}\n## [2031-01-01] query | What does a glaze firing reach?\n\n- Result: unknown\n`,
  );
  expect((await vault.ok(['gaps'])).unanswered).toHaveLength(1);
  expect((await vault.apply(GLAZE_REPLY, '--source', GLAZE)).code).toBe(0);
  expect((await vault.ok(['gaps'])).unanswered).toEqual([]);
});

test('keeps weak matches and refusals until they are answered or covered', async () => {
  const folder = notes({ ...STUDIO, '.wiki/local/questions.jsonl': 'null\n{"date":1}\n{"cut' });
  const ask = (question, status, coverage) => recordQuestion(folder.vault, { question, status, coverage, paths: [] });
  const open = async () => (await findGaps(folder.vault)).unanswered.flatMap(({ questions }) => questions).sort();
  ask('salt vapour', 'searched', 0.2);
  ask('Why shut the window?', 'unknown', 1);
  ask('shut window', 'searched', 1);
  ask('orders nightly', 'searched', 1);
  expect(await open()).toEqual(['Why shut the window?', 'salt vapour']);
  ask('why SHUT the windows', 'answered', 1);
  expect(await open()).toEqual(['salt vapour']);
  folder.write('Salt.md', 'Salt turns to vapour.');
  expect(await open()).toEqual([]);
});

test('lists open conflicts, and the missing pages most linked to', async () => {
  const conflict = (text: string) => `> [!warning] Conflict\n> ${text}\n\n`;
  const { vault } = notes({
    ...STUDIO,
    'Lid.md': `${conflict('100 or 150?')}${conflict('Hinged or not?')}## Superseded\n\n${conflict('Settled')}`,
    'Cone.md': `${conflict('6 or 10?')}[[Wax]] [[kiln shelf]] [[Oven]] ![[lost.png]] \`[[Code]]\``,
    'Archives/Pit.md': `${conflict('Long ago')}[[Spade]]`,
  });
  const { conflicts, missing } = await findGaps(vault);
  expect(conflicts.map(({ path, disputes }) => [path, ...disputes])).toEqual([
    ['Lid.md', '100 or 150?', 'Hinged or not?'],
    ['Cone.md', '6 or 10?'],
  ]);
  expect(missing).toEqual([
    { name: 'kiln shelf', count: 2, linked_from: ['Cone.md', 'Resources/Kiln.md'] },
    { name: 'Wax', count: 1, linked_from: ['Cone.md'] },
  ]);
});
