import { chmodSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { headCommit } from '../../src/git/commits.ts';
import { requireRepository } from '../../src/git/repository.ts';
import {
  append,
  FIRING,
  FIRING_REPLY,
  GLAZE,
  GLAZE_QUOTE,
  GLAZE_REPLY,
  KILN,
  potteryVault,
  SOURCES,
} from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { folderAt, until } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

const hook = (vault, script) =>
  writeFileSync(vault.path('.git/hooks/pre-commit'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });

test('an edit between git’s two readings of a file leaves its index as the commit', async () => {
  const vault = await potteryVault();
  // Git passes the page through this at each reading.
  const typing = `cat; if grep -q Kiln .wiki/local/journal/paths && mkdir .git/typed; then echo 'my line' >> '${KILN}'; fi 2>/dev/null`;
  vault.git('config', 'filter.typing.clean', typing);
  vault.write('.git/info/attributes', 'Kiln.md filter=typing\n');
  expect((await vault.apply(GLAZE_REPLY, '--source', GLAZE)).code).toBe(0);
  expect([vault.read(KILN).endsWith('my line\n'), vault.git('diff', '--cached', '--name-only')]).toEqual([true, '']);
});

test('a run commits its own files only, and undoing it keeps a hand edit', async () => {
  const vault = await potteryVault({ 'Other.md': 'one\n' });
  vault.write('Diary.md', 'staged');
  vault.git('add', 'Diary.md');
  vault.write('Other.md', 'two\n');
  vault.write(KILN, vault.read(KILN).replace('tags: [ceramics]', 'tags: [ceramics, pottery]\nrating: 4'));
  chmodSync(vault.path(KILN), 0o600);
  const [edited, commits] = [vault.read(KILN), vault.commits()];

  expect((await vault.apply(GLAZE_REPLY, '--source', GLAZE)).code).toBe(0);
  expect(vault.git('log', '-2', '--format=%s').split('\n')).toEqual(['ingest: Glaze notes', 'Save edits to Kiln.md']);
  expect([vault.commits() - commits, vault.git('status', '--short')]).toEqual([2, 'A  Diary.md\n M Other.md']);
  expect(vault.read(KILN)).toContain('tags: [ceramics, pottery]\nrating: 4');
  expect(statSync(vault.path(KILN)).mode & 0o777).toBe(0o600);

  await vault.ok(['undo']);
  expect([vault.read(KILN), vault.git('status', '--short')]).toEqual([edited, 'A  Diary.md\n M Other.md']);
});

slow.test("git's index.lock is waited for and never deleted, and the reply is not paid for twice", async () => {
  const vault = await potteryVault();
  const before = vault.snapshot();
  const mock = await withModel(vault, [GLAZE_REPLY]);
  vault.write('.git/index.lock', '');
  const { code, error } = await vault.json(['ingest']);
  expect([code, error.code, vault.has('.git/index.lock')]).toEqual([2, 'git-locked', true]);
  expect(error.message).toContain('not committed');
  expect(vault.snapshot()).toEqual(before);
  expect((await vault.ok(['status'])).problems).toMatchObject([{ code: 'git-locked' }]);

  rmSync(vault.path('.git/index.lock'));
  expect([(await vault.ok(['ingest'])).results[0].status, mock.requests.length]).toEqual(['integrated', 1]);
});

test.each([
  ['echo "no Fridays" >&2; exit 1', 'no Fridays'],
  ['exit 1', 'without a message'],
])('a failing hook (%s) leaves nothing behind', async (script, said) => {
  const vault = await potteryVault();
  vault.write('raw/new.md', 'An untracked source about glaze firing and nothing else.');
  const before = vault.snapshot();
  hook(vault, script);
  const { code, error } = await vault.json(['ingest', 'raw/new.md']);
  expect([code, error.code]).toEqual([2, 'commit-failed']);
  expect(error.message).toContain(said);
  expect(vault.snapshot()).toEqual(before);
  expect(vault.git('status', '--short')).toBe('?? raw/new.md');
});

test('Ctrl-C during the commit rolls the run back', async () => {
  const vault = await potteryVault();
  const before = vault.snapshot();
  hook(vault, 'touch .git/in-hook; sleep 600');
  const { child, done } = vault.start(['ingest'], { detached: true });
  await until(() => vault.has('.git/in-hook'));
  process.kill(-child.pid, 'SIGINT');
  expect((await done).code).toBe(130);
  expect([vault.snapshot(), vault.git('status', '--short')]).toEqual([before, '']);
});

test('a source that git ignores, or whose name is a glob, is still ingested', async () => {
  const vault = await potteryVault({ '.gitignore': 'raw/big/\n' });
  for (const name of ['big/a.md', '[ab]*.md', 'a1.md'])
    vault.write(`raw/${name}`, `The source ${name} says that raku is fired quickly and pulled out hot.`);
  await vault.ok(['ingest', 'raw/big/a.md', 'raw/[ab]*.md']);
  expect([vault.git('status', '--short'), vault.git('ls-files', 'raw/big')]).toEqual(['?? raw/a1.md', '']);
});

slow.test('in a subfolder of a larger repository, runs, history and undo stay inside the vault', async () => {
  const outer = folderAt();
  outer.git('init');
  outer.write('code.js', '1');
  outer.commitAll();
  await outer.ok(['init', 'docs/my vault']);
  await outer.ok(['init', 'docs/other']);
  outer.write('code.js', '2');
  const vault = folderAt(join(outer.root, 'docs/my vault'));
  vault.write(FIRING, SOURCES[FIRING]);
  await vault.apply(FIRING_REPLY, '--source', FIRING);
  expect((await vault.ok(['history'])).runs.map(({ op, pages }) => [op, pages.includes(KILN)])).toEqual([
    ['ingest', true],
    ['init', false],
  ]);
  await vault.ok(['undo']);
  expect([vault.has(KILN), vault.has(FIRING), outer.git('status', '--short')]).toEqual([false, true, ' M code.js']);
});

test('two runs on one source make one commit', async () => {
  const vault = await potteryVault();
  const mock = await withModel(vault, async () => {
    await until(() => mock.requests.length === 2);
    return { quotes: [GLAZE_QUOTE], edits: [append('Kiln', '', 'Hot.[^q1]')] };
  });
  const commits = vault.commits();
  const results = await Promise.all([vault.ok(['ingest']), vault.ok(['ingest'])]);
  expect([results.map(({ results: [one] }) => one.status).sort(), vault.commits() - commits]).toEqual([
    ['integrated', 'unchanged'],
    1,
  ]);
});

test('the last commit is known whether its branch is packed, or has moved since it was', async () => {
  const vault = await potteryVault();
  const repository = await requireRepository({ root: vault.root, env: { PATH: '' } });
  vault.git('branch', 'older', 'HEAD~1');
  vault.git('pack-refs', '--all');
  expect(await headCommit(repository)).toBe(vault.git('rev-parse', 'HEAD').trim());
  vault.git('commit', '--allow-empty', '-m', 'More');
  expect(await headCommit(repository)).toBe(vault.git('rev-parse', 'HEAD').trim());
});
