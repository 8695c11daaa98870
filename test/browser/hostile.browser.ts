// The policy is switched off in these tabs, so that each test shows that escaping and sanitising hold by themselves.
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { mockAnthropic } from '../support/anthropic-mock.ts';
import { GLAZE_REPLY, potteryVault } from '../support/pottery.ts';
import { folderAt } from '../support/vault.ts';
import { COOLING_ANSWER, propose, serve } from '../web/served.ts';
import { texts, visit } from './chromium.ts';

const BAD = `"'><img src=x onerror=alert(1)>`;
const NAME = `javascript:alert(2) ${BAD}`;
const FILES = {
  'raw/Trap.txt': `The trap says ${BAD} and <script>alert(3)</script> too.`,
  'trap.svg':
    '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(4)"><script>alert(5)</script></svg>',
  [`Projects/${BAD}/_tasks.md`]: `- [ ] ${BAD} 📅 2001-01-01`,
  [`${NAME}.md`]: `---
title: ${JSON.stringify(`Trap </title></script>${BAD}`)}
description: ${JSON.stringify(BAD)}
tags: [${JSON.stringify(BAD)}]
${JSON.stringify(BAD)}: ["javascript:alert(6)", "[[Kiln|<img src=x onerror=alert(7)>]]"]
changelog: [${JSON.stringify(BAD)}]
---
A trap by the [[Kiln]].[^1] ${BAD} <script>alert(8)</script> [one](javascript:alert(9)) <a href="javascript:alert(10)">two</a>
![[trap.svg]] [[${BAD}]] <iframe srcdoc="<script>alert(11)</script>"></iframe> ![far](https://other.example/a.png)

> [!warning] Conflict ${BAD}
> <details open ontoggle=alert(12)>${BAD}</details>

[^1]: [[raw/Trap.txt]]: "The trap says ${BAD}"
`,
};

async function expectInert(page: Page) {
  await page.waitForLoadState();
  const active = await page.evaluate(() =>
    [...document.body.querySelectorAll('*')]
      .filter(
        (node) =>
          node.matches('script, iframe') ||
          /^javascript:/i.test(node.href ?? '') ||
          node.getAttributeNames().some((name) => name.startsWith('on')),
      )
      .map((node) => node.outerHTML),
  );
  expect(active, page.url()).toEqual([]);
}

async function walk(page: Page) {
  await expectInert(page);
  await page.locator('#q').fill(`trap ${BAD}`);
  await page.locator('.hits a', { hasText: '</title>' }).waitFor();
  await expectInert(page);
  await page.locator('.hits a', { hasText: '</title>' }).click();
  await texts(page, 'h1').toEqual([`Trap </title></script>${BAD}`]);
  await expect.poll(() => page.locator('img[alt="trap.svg"]').evaluate((image) => image.naturalWidth)).toBe(9);
  await page.getByRole('link', { name: 'Citation 1' }).hover();
  await expectInert(page);
  await page.getByRole('link', { name: 'Citation 1' }).click();
  await texts(page, 'mark.lit').toEqual([expect.stringContaining('The trap says')]);
  await expectInert(page);
  await page.locator('.top').getByRole('link', { name: 'Graph' }).click();
  await texts(page, '.nodes a').toContainEqual(expect.stringContaining('</title>'));
  await expectInert(page);
}

test('markup in a note, title, file name, quote, proposal or answer never runs', async () => {
  const vault = await potteryVault(FILES);
  const id = await propose(vault, { ...GLAZE_REPLY, summary: BAD });
  const reply = { ...COOLING_ANSWER, limitations: BAD, next_step: BAD };
  vault.env = (
    await mockAnthropic([{ ...reply, answer: `${BAD} [go](javascript:alert()) ${reply.answer}` }, reply, reply])
  ).env;
  const server = await serve(vault);
  const page = await visit(server.link, { bypassCSP: true });
  await walk(page);
  const bad = encodeURIComponent(BAD);
  const paths = [
    '/status',
    '/review',
    `/review/${id}`,
    '/page/Kiln',
    `/page/${bad}x`,
    `/history/${encodeURIComponent(NAME)}`,
  ];
  for (const path of [...paths, `/?q=${bad}&tag=${bad}&folder=${bad}`, `/page/Kiln?quote=${bad}#${bad}`]) {
    await page.goto(server.url + path);
    await expectInert(page);
  }
  for (const provider of ['offline', 'anthropic']) {
    await page.goto(`${server.url}/ask`);
    await page.getByLabel('Provider').selectOption(provider);
    await page.getByLabel('Question').fill(`What does the trap say ${BAD}`);
    await page.getByLabel('Question').press('Enter');
    await texts(page, '.answer h2').toEqual([`What does the trap say ${BAD}`]);
    await expectInert(page);
  }
});

test('nor in an exported site', async () => {
  const [vault, out] = [await potteryVault(FILES), folderAt()];
  await vault.ok(['export', 'site', '--raw', '--out', out.root]);
  await walk(await visit(pathToFileURL(out.path('index.html')).href, { bypassCSP: true }));
});

test('an SVG that is opened by itself runs no script', async () => {
  const server = await serve(await potteryVault(FILES));
  const page = await (await visit(server.link)).context().newPage();
  const dialogs: string[] = [];
  page.on('dialog', (dialog) => dialogs.push(dialog.message()) && dialog.dismiss());
  const response = await page.goto(`${server.url}/file/trap.svg`);
  expect([response?.status(), dialogs]).toEqual([200, []]);
});
