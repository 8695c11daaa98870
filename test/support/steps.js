import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const isInJournal = (path) => String(path).includes('/.wiki/local/journal');

/**
 * Calls `onStep` before each step of a transaction: with `file` for a change to a file of the vault or its journal,
 * and with `git` for the start of git while a journal exists. Returns the function that stops this.
 */
export function beforeEachStep(root, onStep) {
  const real = { ...fs, spawn: childProcess.spawn };
  const names = ['writeFileSync', 'renameSync', 'linkSync', 'rmSync'];
  let nested = false;
  const watched =
    (work, kindOf) =>
    (...args) => {
      if (nested) return work(...args);
      nested = true;
      try {
        const kind = kindOf(args);
        if (kind) onStep(kind);
        return work(...args);
      } finally {
        nested = false;
      }
    };
  for (const name of names) fs[name] = watched(real[name], (args) => args.slice(0, 2).some(isInJournal) && 'file');
  childProcess.spawn = watched(real.spawn, () => fs.existsSync(`${root}/.wiki/local/journal/run.json`) && 'git');
  syncBuiltinESMExports();
  return () => {
    for (const name of names) fs[name] = real[name];
    childProcess.spawn = real.spawn;
    syncBuiltinESMExports();
  };
}

export function diskFull() {
  return Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
}
