import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { slow } from '../support/slow.ts';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const textsIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith(ending))
    .map((path) => readFileSync(join(folder, path), 'utf8'));
const dist = join(inject('wikiMain'), '../../dist');
const source = textsIn('src', '.ts').join('\n');
const nameOf = (path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];

test('each library is installed or bundled, never both', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const installed = Object.keys(packages)
    .filter((path) => path && !packages[path].dev && !packages[path].devOptional)
    .map(nameOf);
  const maps = textsIn(dist, '.map');
  const bundled = new Set(maps.flatMap((map) => JSON.parse(map).sources.flatMap((path) => nameOf(path) ?? [])));
  expect(bundled).toContain('yaml');
  expect(installed.filter((name) => bundled.has(name))).toEqual([]);
});

test('each installed library is used', () => {
  const built = textsIn(dist, '.cjs').join('\n');
  const isLoaded = (name) => new RegExp(`(from ?|\\()"${name}(/[^"]*)?"`).test(built);
  expect(Object.keys(manifest.dependencies).filter((name) => !isLoaded(name))).toEqual([]);
});

slow.test('every file that a message points to is shipped', () => {
  const shipped = JSON.parse(
    execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts', '--offline'], { encoding: 'utf8' }),
  );
  const pointedTo = [...source.matchAll(/packagePath\('([^']+)'\)/g)].map(([, path]) => path);
  expect(pointedTo).toContain('docs/sources.md');
  expect(Object.values(shipped)[0].files.map(({ path }) => path)).toEqual(expect.arrayContaining(pointedTo));
  expect(source.match(/['`][^'`\n]* docs\/\w+\.md/g)).toBeNull();
});
