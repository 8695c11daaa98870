import { execFileSync } from 'node:child_process';
import { chmodSync, lstatSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { slow } from '../support/slow.ts';
import { folderAt, newVault, scratch, until } from '../support/vault.ts';
import { clientOf } from './clients.ts';

const OTHER_HOOK = { type: 'command', command: 'say done' };
const EXISTING = {
  '.claude.json': JSON.stringify({ starts: 3, mcpServers: { db: { command: 'db' } }, projects: { '/a': {} } }, null, 2),
  '.claude/settings.json': `${JSON.stringify({ hooks: { SessionEnd: [{ hooks: [OTHER_HOOK] }], Stop: [] }, theme: 'é' }, null, '\t')}\n`,
  '.claude/CLAUDE.md': '# Mine\r\n\r\nBe brief, s’il vous plaît.',
};
const CONNECT = ['connect', 'claude-code'];

async function setUp(files: Record<string, string> = {}) {
  const vault = await newVault();
  const home = folderAt(vault.home);
  for (const [path, text] of Object.entries(files)) home.write(path, text);
  return { vault, home, json: (path: string) => JSON.parse(home.read(path)) };
}

test('it merges, is harmless twice, and --remove restores every byte', async () => {
  const { vault, home, json } = await setUp(EXISTING);
  const before = home.snapshot();
  expect((await vault.ok(CONNECT)).status).toBe('connected');
  expect(Object.keys(json('.claude.json').mcpServers)).toEqual(['db', 'wiki']);
  expect(json('.claude/settings.json').hooks.SessionEnd).toMatchObject([
    { hooks: [OTHER_HOOK] },
    { hooks: [{ timeout: 10 }] },
  ]);
  expect(home.read('.claude/CLAUDE.md')).toMatch(/plaît\.\r\n<!-- wiki:connect -->\r\n.*`index` first.*`capture`/);
  const connected = home.snapshot();
  expect((await vault.ok(CONNECT)).status).toBe('unchanged');
  expect(home.snapshot()).toEqual(connected);
  for (const status of ['removed', 'unchanged']) {
    expect((await vault.ok([...CONNECT, '--remove'], { cwd: home.root })).status).toBe(status);
    expect(home.snapshot()).toEqual(before);
  }
});

slow.test('what it registers runs, from anywhere, for a vault with an awkward name', async () => {
  const vault = folderAt(join(scratch(), "My $HOME's 100% notes"));
  await vault.ok(['init']);
  await vault.ok([...CONNECT, '--allow-writes']);
  const home = folderAt(vault.home);
  const { command, args } = JSON.parse(home.read('.claude.json')).mcpServers.wiki;
  expect((await (await clientOf(command, args, vault)).ok('pending')).sources).toEqual([]);

  home.write('t.jsonl', JSON.stringify({ type: 'user', uuid: 'a', message: { content: 'Hello there' } }));
  const hook = JSON.parse(home.read('.claude/settings.json')).hooks.SessionEnd[0].hooks[0].command;
  const input = JSON.stringify({ session_id: 's', transcript_path: home.path('t.jsonl'), cwd: home.root });
  execFileSync('/bin/sh', ['-c', hook], { input, cwd: home.root, env: { PATH: process.env.PATH, HOME: home.root } });
  await until(() => readdirSync(vault.path('.wiki/local/spool')).length === 0);
  expect(vault.git('log', '-1', '--format=%s')).toBe('capture: Conversation: Hello there');
});

test("another vault takes the first one's place, and the user's additions stay", async () => {
  const { vault, home, json } = await setUp();
  await vault.ok(CONNECT);
  home.write(
    '.claude.json',
    JSON.stringify({ mcpServers: { wiki: { ...json('.claude.json').mcpServers.wiki, env: { A: 'b' } } } }),
  );
  home.write('.claude/CLAUDE.md', `Before.\n\n${home.read('.claude/CLAUDE.md')}\nAfter.\n`);
  const other = await newVault();
  await vault.ok([...CONNECT, '--vault', other.root]);
  expect(json('.claude.json').mcpServers.wiki).toMatchObject({
    args: expect.arrayContaining([other.root]),
    env: { A: 'b' },
  });
  expect(json('.claude/settings.json').hooks.SessionEnd).toMatchObject([
    { hooks: [{ command: expect.stringContaining(other.root) }] },
  ]);
  await vault.ok([...CONNECT, '--remove']);
  expect([json('.claude.json'), json('.claude/settings.json'), home.read('.claude/CLAUDE.md')]).toEqual([
    {},
    {},
    'Before.\n\nAfter.\n',
  ]);
});

test.each([
  ['.claude/settings.json', '{"hooks": ', 'bad-settings'],
  ['.claude/settings.json', '{"hooks": {"SessionEnd": {}}}', 'bad-settings'],
  ['.claude.json', '[]', 'bad-settings'],
  ['.claude.json', '{"mcpServers": {"wiki": {"command": "encyclopedia"}}}', 'name-taken'],
  ['.claude/CLAUDE.md', '<!-- wiki:connect -->\nMine.', 'bad-settings'],
])('%s holding %j is refused, and no file is touched', async (path, text, code) => {
  const { vault, home } = await setUp({ [path]: text });
  expect(await vault.json(CONNECT)).toMatchObject({ code: 2, error: { code } });
  expect(home.snapshot()).toEqual({ [path]: text });
});

test('it follows CLAUDE_CONFIG_DIR, and keeps links and modes', async () => {
  const { vault, home, json } = await setUp({ 'dotfiles/settings.json': '{}' });
  mkdirSync(home.path('moved'));
  chmodSync(home.path('dotfiles/settings.json'), 0o640);
  symlinkSync('../dotfiles/settings.json', home.path('moved/settings.json'));
  await vault.ok(CONNECT, { env: { CLAUDE_CONFIG_DIR: home.path('moved') } });
  expect(Object.keys(home.snapshot())).toEqual(['dotfiles/settings.json', 'moved/.claude.json', 'moved/CLAUDE.md']);
  expect(json('dotfiles/settings.json').hooks.SessionEnd).toHaveLength(1);
  expect(lstatSync(home.path('moved/settings.json')).isSymbolicLink()).toBe(true);
  expect(['moved/settings.json', 'moved/.claude.json'].map((path) => statSync(home.path(path)).mode & 0o777)).toEqual([
    0o640, 0o600,
  ]);
});

test('--print and the other clients only print', async () => {
  const { vault, home } = await setUp();
  const server = { command: process.execPath, args: [inject('wikiMain'), 'mcp', '--vault', vault.root] };
  const printed = async (...args: string[]) => (await vault.run(['connect', ...args])).stdout;
  expect(await printed('claude-code', '--print')).toMatch(/"mcpServers".*"SessionEnd".*`index` first/s);
  for (const client of ['cursor', 'claude-desktop'])
    expect(JSON.parse(await printed(client))).toEqual({ mcpServers: { wiki: server } });
  expect(JSON.parse(await printed('opencode')).mcp.wiki).toMatchObject({
    type: 'local',
    command: [server.command, ...server.args],
  });
  expect(await printed('codex')).toBe(
    `[mcp_servers.wiki]\ncommand = "${server.command}"\nargs = ${JSON.stringify(server.args)}\n`,
  );
  expect((await vault.ok(['connect', 'codex'])).files[0].path).toBe(home.path('.codex/config.toml'));
  for (const args of [['vim'], ['cursor', '--remove']])
    expect((await vault.json(['connect', ...args])).error.code).toBe('bad-usage');
  expect(home.snapshot()).toEqual({});
});
