import { resolve } from 'node:path';
import { expect, inject, test } from 'vitest';
import { killRuns } from '../../bench/support/kills.ts';
import { CRASH_RUNS, crashTrial } from '../support/crashes.ts';

const node = ['--import', resolve('test/slow/fail-at.js')];

test.each(Object.entries(CRASH_RUNS))(
  '%s: whichever step fails or is killed, the vault ends wholly old or wholly new, and git is clean',
  async (_, args) => {
    const { fresh, settle } = await crashTrial(args);
    const endings = new Set();
    for (let step = 1, reached = true; reached; step++) {
      const tries = ['throw', 'kill'].map(async (how) => {
        const vault = fresh();
        const { stderr } = await vault.start(args, { node, env: { FAIL_AT: String(step), FAIL_HOW: how } }).done;
        const ending = await settle(vault, `${how} at step ${step}`, how === 'throw' ? stderr : undefined);
        if (stderr.includes('step failed')) endings.add(ending);
        return stderr.includes('step failed');
      });
      reached = (await Promise.all(tries)).includes(true);
    }
    expect(endings).toEqual(new Set(['old', 'new']));
  },
);

test('real processes killed at seeded moments leave the same', async () => {
  const kills = await killRuns(inject('wikiMain'), 12, 7);
  expect(kills.filter(({ ending, problems }) => ending === 'mixed' || problems.length > 0)).toEqual([]);
  expect(kills).toHaveLength(12);
});
