import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = [
  'cli',
  'web',
  'mcp',
  'http',
  'workflows',
  'lint',
  'change',
  'model',
  'catalog',
  'sources',
  'git',
  'vault',
  'markdown',
  'group-by.ts',
  'package.ts',
  'errors.ts',
];

const files = readdirSync('src', { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path: path.replaceAll('\\', '/'), text: readFileSync(`src/${path}`, 'utf8') }));
const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
const offenders = (test) => files.filter(test).map(({ path }) => path);

test('imports point down the layers only', () => {
  const imports = files.flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) => [
      path,
      posix.join(posix.dirname(path), target),
    ]),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([from, to]) => layerOf(from) === -1 || layerOf(to) < layerOf(from))).toEqual([]);
});

test('only front ends print, and markdown does no I/O', () => {
  expect(
    offenders(
      ({ path, text }) =>
        layerOf(path) > LAYERS.indexOf('http') && /console\.\w+\(|process\.(stdout|stderr|exit)\b/.test(text),
    ),
  ).toEqual([]);
  expect(
    offenders(({ path, text }) => path.startsWith('markdown/') && /'node:(fs|child_process|http|net)/.test(text)),
  ).toEqual([]);
});
