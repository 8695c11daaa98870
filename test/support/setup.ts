import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { commandIn } from '../../scripts/bundle.js';

// Each test run has its own build, so that it tests today's source and a rebuild elsewhere cannot disturb it.
export default async function setup(project) {
  mkdirSync('.cache', { recursive: true });
  const build = mkdtempSync(resolve('.cache/test-'));
  const fixtures = realpathSync(mkdtempSync(join(tmpdir(), 'wiki-fixtures-')));
  project.provide('wikiMain', await commandIn(build, { 'in-process': 'src/cli/main.ts' }));
  project.provide('fixtures', fixtures);
  return () => {
    for (const folder of [build, fixtures]) rmSync(folder, { recursive: true, force: true });
  };
}
