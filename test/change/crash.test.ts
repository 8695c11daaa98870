import { appendFileSync, cpSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { killRuns, stateOf } from '../../bench/support/kills.ts';
import { recoverIfIdle } from '../../src/change/recovery.ts';
import { sessionIn } from '../support/in-process.ts';
import { GLAZE, GLAZE_REPLY, KILN, potteryVault } from '../support/pottery.ts';
import { folderAt, until } from '../support/vault.ts';

const node = ['--import', resolve('test/support/fail-at.js')];

const CRASH_FILES = {
  'inbox.md': '- Build a raku kiln\n',
  'Projects/Shed/_overview.md': '## Goal\n\nA shed for the [[Kiln]].\n',
  'Resources/Oven.md': '---\nrating: 4\n---\nAn oven for the [[Projects/Shed/_overview|shed]] and the [[Bisque]].\n',
};

const CRASH_RUNS = {
  ingest: ['ingest'],
  distill: ['distill', '1', '--to', 'Resources/Ceramics'],
  archive: ['archive', 'Shed'],
  merge: ['merge', 'Oven', 'Kiln'],
  'lint --fix': ['lint', '--fix'],
  undo: ['undo'],
};

function copyOf(vault) {
  const copy = folderAt();
  cpSync(vault.root, copy.root, { recursive: true, filter: (path) => !path.endsWith('/.wiki/cache') });
  return copy;
}

describe.each(Object.entries(CRASH_RUNS))('%s', (_, args) => {
  test('whichever step fails or is killed, the vault ends wholly old or wholly new, and git is clean', {
    timeout: 900_000,
  }, async () => {
    const original = await potteryVault(CRASH_FILES);
    const finished = copyOf(original);
    await finished.run(args);
    const [old, whole] = [stateOf(original.root), stateOf(finished.root)];
    expect(whole).not.toBe(old);

    const endings = new Set();
    for (let step = 1, reached = true; reached; step++) {
      const tries = ['throw', 'kill'].map(async (how) => {
        const vault = copyOf(original);
        const { stderr } = await vault.run(args, { node, env: { FAIL_AT: String(step), FAIL_HOW: how } });
        if (how === 'throw' && vault.commits() === original.commits()) expect(stderr).toContain('The disk is full');
        await recoverIfIdle(sessionIn(vault).vault);
        const isNew = vault.commits() > original.commits();
        expect(stateOf(vault.root), `${how} at step ${step}`).toBe(isNew ? whole : old);
        expect(vault.git('status', '--short'), `${how} at step ${step}`).toBe('');
        if (stderr.includes('step failed')) endings.add(isNew);
        return stderr.includes('step failed');
      });
      reached = (await Promise.all(tries)).includes(true);
    }
    expect(endings).toEqual(new Set([true, false]));
  });
});

/** Kills a run, with its git, while a hook holds up its commit. */
async function killedInHook(vault) {
  writeFileSync(vault.path('.git/hooks/pre-commit'), '#!/bin/sh\nrm "$0"; touch .git/in-hook; sleep 600\n', {
    mode: 0o755,
  });
  const { child, done } = vault.start(['apply', '-', '--source', GLAZE], {
    input: JSON.stringify(GLAZE_REPLY),
    detached: true,
  });
  await until(() => vault.has('.git/in-hook'));
  process.kill(-child.pid, 'SIGKILL');
  await done;
  expect(vault.has('.git/index.lock')).toBe(true);
}

test('the next command clears the locks of a killed run, rolls it back, and keeps an edit made since', async () => {
  const vault = await potteryVault();
  const before = vault.read(KILN);
  await killedInHook(vault);
  appendFileSync(vault.path(KILN), '\nmy line\n');
  const { stderr, pending } = await vault.ok(['status']);
  expect(stderr).toContain('Rolled back an interrupted run');
  expect([vault.read(KILN), vault.git('status', '--short'), pending]).toEqual([
    `${before}\nmy line\n`,
    ` M ${KILN}`,
    [GLAZE],
  ]);
  expect((await vault.apply(GLAZE_REPLY, '--source', GLAZE)).code).toBe(0);
});

test('a killed run whose own text has been edited since is finished, with the edit', async () => {
  const vault = await potteryVault();
  await killedInHook(vault);
  vault.write(KILN, vault.read(KILN).replace('reaches', 'in my kiln reaches'));
  const { stderr, pending } = await vault.ok(['status']);
  expect(stderr).toContain('Finished an interrupted run');
  expect([vault.read(KILN).includes('in my kiln reaches'), vault.git('status', '--short'), pending]).toEqual([
    true,
    '',
    [],
  ]);
});

test('real processes killed at seeded moments leave the same', { timeout: 900_000 }, async () => {
  const kills = await killRuns(inject('wikiMain'), 12, 7);
  expect(kills.filter(({ ending, problems }) => ending === 'mixed' || problems.length > 0)).toEqual([]);
  expect(kills).toHaveLength(12);
});
