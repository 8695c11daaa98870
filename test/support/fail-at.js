// Loaded with `node --import`. Makes the Nth step of a transaction go wrong: FAIL_AT=N, FAIL_HOW=throw|kill.
// A step is a change to a file of the vault or its journal, or the start of git while a journal exists.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let steps = 0;
let nested = false;

function step() {
  if (++steps !== Number(process.env.FAIL_AT)) return;
  fs.writeSync(2, 'step failed\n');
  if (process.env.FAIL_HOW === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
}

for (const name of ['writeFileSync', 'renameSync', 'linkSync', 'rmSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (nested) return real(...args);
    if (String(args[0]).includes('/.wiki/local/journal') || String(args[1]).includes('/.wiki/local/journal')) step();
    nested = true;
    try {
      return real(...args);
    } finally {
      nested = false;
    }
  };
}

const { spawn } = childProcess;
childProcess.spawn = (...args) => {
  if (process.env.FAIL_HOW === 'kill' && fs.existsSync('.wiki/local/journal/run.json')) step();
  return spawn(...args);
};
syncBuiltinESMExports();
