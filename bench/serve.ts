// How long `wiki serve` takes over a page and a search, against `node -e 0`: npm run bench -- serve [PAGES]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bareNode, median } from './support/measure.ts';
import { nameOfPage, seeded, sentence, syntheticVault } from './support/synthetic-vault.ts';

const ROUNDS = 25;
const MOST_RATIO = 2;

const pages = Number(process.argv[2] ?? 10_000);
const folder = mkdtempSync(join(tmpdir(), 'wiki-bench-'));
const root = join(folder, 'vault');
syntheticVault(root, pages);

const args = [process.env.WIKI_MAIN ?? '', 'serve', '--port', '0', '--json', '--vault', root];
const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const { url, key } = JSON.parse(String(await once(server.stdout, 'data')));
  const timed = async (path: string): Promise<number> => {
    const began = performance.now();
    const response = await fetch(url + path, { headers: { 'X-API-Key': key } });
    const body = await response.text();
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${body}`);
    return performance.now() - began;
  };
  const random = seeded(8);
  const page = (): string => `/page/${encodeURIComponent(nameOfPage(Math.floor(random() * pages * 0.8)))}`;
  const words = (): string => encodeURIComponent(sentence(random).split(' ').slice(0, 4).join(' '));
  const edit = (): void => appendFileSync(join(root, 'Projects/Shed/_tasks.md'), '- [ ] One more\n');
  // Each round asks for another page, or other words. Only the first four are held to the target.
  const cases: [name: string, path: () => string, before?: () => void][] = [
    ['a page', page],
    ['a search, as JSON', () => `/api/search?q=${words()}`],
    ['a search, in the catalog', () => `/?q=${words()}`],
    ['the catalog', () => `/?page=${1 + Math.floor((random() * pages) / 200)}`],
    ['the first page after an edit', page, edit],
  ];

  console.log(`${pages} pages. The first search, which builds the index: ${(await timed('/?q=shed')).toFixed(0)} ms`);
  for (const [name, path, before] of cases) {
    const [bare, times]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      before?.();
      bare.push(bareNode());
      times.push(await timed(path()));
    }
    const ratio = median(times) / median(bare);
    const verdict = before ? '' : `, ${ratio <= MOST_RATIO ? 'within' : 'OVER'} ${MOST_RATIO} ×`;
    const spread = `median ${median(times).toFixed(0)} ms, slowest ${Math.max(...times).toFixed(0)} ms`;
    console.log(`${name}: ${spread}; ${ratio.toFixed(2)} × node -e 0${verdict}`);
    if (!before && ratio > MOST_RATIO) process.exitCode = 1;
  }
} finally {
  server.kill();
  await once(server, 'close');
  rmSync(folder, { recursive: true, force: true });
}
