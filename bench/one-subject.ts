// npm run bench -- one-subject: 300 sources on one subject, for a scripted model that only ever adds to its pages.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openVault } from '../src/vault/vault.ts';
import { ingest } from '../src/workflows/ingest/ingest.ts';
import { median, wiki } from './support/measure.ts';
import { serveModel } from './support/model.ts';
import { nameOfPage, seeded, sentence, wordAt } from './support/synthetic-vault.ts';

const SOURCES = 300;
const ROW = 50;
const random = seeded(9);
const below = (limit: number) => Math.floor(random() * limit);

/** The subject's pages. Half of the sources are most about the first, and each page has some words of its own. */
const pages = Array.from({ length: 6 }, (_, index) => ({
  name: nameOfPage(index),
  word: () => wordAt(2000 + 40 * index + below(40)),
}));
type Page = (typeof pages)[number];

/** Its title names no page. It names its own in three paragraphs of eight, and two others in one each. */
function sourceOn(page: Page, number: number): string {
  const about = (subject: Page, named: boolean) =>
    Array.from({ length: 4 }, (_, at) =>
      sentence(random).replace(
        /\.$/,
        ` ${subject.word()} ${named && at === 0 ? `of ${subject.name}` : subject.word()}.`,
      ),
    ).join(' ');
  const others = [1, 2].map(() => about(pages[below(pages.length)], true));
  return [`# Report ${number}`, ...[0, 1, 2, 3, 4, 5].map((at) => about(page, at % 2 === 0)), ...others].join('\n\n');
}

let target = pages[0];
let request = { size: 0, isShown: false };
/** Adds six sentences to the page, in one of twelve sections, and makes a small page that competes with it. */
const model = await serveModel((text) => {
  request = { size: text.length, isShown: text.includes(`<page name="${target.name}"`) };
  const source = text.slice(text.lastIndexOf('<source '));
  const cited = [...source.matchAll(/\[(s\d+)\] ([^.]*\.)/g)].map(([, number, words]) => `${words}[^${number}]`);
  const side = `Note ${/Report (\d+)/.exec(source)[1]}`;
  const edits = [
    ...[target.name, side].map((page) => ({ op: 'page', page, folder: 'Resources/Subject', description: page })),
    { op: 'append', page: target.name, section: `Aspect ${wordAt(below(12))}`, text: cited.slice(0, 6).join(' ') },
    { op: 'write', page: side, section: '', text: cited.slice(6, 10).join(' ') },
  ];
  return { summary: side, edits };
});

const home = mkdtempSync(join(tmpdir(), 'wiki-bench-'));
const root = join(home, 'vault');
wiki(['init', root]);
const env = { PATH: process.env.PATH, HOME: process.env.HOME, ...model.env };
const session = { vault: openVault(root, env), env, cwd: root };
const made = new Set<Page>();
let row: (typeof request & { existed: boolean })[] = [];

console.log(
  '| Sources | Its page was shown | Characters after the system prompt: median; most | Largest page |\n|---|---|---|---|',
);
for (let number = 1; number <= SOURCES; number++) {
  target = random() < 0.5 ? pages[0] : pages[1 + below(5)];
  const path = `raw/articles/Report ${number}.md`;
  writeFileSync(join(root, path), sourceOn(target, number));
  const [result] = (await ingest(session, { paths: [path] })).results;
  if (result.status !== 'integrated') throw new Error(`${path}: ${result.reason}`);
  row.push({ ...request, existed: made.has(target) });
  made.add(target);
  if (number % ROW !== 0) continue;

  const due = row.filter(({ existed }) => existed);
  const sizes = row.map(({ size }) => size);
  const largest = statSync(join(root, 'Resources/Subject', `${pages[0].name}.md`)).size;
  console.log(
    `| ${number - ROW + 1} to ${number} | ${due.filter(({ isShown }) => isShown).length} of ${due.length} | ${median(sizes)}; ${Math.max(...sizes)} | ${Math.round(largest / 1000)} KB |`,
  );
  if (due.some(({ isShown }) => !isShown)) process.exitCode = 1;
  row = [];
}
model.close();
rmSync(home, { recursive: true, force: true, maxRetries: 5 });
