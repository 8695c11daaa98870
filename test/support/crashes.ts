import { expect } from 'vitest';
import { stateOf } from '../../bench/support/kills.ts';
import { recoverIfIdle } from '../../src/change/recovery.ts';
import { sessionIn } from './in-process.ts';
import { potteryVault } from './pottery.ts';
import { copyOf, type TestVault } from './vault.ts';

const FILES = {
  'inbox.md': '- Build a raku kiln\n',
  'Projects/Shed/_overview.md': '## Goal\n\nA shed for the [[Kiln]].\n',
  'Resources/Oven.md': '---\nrating: 4\n---\nAn oven for the [[Projects/Shed/_overview|shed]] and the [[Bisque]].\n',
};

export const CRASH_RUNS = {
  ingest: ['ingest'],
  distill: ['distill', '1', '--to', 'Resources/Ceramics'],
  archive: ['archive', 'Shed'],
  merge: ['merge', 'Oven', 'Kiln'],
  'lint --fix': ['lint', '--fix'],
  undo: ['undo'],
};

/** A vault to run a command in, and a check that a copy in which the run broke off ends wholly old or wholly new. */
export async function crashTrial(args: string[]) {
  const original = await potteryVault(FILES);
  const finished = copyOf(original.root);
  await finished.run(args);
  const [old, whole] = [stateOf(original.root), stateOf(finished.root)];
  expect(whole).not.toBe(old);
  const commits = original.commits();
  async function settle(vault: TestVault, when: string, diskFullSaid?: string) {
    await recoverIfIdle(sessionIn(vault).vault);
    const isNew = vault.commits() > commits;
    if (diskFullSaid !== undefined && !isNew) expect(diskFullSaid, when).toContain('The disk is full');
    expect(stateOf(vault.root), when).toBe(isNew ? whole : old);
    expect(vault.git('status', '--short'), when).toBe('');
    return isNew ? 'new' : 'old';
  }
  return { fresh: () => copyOf(original.root), settle };
}
