import { expect } from 'vitest';
import { FIRING, GLAZE, GLAZE_REPLY } from '../support/pottery.ts';
import { type TestVault, until } from '../support/vault.ts';

/** Runs `wiki serve` on a free port until the test ends. */
export async function serve(vault: TestVault, ...args: string[]) {
  const { output } = vault.service(['serve', '--port', '0', '--json', ...args]);
  await until(() => output.stdout.includes('\n'));
  const { url, link, port, key } = JSON.parse(output.stdout);
  const request = (path: string, init: RequestInit = {}) =>
    fetch(url + path, { ...init, headers: { 'X-API-Key': key ?? vault.env.WIKI_API_KEY, ...init.headers } });
  return {
    ...{ url, link, port, output, request },
    text: async (path: string) => (await request(path)).text(),
    post: (path: string, body: unknown, headers = {}) =>
      request(path, { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) }),
  };
}

/** Leaves the ingest of "Glaze notes" waiting for review, and gives its id. */
export async function propose(vault: TestVault, reply: object = GLAZE_REPLY) {
  const result = await vault.apply(reply, '--source', GLAZE, '--review');
  expect(result.code, result.stderr).toBe(0);
  return (await vault.ok(['review'])).proposals.at(-1).id;
}

export const COOLING_ANSWER = {
  answer: 'Wait until the [[Kiln]] is below 100 °C.[^q1]',
  quotes: [{ id: 'q1', source: FIRING, text: 'Let the kiln cool below 100 °C before opening the lid.' }],
};

export const TOKEN = `ghp_${'a1B2c3D4e5'.repeat(4).slice(0, 36)}`;

/** Everything here that says "unmentionable" or holds the token must stay out of every view and export. */
export const PRIVATE_FILES = {
  '.obsidian/app.json': JSON.stringify({ userIgnoreFilters: ['Private/'] }),
  '.hidden/Note.md': 'An unmentionable dot note on the kiln.',
  'Private/Unmentionable diary.md': 'An unmentionable entry on the [[Kiln]].',
  'Private/Diary.md':
    '---\ntitle: Unmentionable title\ntags: [unmentionable]\n---\nUnmentionable words on the [[Kiln]].',
  'Private/photo.png': 'unmentionable pixels',
  'keys.txt': 'An unmentionable file that no note links to.',
  'settings.txt': `token: ${TOKEN}`,
  'Resources/Open.md': `---
note: ${TOKEN}
---
See [[Diary]], ![[Diary]], ![[photo.png]], ![[Linked]], ![](../.hidden/Note.md) and [[settings.txt]] about the kiln.

The key is ${TOKEN}. %% An unmentionable comment. %%
`,
};

export const LEAK = new RegExp(`unmentionable|${TOKEN}`, 'i');

export const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==',
  'base64',
);
