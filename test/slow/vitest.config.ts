import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.ts';

const propertyTests = readdirSync('test', { recursive: true })
  .map((path) => `test/${path}`)
  .filter((path) => path.endsWith('.test.ts') && /\brounds\(\d/.test(readFileSync(path, 'utf8')));

export default defineConfig({
  test: {
    ...usual.test,
    include: ['test/slow/*.slow.ts', ...propertyTests],
    env: { WIKI_TEST_ROUNDS: 'all' },
    testTimeout: 900_000,
  },
});
