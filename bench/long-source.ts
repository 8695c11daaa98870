// npm run bench -- long-source: how time and memory grow with one source, with an instant model.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wiki } from './support/measure.ts';
import { serveModelInThread } from './support/model.ts';
import { seeded, sentence } from './support/synthetic-vault.ts';

/** For each part, a new page and a line on the source's page. */
const modelEnv = await serveModelInThread((text) => {
  const [, part, number, quote] = /<source [^\n]*part="(\d+)[^\n]*\n.*?\[(s\d+)\] ([^.\n]*\.)/s.exec(text);
  const edits = [
    { op: 'page', page: `Part ${part}`, folder: 'Resources/Book', type: 'concept', description: quote },
    { op: 'write', page: `Part ${part}`, section: '', text: `${quote}[^${number}]` },
    { op: 'append', page: '@source', section: 'Parts', text: `- [[Part ${part}]]` },
  ];
  return { summary: `Part ${part}`, edits };
});

console.log('| Source | Calls | Time | Peak memory | Offline time |\n|---|---|---|---|---|');
for (const megabytes of [1, 10]) {
  const home = mkdtempSync(join(tmpdir(), 'wiki-bench-'));
  const random = seeded(3);
  const chapters: string[] = [];
  for (let size = 0; size < megabytes * 1e6; size += chapters.at(-1).length) {
    const paragraphs = Array.from({ length: 20 }, () => Array.from({ length: 5 }, () => sentence(random)).join(' '));
    chapters.push(`## Chapter ${chapters.length}\n\n${paragraphs.join('\n\n')}\n\n`);
  }
  const book = join(home, 'Book.md');
  writeFileSync(book, chapters.join(''));
  const ingest = (name: string, env: Record<string, string>) => {
    wiki(['init', join(home, name)]);
    return wiki(['ingest', book, '--vault', join(home, name), '--model', 'claude-haiku-5-5', '--json'], { env });
  };
  const { ms, mb, stdout } = ingest('model', modelEnv);
  const offline = ingest('offline', { WIKI_PROVIDER: 'offline' });
  console.log(
    `| ${megabytes} MB | ${JSON.parse(stdout).usage.calls} | ${(ms / 1000).toFixed(1)} s | ${Math.round(mb)} MB | ${(offline.ms / 1000).toFixed(1)} s |`,
  );
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
}
