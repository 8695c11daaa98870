import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, inject, onTestFinished, test } from 'vitest';
import { deriveSlice } from '../../src/catalog/derive.ts';
import { notesPart } from '../../src/catalog/notes-part.ts';
import { lintPart } from '../../src/lint/lint-part.ts';
import { openVault } from '../../src/vault/vault.ts';
import { walkVault } from '../../src/vault/walk.ts';
import { slow } from '../support/slow.ts';
import { newVault } from '../support/vault.ts';

// A thread that fails only makes a run slower, so no other test would notice.
test('the built second thread reads a file as the first does', async () => {
  const { root } = await newVault({ 'Resources/Kiln.md': '---\naliases: [Oven]\n---\nIt fires [[Celadon]].\n' });
  const vault = openVault(root, {});
  const slice = walkVault(vault)
    .files.filter(({ path }) => path === 'Resources/Kiln.md')
    .map((file) => [file, ['notes', 'lint']]);
  const thread = new Worker(join(inject('wikiMain'), '../../dist/second-reader.cjs'), {
    workerData: { root, env: {} },
    execArgv: [],
  });
  onTestFinished(() => thread.terminate());
  thread.postMessage(slice);
  const [entries] = await once(thread, 'message');
  expect(JSON.stringify(entries)).toContain('Oven');
  expect(entries).toEqual(await deriveSlice(vault, [notesPart, lintPart], slice));
});

slow.test(
  'a cold lint of thousands of pages, shared between two threads, finds each fault on its own page',
  async () => {
    const vault = await newVault();
    const numbers = Array.from({ length: 3000 }, (_, number) => number);
    for (const number of numbers) vault.write(`Resources/Page ${number}.md`, `See [[Missing ${number}]].\n`);
    const { findings } = await vault.json(['lint', '--rule', 'dead-link']);
    expect(findings.map(({ path, message }) => `${path} ${/Missing \d+/.exec(message)}`).sort()).toEqual(
      numbers.map((number) => `Resources/Page ${number}.md Missing ${number}`).sort(),
    );
  },
);
