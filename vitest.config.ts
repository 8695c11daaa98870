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
    server: { deps: { external: [/\.cache[/\\]test-/] } },
    // A small worker is quicker to fork for each git call, and little of the code runs long enough to repay optimising.
    execArgv: ['--no-opt', '--single-threaded-gc', '--max-semi-space-size=2'],
    // Much of a test's time is spent waiting for git.
    maxWorkers: availableParallelism() + 1,
  },
});
