import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const files = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? files.find(existsSync);
  if (!found) throw new Error('These tests need Chromium. Put it on PATH, or name its file in CHROMIUM.');
  return found;
}

/** A tab at this address. The test fails if a script throws, a dialog opens, or anything is asked of another site. */
export async function visit(address: string, options: BrowserContextOptions = {}) {
  browser ??= chromium.launch({ executablePath: findChromium(), args: QUIET });
  const context = await (await browser).newContext(options);
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => !options.bypassCSP && /Content Security Policy/.test(message.text()) && faults.push(message.text()),
  );
  page.on('dialog', (dialog) => faults.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  page.on('request', (request) => new URL(request.url()).host === new URL(address).host || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  return page;
}

/** The texts of what a selector finds, to be awaited with a matcher. */
export const texts = (page: Page, selector: string) =>
  expect.poll(() =>
    page
      .locator(selector)
      .allInnerTexts()
      .catch(() => []),
  );

export const isInWindow = (page: Page, selector: string) =>
  page
    .locator(selector)
    .first()
    .evaluate((element) => {
      const { top, bottom } = element.getBoundingClientRect();
      return top > 50 && bottom < innerHeight;
    });

/** Puts a source's later passages far below the first screen. */
export const lengthened = (text: string) =>
  text.replace('\n\nLet', `${'\n\nA paragraph in between.'.repeat(80)}\n\nLet`);
