// released.json lists every flag and JSON field that programs may rely on. `npm run generate` adds new ones, and removes none.

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeCommands } from '../../src/cli/commands/index.ts';
import { GLOBAL_OPTIONS } from '../../src/cli/spec.ts';
import { append, BISQUE, GLAZE, GLAZE_REPLY, KILN, potteryVault, quote } from '../support/pottery.ts';
import { scratch } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

/** `results[].path: string` for each value that is not null. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [];
  if (typeof value !== 'object' || /(^|\.)(properties|schema)$/.test(path)) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, path ? `${path}.${key}` : key));
}

async function currentJson() {
  const vault = await potteryVault({ 'Resources/Mine.md': '---\ndepends_on: ["[[Kiln]]"]\n---\nSee [[Nothing]].\n' });
  const answer = { answer: 'About 1000 °C.[^q1]', quotes: [quote('q1', 'bisqued at about 1000 °C', BISQUE)] };
  const correction = { quotes: [quote('q1', 'my kiln is blue', '')], edits: [append('Kiln', '', 'It is blue.[^q1]')] };
  const { env } = await withModel({ env: {} }, [GLAZE_REPLY, answer, correction]);
  const shapes = {};
  const run = async (name, args, options) => {
    const { stdout, code } = await vault.run(['--json', ...args], options);
    shapes[name] = [`exit ${code}`, ...fieldsOf(JSON.parse(stdout))];
    return JSON.parse(stdout);
  };
  const plain = (...args) => run(args[0], args);

  await run('ingest --prompt', ['ingest', '--prompt']);
  await run('ingest --estimate', ['ingest', '--estimate']);
  const [{ proposal }] = (await run('ingest --review', ['ingest', '--review'], { env })).results;
  await plain('review');
  await run('review ID', ['review', proposal]);
  await run('review accept', ['review', 'accept', proposal]);
  await run('history RUN', ['history', 'HEAD']);
  await plain('undo');
  await plain('ingest');
  await run('query', ['query', 'How hot is a bisque firing?'], { env });
  await run('edit', ['edit', 'my kiln is blue', '--yes'], { env });
  await run('apply', ['apply', '-'], { input: JSON.stringify({ edits: [append('Kiln', 'Related', '- [[Mine]]')] }) });
  await run('apply, refused', ['apply', '-'], { input: JSON.stringify({ edits: [append('Kiln', '', 'Uncited.')] }) });
  await run('eval', ['eval', '-'], { input: JSON.stringify({ question: 'kiln', expect: [KILN] }) });
  await plain('new', 'project', 'Shed');
  await run('tasks add', ['tasks', 'add', 'Buy timber', '--due', '2020-01-01']);
  await plain('capture', 'A shelf for the kiln');
  await run('distill, listing', ['distill']);
  await run('export', ['export', 'site', '--out', `${scratch()}/site`]);
  for (const line of [
    'init',
    'status',
    'history',
    'search kiln',
    'show Kiln',
    'graph Kiln',
    'gaps',
    'lint',
    'tasks',
    'daily',
    'distill 1 --to Shed',
    'archive Shed',
    'move Kiln Oven',
    'merge Mine Oven',
    'sync',
    'schedule --daily lint',
    'connect codex',
    'completion bash',
  ]) {
    await plain(...line.split(' '));
  }
  await plain('forget', GLAZE);
  await run('an error', ['show', 'Nothing at all']);
  return shapes;
}

test('every released flag and JSON field is still there', { timeout: 600_000 }, async () => {
  const flagsOf = (options) => options.map(({ flags }) => flags.replace(/<.*>/, '<>'));
  const flags = (await describeCommands()).map(({ usage, options, actions = [] }) => [
    `flags of ${usage.split(' ')[0]}`,
    [...flagsOf(options), ...actions],
  ]);
  const json = Object.entries(await currentJson()).map(([name, fields]) => [`JSON of ${name}`, fields]);
  const current = Object.fromEntries(
    [['flags of every command', flagsOf(GLOBAL_OPTIONS)], ...flags, ...json].map(([name, items]) => [
      name,
      [...new Set(items)].sort(),
    ]),
  );

  const file = 'test/contracts/released.json';
  const released = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  expect(
    Object.entries(released).flatMap(([name, items]) =>
      items.filter((item) => !current[name]?.includes(item)).map((item) => `${name}: ${item}`),
    ),
  ).toEqual([]);
  // The entries keep their order, whatever the order of the commands.
  await expect(`${JSON.stringify({ ...released, ...current }, null, 2)}\n`).toMatchFileSnapshot('released.json');
});
