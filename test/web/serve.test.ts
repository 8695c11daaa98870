import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mockAnthropic } from '../support/anthropic-mock.ts';
import { FIRING, KILN, potteryVault } from '../support/pottery.ts';
import { folderAt, newVault, scratch, today } from '../support/vault.ts';
import { COOLING_ANSWER, LEAK, PIXEL, PRIVATE_FILES, propose, serve } from './served.ts';

const QUESTION = 'When can the kiln lid be opened?';

test('the API gives what the command line gives, and nothing is written', async () => {
  const vault = await potteryVault();
  const before = [vault.snapshot(), vault.commits()];
  const server = await serve(vault);
  const { code: _code, stderr: _stderr, ...found } = await vault.ok(['search', 'kiln', '--limit', '2']);
  expect(await (await server.request('/api/search?q=kiln&limit=2')).json()).toEqual(found);
  const answer = await (await server.post('/api/ask', { question: QUESTION })).json();
  expect(answer.status).toBe('extracts');
  expect(await vault.ok(['query', '--no-log', QUESTION])).toEqual({
    ...answer,
    run: expect.any(String),
    code: 0,
    stderr: expect.any(String),
  });

  const list = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
  const headers = { 'Content-Type': 'application/json', Accept: 'application/json, text/event-stream' };
  const tools = (await (await server.post('/mcp', list, headers)).json()).result.tools.map(({ name }) => name);
  expect(tools).toContain('search');
  expect(tools).not.toContain('capture');
  expect([vault.snapshot(), vault.commits()]).toEqual(before);
});

test('a question goes only to a provider that the user set up, under the daily cap', async () => {
  const vault = await potteryVault();
  const mock = await mockAnthropic([COOLING_ANSWER]);
  vault.env = mock.env;
  vault.writeUserConfig('roles:\n  review: { provider: ollama, model: small }\n');
  const server = await serve(vault, '--allow-writes');
  const offered = [...(await server.text('/ask')).matchAll(/<option value="(.*?)"/g)].map(([, name]) => name);
  expect(offered).toEqual(['anthropic', 'ollama', 'offline']);
  const ask = async (provider?: string) => (await server.post('/api/ask', { question: QUESTION, provider })).json();
  expect((await ask('claude-code')).error.code).toBe('bad-provider');
  expect((await ask('offline')).status).toBe('extracts');
  expect(await ask()).toMatchObject({ status: 'answered', usage: { calls: 1 } });
  expect(vault.read('log.md')).toContain(QUESTION);

  vault.write('.wiki/local/spending.jsonl', `${JSON.stringify({ date: today(), cost_usd: 900 })}\n`);
  expect((await ask()).error.message).toMatch(/cap|limit/);
  expect(mock.requests).toHaveLength(1);
  expect(await server.text('/status')).toContain('$900.00');
});

test('a taken port, a bad body and an unknown page get clear errors', async () => {
  const vault = await potteryVault();
  const server = await serve(vault);
  expect(await vault.json(['serve', '--port', String(server.port)])).toMatchObject({
    code: 2,
    error: { code: 'port-taken' },
  });
  expect((await vault.json(['serve', '--port', 'http'])).error.code).toBe('bad-usage');
  for (const body of ['{', 'null', {}, { question: 3 }, { question: ' ' }]) {
    const response = await server.post('/api/ask', body);
    expect([response.status, (await response.json()).error.hint]).toEqual([400, expect.any(String)]);
  }
  const statuses = {
    '/api/search': 400,
    '/api/search?q=a&limit=x': 400,
    '/page/%E0': 400,
    '/api/x': 404,
    '/x': 404,
    '/review/abc': 404,
  };
  for (const [path, status] of Object.entries(statuses)) expect((await server.request(path)).status, path).toBe(status);
  const missing = await server.request('/page/Klin');
  expect([missing.status, await missing.text()]).toEqual([404, expect.stringContaining('Did you mean')]);
});

test('the link signs in without showing a key that the user chose, and another site cannot write', async () => {
  const vault = await potteryVault();
  vault.env = { WIKI_API_KEY: 'a-key-of-the-users-own' };
  const id = await propose(vault);
  const server = await serve(vault, '--allow-writes');
  expect(server.output.stdout).not.toContain('users-own');
  expect((await fetch(server.url)).status).toBe(401);
  const cookie = (await fetch(server.link, { redirect: 'manual' })).headers.get('Set-Cookie')?.split(';')[0] ?? '';
  const accept = (headers: object) =>
    fetch(`${server.url}/api/review/${id}`, {
      method: 'POST',
      body: '{"action":"accept"}',
      headers: { cookie, ...headers },
    });
  expect((await accept({ Origin: 'https://other.example' })).status).toBe(403);
  expect((await accept({})).status).toBe(403);
  expect(vault.read(KILN)).not.toContain('1240');
  expect((await accept({ Origin: server.url })).status).toBe(200);
  expect(vault.read(KILN)).toContain('1240');
});

test('without --allow-writes a proposal is shown, and cannot be decided', async () => {
  const vault = await potteryVault();
  const id = await propose(vault);
  const server = await serve(vault);
  const page = await server.text(`/review/${id}`);
  expect(page).toContain('<ins>A glaze firing reaches 1240 °C.');
  expect(page).not.toContain('<form');
  for (const action of ['accept', 'reject'])
    expect((await server.post(`/api/review/${id}`, { action })).status).toBe(403);
  expect((await vault.ok(['review'])).proposals).toHaveLength(1);
});

test('a proposal does not show a page that was excluded after the index listed it', async () => {
  const vault = await potteryVault({ 'Private/Unmentionable.md': 'A diary.' });
  expect(vault.read('index.md')).toMatch(LEAK);
  vault.write('.obsidian/app.json', PRIVATE_FILES['.obsidian/app.json']);
  const id = await propose(vault);
  const page = await (await serve(vault)).text(`/review/${id}`);
  expect(page).toContain('1240');
  expect(page).not.toMatch(LEAK);
});

test('excluded files, dot-folders, links and secrets are in no view', async () => {
  const vault = await potteryVault(PRIVATE_FILES);
  const outside = join(scratch(), 'outside.md');
  writeFileSync(outside, 'An unmentionable file outside, on the kiln.');
  for (const name of ['Linked.md', 'linked.png']) symlinkSync(outside, vault.path(name));
  const server = await serve(vault);
  const views = [
    '/',
    '/?q=kiln',
    '/page/Open',
    '/page/Kiln',
    '/history/Kiln',
    '/status',
    '/api/graph',
    '/api/search?q=kiln',
    '/file/settings.txt',
  ];
  for (const path of views) {
    const response = await server.request(path);
    expect(response.status, path).toBe(200);
    expect(await response.text(), path).not.toMatch(LEAK);
  }
  const files = [
    'Private/Diary.md',
    'Private/photo.png',
    '.hidden/Note.md',
    '.git/config',
    '.wiki/config.yaml',
    'Linked.md',
    'linked.png',
    'keys.txt',
    'log.md',
  ];
  const escapes = [outside, `../../../../../..${outside}`, 'Resources/../Private/Diary.md', 'a\0b'].map(
    encodeURIComponent,
  );
  for (const path of [...files, ...escapes].flatMap((name) =>
    ['page', 'file', 'history'].map((route) => `/${route}/${name}`),
  )) {
    const response = await server.request(path);
    expect(response.status, path).toBe(404);
    expect(await response.text(), path).not.toMatch(LEAK);
  }
});

test('attachments cannot run, and a page allows no inline script', async () => {
  const vault = await newVault({ 'a.svg': '<svg/>', 'a.html': '<p>', 'a.png': PIXEL, 'Page.md': '[[a.html]]' });
  const server = await serve(vault);
  const headersOf = async (path: string) => Object.fromEntries((await server.request(path)).headers);
  expect((await headersOf('/file/a.svg'))['content-security-policy']).toMatch(/^sandbox;/);
  expect(await headersOf('/file/a.html')).toMatchObject({
    'content-type': 'text/plain; charset=utf-8',
    'content-disposition': 'attachment',
  });
  expect((await headersOf('/page/Page'))['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  const part = await server.request('/file/a.png', { headers: { Range: 'bytes=1-3' } });
  expect([part.status, await part.text()]).toEqual([206, 'PNG']);
});

test('the server sees an edit, a new folder, a move, and a new exclusion', async () => {
  const vault = await potteryVault();
  const server = await serve(vault);
  expect(await server.text('/?q=raku')).not.toContain('Raku');
  mkdirSync(vault.path('Areas/New/Deep'), { recursive: true });
  await server.text('/');
  vault.write('Areas/New/Deep/Raku.md', 'Pulled hot from the [[Kiln]].');
  await expect.poll(() => server.text('/page/Kiln')).toContain('Raku');
  renameSync(vault.path('Areas/New'), vault.path('Areas/Old'));
  await expect.poll(() => server.text('/?q=raku')).toContain('/page/Areas/Old/Deep/Raku.md');
  rmSync(vault.path('.wiki/cache'), { recursive: true });
  vault.write('.obsidian/app.json', '{"userIgnoreFilters":["Areas/Old/"]}');
  await expect.poll(() => server.text('/page/Kiln')).not.toContain('Raku');
  expect(await server.text('/?q=kiln')).toContain('Bisque firing');
});

test('a source of any format shows its quote, or says that it is gone', async () => {
  const vault = await potteryVault({
    'raw/a.html': '<html><body><article><h1>Clay</h1><p>Clay <b>shrinks</b> as it dries.</p></article></body></html>',
    'raw/a.csv': 'clay,note\nred,Clay shrinks as it dries\n',
    'raw/a.vtt': 'WEBVTT\n\n00:01.000 --> 00:02.000\nClay shrinks as it dries.\n',
    'raw/scan.png': PIXEL,
  });
  const server = await serve(vault);
  for (const name of ['a.html', 'a.csv', 'a.vtt']) {
    const page = await server.text(`/page/raw/${name}?quote=Clay+shrinks+as+it+dries`);
    expect([...page.matchAll(/<mark.*?>(.*?)</g)].map(([, words]) => words).join(''), name).toBe(
      'Clay shrinks as it dries',
    );
  }
  expect(await server.text(`/page/${FIRING}?quote=never+said`)).toContain('no longer in this source');
  expect(await server.text('/page/raw/scan.png')).toContain('<img src="/file/raw/scan.png"');
});

test('a plain folder is served in pages, filtered, and left untouched', async () => {
  const folder = folderAt();
  for (let n = 1; n <= 230; n++)
    folder.write(`${n % 2 ? 'odd' : 'even'}/Note ${n}.md`, `Text #n/${n % 10 ? 'plain' : 'round'}`);
  const before = folder.snapshot();
  const server = await serve(folder, '--vault', folder.root);
  const rows = async (query: string) => (await server.text(`/?${query}`)).match(/<li>/g)?.length ?? 0;
  const counts = {
    '': 200,
    'page=2': 30,
    'page=9': 0,
    'folder=odd': 115,
    'tag=n/round': 23,
    'tag=n&page=2': 30,
    'q=text&tag=n/round&folder=odd': 0,
    'q=text&tag=n/round': 23,
  };
  for (const [query, count] of Object.entries(counts)) expect(await rows(query), query).toBe(count);
  for (const path of ['/status', '/review', '/history/Note 1', '/ask'])
    expect((await server.request(path)).status, path).toBe(200);
  expect(folder.snapshot()).toEqual(before);
});

test('health lists findings, conflicts, gaps and tasks, and history the sentences of a run', async () => {
  const vault = await potteryVault({
    'Projects/Shed/_tasks.md': '- [ ] Buy timber 📅 2001-01-01\n',
    'Resources/Lid.md': 'See [[Moon glaze]].\n\n> [!warning] Conflict\n> Two books differ.\n',
  });
  const server = await serve(vault);
  const page = await server.text('/status');
  for (const part of ['dead-link', 'Two books differ.', 'No page yet', 'Buy timber', 'overdue'])
    expect(page).toContain(part);
  expect(await server.text('/history/Kiln')).toContain('<ins>Open the lid only below 100 °C.</ins>');
});
