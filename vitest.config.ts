import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/setup.ts',
    // Only a guard against hangs: no test measures time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // The product is loaded once in each worker, and not once for each file.
    isolate: false,
    // Much of a test's time is spent waiting for git.
    maxWorkers: availableParallelism() + 1,
  },
});
