// What `npm test` leaves to `npm run test:slow`.

import { describe, test } from 'vitest';

const RUNS_ALL = process.env.WIKI_SLOW_TESTS === 'all';

/** How many cases a property test tries: all under `npm run test:slow`, and the first tenth under `npm test`. */
export function rounds(all: number) {
  return RUNS_ALL ? all : Math.ceil(all / 10);
}

/** For a test under load, and for further cases of a scenario that starts dozens of processes. */
export const slow = { test: test.runIf(RUNS_ALL), describe: describe.runIf(RUNS_ALL) };
