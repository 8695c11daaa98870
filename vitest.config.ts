import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    // Only a guard against hangs: tests start real processes, and no test measures time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Most of a test's time is spent waiting for a process.
    maxWorkers: '100%',
  },
});
