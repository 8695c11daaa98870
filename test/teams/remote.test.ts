import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KILN } from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { folderAt, newVault } from '../support/vault.ts';
import { bareRepository, beforeFastForward, edit, meet, script, team } from './team.ts';

async function serverThat(respond) {
  const server = createServer(respond);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/team.git`;
}

describe('the remote', () => {
  test('an empty one gets the branch, which then follows it', async () => {
    const [remote, vault] = [bareRepository(), await newVault()];
    vault.git('remote', 'add', 'studio', remote.root);
    expect(await vault.ok(['sync', '--dry-run'])).toMatchObject({ pushed: 1 });
    expect(remote.git('for-each-ref')).toBe('');
    expect(await vault.ok(['sync'])).toMatchObject({ remote: 'studio/main', pushed: 1, stderr: '' });
    expect(vault.git('rev-parse', '@{upstream}')).toBe(remote.git('rev-parse', 'main'));
    expect(await vault.run(['sync', '--quiet'])).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  slow.test('a dry run previews the merge with uncommitted edits, and moves no ref', async () => {
    const { a, b } = await team();
    edit(a, KILN, 'hardening', 'firing');
    await a.ok(['sync']);
    edit(b, KILN, 'Open the lid', 'Lift the lid');
    const [files, refs] = [b.snapshot(), b.git('for-each-ref')];
    expect(await b.ok(['sync', '--dry-run'])).toMatchObject({ pulled: 1, merged: [KILN], merge: null });
    expect([b.snapshot(), b.git('for-each-ref')]).toEqual([files, refs]);
  });

  slow.test('a push that loses a race is merged again', async () => {
    const { a, b, remote } = await team();
    await a.ok(['capture', 'The winner']);
    await b.ok(['capture', 'The loser']);
    script(b, '.git/hooks/pre-push', `rm "$0"; cd '${a.root}' && env -u GIT_DIR git push --quiet`);
    expect(await b.ok(['sync'])).toMatchObject({ pulled: 1, pushed: 2 });
    expect(remote.git('show', 'main:inbox.md')).toMatch(/- The winner\n- The loser$/);
  });

  slow.test('a refusal, another history and a branch that follows another name are explained', async () => {
    const { a, remote } = await team();
    const stranger = await newVault();
    stranger.git('commit', '--amend', '-m', 'Another start');
    stranger.git('remote', 'add', 'origin', remote.root);
    expect((await stranger.json(['sync'])).error.code).toBe('unrelated-histories');

    script(remote, 'hooks/pre-receive', 'echo the branch is protected; exit 1');
    await a.ok(['capture', 'An idea']);
    expect((await a.json(['sync'])).error).toMatchObject({
      code: 'push-refused',
      message: expect.stringContaining('the branch is protected'),
    });
    a.git('switch', '--create', 'trial', 'origin/main');
    expect((await a.json(['sync'])).error.code).toBe('no-upstream');
  });

  slow.test('one that wants a password is not prompted for, and the edits are committed', async () => {
    const vault = await newVault();
    const url = await serverThat((_, response) => response.writeHead(401, { 'WWW-Authenticate': 'Basic' }).end());
    vault.git('remote', 'add', 'origin', url);
    const tools = folderAt();
    const askpass = script(tools, 'askpass', `touch '${tools.path('asked')}'`);
    vault.write('Resources/Slip.md', 'Slip.\n');
    const { error } = await vault.json(['sync'], { env: { GIT_ASKPASS: askpass, SSH_ASKPASS: askpass } });
    expect(error).toMatchObject({ code: 'remote-failed', hint: expect.stringContaining('credential helper') });
    expect(tools.has('asked')).toBe(false);
    expect(vault.git('status', '--porcelain')).toBe('');
  });

  slow.test('one that never answers is given up on', async () => {
    const vault = await newVault();
    vault.git('remote', 'add', 'origin', await serverThat(() => {}));
    expect((await vault.json(['sync', '--timeout', '1'])).error.code).toBe('remote-timeout');
  });

  slow.test('no merge driver is run', async () => {
    const { a, b } = await team({ '.gitattributes': '*.md merge=own\n' });
    b.git('config', 'merge.own.driver', `touch '${b.path('ran')}'`);
    await a.ok(['capture', 'One']);
    await b.ok(['capture', 'Two']);
    await meet(a, b);
    expect(b.has('ran')).toBe(false);
  });
});

slow.describe('a merge is applied whole or not at all', () => {
  async function diverged() {
    const { a, b } = await team();
    edit(a, KILN, 'hardening', 'firing');
    a.write('Resources/Slip.md', 'Slip is liquid clay.\n');
    await a.ok(['sync']);
    await b.ok(['capture', 'An idea']);
    return b;
  }

  test('a note that is saved meanwhile is committed and merged too', async () => {
    const b = await diverged();
    await b.ok(['sync'], { env: beforeFastForward(`printf '\\nTyped meanwhile.\\n' >> '${KILN}'`) });
    expect(b.read(KILN)).toMatch(/for firing clay.*Typed meanwhile/s);
    expect(b.git('status', '--porcelain')).toBe('');
  });

  test('git finishes if wiki is killed', async () => {
    const b = await diverged();
    expect((await b.start(['sync'], { env: beforeFastForward('sleep 0.3; kill -9 $PPID') }).done).code).toBeNull();
    expect(await b.ok(['sync'])).toMatchObject({ files: [], pulled: 0, pushed: 2 });
    expect(b.read(KILN)).toContain('for firing clay');
  });

  test('a checkout that died half way is taken back by the next command', async () => {
    const b = await diverged();
    const before = b.read(KILN);
    const halfWay = `touch .git/index.lock; rm '${KILN}'
      "$GIT" show origin/main:Resources/Slip.md > Resources/Slip.md; kill -9 $PPID; exit 1`;
    expect((await b.start(['sync'], { env: beforeFastForward(halfWay) }).done).code).toBeNull();
    await b.ok(['capture', 'Later']);
    expect([b.read(KILN), b.git('status', '--porcelain')]).toEqual([before, '']);
    await b.ok(['sync']);
    expect(b.read(KILN)).toContain('for firing clay');
  });
});
