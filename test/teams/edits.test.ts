import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BISQUE, KILN, potteryVault } from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { folderAt, newVault } from '../support/vault.ts';
import { bareRepository, cloneOf, edit, script, signIn } from './team.ts';

describe('wiki sync with no remote', () => {
  test("commits edits as the user's own, and the index as a run", async () => {
    const vault = await potteryVault();
    signIn(vault, 'potter');
    edit(vault, KILN, '## Cooling', 'Ours is electric.\n\n## Cooling');
    vault.write('Resources/Ceramics/Slip [a*].md', 'Slip is liquid clay.\n');
    rmSync(vault.path(BISQUE));

    const report = await vault.ok(['sync']);
    expect(report).toMatchObject({ reindexed: true, remote: null, pulled: 0, pushed: 0 });
    expect(report.files).toEqual([
      { path: BISQUE, change: 'removed' },
      { path: KILN, change: 'changed' },
      { path: 'Resources/Ceramics/Slip [a*].md', change: 'added' },
    ]);
    expect(vault.git('log', '-1', '--format=%an|%(trailers)', report.commit)).toBe('potter|');
    expect(vault.git('show', '--name-only', '--format=%s')).toBe(
      'sync: Bring the index up to date\n\nindex.md\nlog.md',
    );
    expect(vault.read('index.md')).toContain('Slip is liquid clay.');
    expect(vault.read('index.md')).not.toContain('Bisque firing]]');
    expect(vault.git('status', '--porcelain')).toBe('');
  });

  test('writes nothing with nothing to do, or in a dry run', async () => {
    const vault = await potteryVault();
    const commits = vault.commits();
    expect(await vault.run(['sync', '--quiet'])).toEqual({ code: 0, stdout: '', stderr: '' });
    vault.write('Resources/Slip.md', 'Slip is liquid clay.\n');
    const before = vault.snapshot();
    expect(await vault.ok(['sync', '--dry-run'])).toMatchObject({
      files: [{ path: 'Resources/Slip.md', change: 'added' }],
      commit: null,
      reindexed: true,
    });
    expect(vault.snapshot()).toEqual(before);
    expect(vault.commits()).toBe(commits);
  });

  test('keeps workspace files and keys out of git, and warns of a secret in a note', async () => {
    const data = '.obsidian/plugins/chat/data.json';
    const vault = await newVault({ '.gitignore': '', '.obsidian/workspace.json': '{}', [data]: '{}' });
    vault.write('.git/info/exclude', '');
    vault.git('add', '.obsidian');
    vault.git('commit', '-m', 'Track the settings');
    vault.write('.obsidian/workspace.json', '{"open": 1}');
    vault.write(data, '{"apiKey": "of no known shape"}');
    vault.write('.obsidian/plugins/new/data.json', '{}');
    vault.write('.env', 'A=1');
    vault.write('.obsidian/app.json', '{}');
    vault.write('Resources/Keys.md', `The token is ghp_${'a1B2c3D4e5F6'.repeat(3)}\n`);

    const { files, left_out, stderr } = await vault.ok(['sync', '--quiet']);
    expect(files.map(({ path }) => path)).toEqual(['.obsidian/app.json', 'Resources/Keys.md']);
    expect(left_out).toHaveLength(4);
    expect(stderr).toMatch(/secret in Resources\/Keys\.md/);
    expect((await vault.ok(['sync'])).commit).toBeNull();
  });

  slow.test('leaves nothing staged when a hook refuses, and refuses during a merge', async () => {
    const vault = await newVault();
    vault.write('Resources/Slip.md', 'Slip.\n');
    script(vault, '.git/hooks/pre-commit', 'exit 1');
    expect((await vault.json(['sync'])).error.code).toBe('commit-failed');
    expect(vault.git('status', '--porcelain')).toBe('?? Resources/Slip.md');
    vault.write('.git/MERGE_HEAD', vault.git('rev-parse', 'HEAD'));
    expect((await vault.json(['sync'])).error.code).toBe('merge-in-progress');
  });
});

slow.test('a vault in a larger repository leaves the other changes as they are', async () => {
  const remote = bareRepository();
  const outer = cloneOf(remote, 'first');
  outer.git('symbolic-ref', 'HEAD', 'refs/heads/main');
  for (const name of ['staged.txt', 'dirty.txt']) outer.write(name, 'old\n');
  outer.write('code.txt', 'one\ntwo\nthree\n');
  outer.commitAll();
  await outer.ok(['init', 'notes']);
  const a = folderAt(outer.path('notes'));
  await a.ok(['sync']);
  const other = cloneOf(remote, 'second');
  const b = folderAt(other.path('notes'));

  edit(other, 'code.txt', 'one', 'ONE');
  other.commitAll();
  await b.ok(['capture', 'From the second']);
  await b.ok(['sync']);
  edit(outer, 'code.txt', 'three', 'THREE');
  outer.commitAll();
  outer.write('staged.txt', 'new\n');
  outer.git('add', 'staged.txt');
  outer.write('dirty.txt', 'new\n');
  a.write('inbox.md', `${a.read('inbox.md')}\n- From the first\n`);

  expect((await a.ok(['sync'])).merged).toEqual(['../code.txt', 'inbox.md']);
  expect(a.read('inbox.md')).toMatch(/\n\n- From the second\n- From the first\n$/);
  expect(outer.read('code.txt')).toBe('ONE\ntwo\nTHREE\n');
  expect(outer.git('status', '--porcelain')).toBe(' M dirty.txt\nM  staged.txt');

  other.write('dirty.txt', 'theirs\n');
  other.commitAll();
  await b.ok(['sync']);
  expect((await a.json(['sync'])).error).toMatchObject({
    code: 'sync-blocked',
    message: expect.stringContaining('dirty.txt'),
  });
  expect(outer.read('dirty.txt')).toBe('new\n');
});
