import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.ts';

const partlySlow = readdirSync('test', { recursive: true })
  .map((path) => `test/${path}`)
  .filter((path) => path.endsWith('.test.ts') && readFileSync(path, 'utf8').includes('/slow.ts'));

export default defineConfig({
  test: {
    ...usual.test,
    include: ['test/slow/*.slow.ts', ...partlySlow],
    env: { WIKI_SLOW_TESTS: 'all' },
    execArgv: [],
    testTimeout: 900_000,
  },
});
