// Loaded with `node --import`. Makes the Nth step of a transaction go wrong: FAIL_AT=N, FAIL_HOW=throw|kill.
import { writeSync } from 'node:fs';
import { beforeEachStep, diskFull } from '../support/steps.js';

const kills = process.env.FAIL_HOW === 'kill';
let steps = 0;

beforeEachStep('.', (kind) => {
  if ((kind === 'git' && !kills) || ++steps !== Number(process.env.FAIL_AT)) return;
  writeSync(2, 'step failed\n');
  if (kills) process.kill(process.pid, 'SIGKILL');
  throw diskFull();
});
