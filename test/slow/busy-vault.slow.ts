import { appendFileSync } from 'node:fs';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, inject, onTestFinished, test } from 'vitest';
import { append, GLAZE, KILN, potteryVault, quote } from '../support/pottery.ts';
import { until } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

test('eight writers, watch, the MCP server and an editor at once lose nothing', { timeout: 600_000 }, async () => {
  const vault = await potteryVault();
  await vault.ok(['forget', GLAZE]);
  const fact = (n) => ({
    quotes: [quote('q1', `Fact ${n} about kilns.`, `raw/s${n}.md`)],
    edits: [append('Kiln', 'Facts', `- Fact ${n}.[^q1]`)],
  });
  await withModel(vault, ({ text }) => fact(/<source path="raw\/s(\d+)/.exec(text)[1]));
  const watch = vault.start(['watch', '--settle', '0.2']);
  const agent = new Client({ name: 'test', version: '1' });
  onTestFinished(() => Promise.all([watch.child.kill('SIGINT'), watch.done, agent.close()]));
  await agent.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [inject('wikiMain'), 'mcp', '--vault', vault.root],
      env: { HOME: vault.home },
    }),
  );
  await until(() => watch.output.stderr.includes('Watching'));

  let saves = 0;
  const editor = setInterval(() => appendFileSync(vault.path(KILN), `\nSaved ${saves++}.\n`), 100);
  onTestFinished(() => clearInterval(editor));
  const numbers = Array.from({ length: 12 }, (_, n) => n);
  const writers = numbers.map(async (n) => {
    vault.write(`raw/s${n}.md`, `Fact ${n} about kilns.`);
    // The last four are left to the watcher, which also races the commands for the others.
    if (n < 8) await vault.ok(['ingest', `raw/s${n}.md`]).then(() => vault.ok(['capture', `Idea ${n}.`]));
    else
      expect(
        (await agent.callTool({ name: 'capture', arguments: { text: `Idea ${n}.` } }, undefined, { timeout: 300_000 }))
          .isError,
      ).toBeFalsy();
  });
  await Promise.all(writers);
  await until(() => vault.git('log', '--format=%s').match(/^ingest: s\d+$/gm).length === numbers.length);
  clearInterval(editor);

  const text = vault.read(KILN);
  for (const n of numbers) {
    const [, id] = new RegExp(`- Fact ${n}\\.\\[\\^(\\d+)\\]`).exec(text);
    expect(text).toMatch(new RegExp(`\\[\\^${id}\\]: .*"Fact ${n} about`));
  }
  expect([
    text.match(/^- Fact/gm).length,
    text.match(/^Saved \d+/gm).length,
    vault.read('inbox.md').match(/^- Idea/gm).length,
  ]).toEqual([12, saves, 12]);
  expect(
    (await vault.ok(['lint', '--no-log'])).findings.filter(({ rule }) => /dead|quote|index|pending/.test(rule)),
  ).toEqual([]);
});
