// A warm MCP search against the command-line one, and the time of the hook: npm run bench -- mcp [PAGES]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { median, wiki } from './support/measure.ts';
import { nameOfPage, seeded, sentence, syntheticVault } from './support/synthetic-vault.ts';

const ROUNDS = 21;
const TARGET = 0.5;

const pages = Number(process.argv[2] ?? 10_000);
const folder = mkdtempSync(join(tmpdir(), 'wiki-bench-'));
const root = join(folder, 'vault');
const random = seeded(7);
const client = new Client({ name: 'bench', version: '1' });

async function timedSearch(query: string): Promise<{ ms: number; found: string }> {
  const began = performance.now();
  const { structuredContent } = await client.callTool({ name: 'search', arguments: { query } });
  return { ms: performance.now() - began, found: pathsIn(structuredContent) };
}

function pathsIn(found: unknown): string {
  return (found as { results: { path: string }[] }).results.map(({ path }) => path).join();
}

/** The two run in turn, on the same queries, and must find the same pages. */
async function compareSearches(): Promise<number> {
  const times = { command: [] as number[], mcp: [] as number[] };
  for (let round = 0; round < ROUNDS; round++) {
    const query = `${nameOfPage(Math.floor(random() * pages))} ${sentence(random).split(' ').slice(0, 4).join(' ')}`;
    const mcp = await timedSearch(query);
    const command = wiki(['search', query, '--json', '--vault', root]);
    if (mcp.found !== pathsIn(JSON.parse(command.stdout))) throw new Error(`The two differ on "${query}".`);
    times.mcp.push(mcp.ms);
    times.command.push(command.ms);
  }
  const [command, mcp] = [median(times.command), median(times.mcp)];
  console.log(`search, command line   ${command.toFixed(0)} ms`);
  console.log(`search, warm MCP       ${mcp.toFixed(0)} ms, ${(mcp / command).toFixed(2)} of that (target ${TARGET})`);
  const began = performance.now();
  await Promise.all(Array.from({ length: 20 }, (_, n) => timedSearch(nameOfPage(n))));
  console.log(`20 searches at once    ${(performance.now() - began).toFixed(0)} ms`);
  return mcp / command;
}

/** A transcript of about 7 MB, most of it tool output. */
async function timeHook(): Promise<void> {
  const times: number[] = [];
  for (let round = 0; round < 5; round++) {
    const records = Array.from({ length: 700 }, (_, n) => [
      { type: 'user', uuid: `${round} ${n}`, message: { content: sentence(random) } },
      { type: 'user', message: { content: [{ type: 'tool_result', content: sentence(random).repeat(110) }] } },
    ]).flat();
    const transcript_path = join(folder, 'transcript.jsonl');
    writeFileSync(transcript_path, records.map((record) => JSON.stringify(record)).join('\n'));
    const input = JSON.stringify({ session_id: `s${round}`, transcript_path, cwd: folder });
    const began = performance.now();
    // Not through `wiki()`, whose launcher hides the path by which the hook starts its second process.
    execFileSync(process.execPath, [process.env.WIKI_MAIN ?? '', 'capture', '--hook', '--vault', root], { input });
    times.push(performance.now() - began);
    for (let tries = 0; tries < 300 && readdirSync(join(root, '.wiki/local/spool')).length > 0; tries++)
      await sleep(100);
  }
  console.log(`capture --hook         ${median(times).toFixed(0)} ms, at most ${Math.max(...times).toFixed(0)} ms`);
  console.log(
    `conversations saved    ${readdirSync(join(root, 'raw/conversations')).filter((name) => name.endsWith('.md')).length} of 5`,
  );
}

try {
  syntheticVault(root, pages);
  wiki(['search', 'first', '--vault', root]);
  const args = [process.env.WIKI_MAIN ?? '', 'mcp', '--vault', root];
  await client.connect(new StdioClientTransport({ command: process.execPath, args }));
  for (let round = 0; round < 3; round++) await timedSearch(nameOfPage(round));
  console.log(`${pages} pages, medians of ${ROUNDS}`);
  process.exitCode = (await compareSearches()) <= TARGET ? 0 : 1;
  await timeHook();
} finally {
  await client.close();
  rmSync(folder, { recursive: true, force: true });
}
