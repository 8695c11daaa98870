import { spawnSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { CRASH_RUNS, crashTrial } from '../support/crashes.ts';
import { GLAZE, GLAZE_REPLY, KILN, potteryVault } from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { beforeEachStep } from '../support/steps.js';
import { copyOf, until } from '../support/vault.ts';

// test/slow/ does the same for six commands, with real kills and with a full disk.
slow.test('an ingest ends wholly old or wholly new, with git clean, whichever step it is killed at', async () => {
  const args = CRASH_RUNS.ingest;
  const { fresh, settle } = await crashTrial(args);
  const vault = fresh();
  // A copy made before a step is what a kill at that moment would leave.
  const copies = [];
  const stop = beforeEachStep(vault.root, () => copies.push(copyOf(vault.root)));
  await vault.run(args).finally(stop);
  const endings = await Promise.all(copies.map((copy, step) => settle(copy, `kill at step ${step}`)));
  expect(new Set(endings)).toEqual(new Set(['old', 'new']));
});

/** Kills a run, with its git, while a hook holds up its commit. */
async function killedInHook(vault, hook = 'pre-commit') {
  writeFileSync(vault.path(`.git/hooks/${hook}`), '#!/bin/sh\nrm "$0"; touch .git/in-hook; sleep 600\n', {
    mode: 0o755,
  });
  const { child, done } = vault.start(['apply', '-', '--source', GLAZE], {
    input: JSON.stringify(GLAZE_REPLY),
    detached: true,
  });
  await until(() => vault.has('.git/in-hook'));
  process.kill(-child.pid, 'SIGKILL');
  await done;
  expect(vault.has('.git/index.lock')).toBe(hook === 'pre-commit');
}

slow.test(
  'the next command clears the locks of a killed run, rolls it back, and keeps an edit made since',
  async () => {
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
  },
);

slow.test('a run that is killed after its commit leaves neither a lagging index nor git’s upkeep locked', async () => {
  const vault = await potteryVault();
  await killedInHook(vault, 'post-commit');
  vault.git('reset', 'HEAD~', '--', KILN);
  vault.write('.git/objects/maintenance.lock', '');
  expect((await vault.ok(['status'])).stderr).toContain('had been committed');
  expect([vault.git('status', '--short'), vault.has('.git/objects/maintenance.lock')]).toEqual(['', false]);
});

slow.test('a git that is killed as it ends leaves no index of its own behind', async () => {
  const vault = await potteryVault();
  await killedInHook(vault, 'post-commit');
  const left = `.git/next-index-${spawnSync('true').pid}.lock`;
  vault.write(left, '');
  await vault.ok(['status']);
  expect(vault.has(left)).toBe(false);
});

test('a run that is killed as soon as it has written the log is finished, with a line typed after its entry', async () => {
  const vault = await potteryVault();
  const [killer, reply] = ['killer.cjs', 'reply.json'].map((name) => join(vault.home, name));
  writeFileSync(reply, JSON.stringify(GLAZE_REPLY));
  writeFileSync(
    killer,
    `const fs = require('node:fs'), rename = fs.renameSync;
    fs.renameSync = (from, to) => { rename(from, to); if (to.endsWith('log.md')) process.kill(process.pid, 'SIGKILL'); };`,
  );
  const args = ['-r', killer, inject('wikiMain'), 'apply', reply, '--source', GLAZE];
  const env = { PATH: process.env.PATH, HOME: vault.home };
  expect(spawnSync(process.execPath, args, { cwd: vault.root, env }).signal).toBe('SIGKILL');
  vault.write('log.md', `${vault.read('log.md')}\nmy line\n`);
  const { stderr, pending } = await vault.ok(['status']);
  expect(stderr).toContain('Finished an interrupted run');
  expect([vault.read('log.md').endsWith('my line\n'), pending]).toEqual([true, []]);
});

slow.test('a killed run whose own text has been edited since is finished, with the edit', async () => {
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
