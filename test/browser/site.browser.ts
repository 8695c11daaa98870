import { once } from 'node:events';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { FIRING, potteryVault } from '../support/pottery.ts';
import { folderAt, type TestVault } from '../support/vault.ts';
import { isInWindow, lengthened, texts, visit } from './chromium.ts';

async function underBasePath(out: TestVault) {
  const server = createServer(({ url = '' }, response) => {
    const path = /^\/team\/wiki\/([^?]+)/.exec(decodeURIComponent(url))?.[1];
    const type = { css: 'text/css', js: 'text/javascript', svg: 'image/svg+xml' }[path?.split('.').at(-1) ?? ''];
    if (path && out.has(path)) response.setHeader('Content-Type', type ?? 'text/html').end(out.read(path));
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/team/wiki/index.html`;
}

test.each([
  ['file://', async (out: TestVault) => pathToFileURL(out.path('index.html')).href],
  ['a base path', underBasePath],
])('an exported site works from %s', async (_, addressOf) => {
  const [vault, out] = [await potteryVault(), folderAt()];
  vault.write(FIRING, lengthened(vault.read(FIRING)).replace('insulated', 'closed'));
  await vault.ok(['export', 'site', '--raw', '--out', out.root]);
  const page = await visit(await addressOf(out));
  await page.locator('#q').pressSequentially('hardening');
  await texts(page, '.hits b').toEqual(['Kiln']);
  await page.locator('.hits a').click();

  await page.getByRole('link', { name: 'Citation 2' }).click();
  await texts(page, 'mark.lit').toEqual(['Let the kiln cool below 100 °C before opening the lid.']);
  await expect.poll(() => isInWindow(page, 'mark.lit')).toBe(true);
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.getByRole('button', { name: 'Back' }).click();
  await page.getByRole('link', { name: 'Citation 1' }).click();
  await texts(page, '[role=alert]:visible').toEqual([expect.stringContaining('no longer in this source')]);

  await page.goBack();
  await page.getByRole('link', { name: '#ceramics' }).click();
  await texts(page, '.hits b').toEqual(['Kiln']);
  await page.getByRole('link', { name: 'Graph' }).click();
  await page.locator('.nodes').getByRole('link', { name: 'Bisque firing' }).click();
  await texts(page, 'h1').toEqual(['Bisque firing']);
});
