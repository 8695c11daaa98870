// Workflows called directly, on real files and real git.

import { openCatalog } from '../../src/catalog/catalog.ts';
import { openSource, readSourceFile } from '../../src/catalog/source.ts';
import { Draft } from '../../src/change/draft.ts';
import { changesetOf } from '../../src/gate/changeset.ts';
import { Refusal } from '../../src/gate/fault.ts';
import { checkChangeset } from '../../src/gate/gate.ts';
import { openVault } from '../../src/vault/vault.ts';
import { cleanEnv } from './command.ts';
import type { TestVault } from './vault.ts';

export function sessionIn(vault: TestVault, more = {}) {
  const env = cleanEnv({ HOME: vault.home, ...vault.env });
  return { vault: openVault(vault.root, env), env, cwd: vault.root, ...more };
}

/** Puts a changeset through the gate, and writes nothing. */
export async function tryGate(
  vault: TestVault,
  changeset: object,
  { source, ...options }: Record<string, unknown> = {},
) {
  const opened = sessionIn(vault).vault;
  const draft = new Draft(await openCatalog(opened));
  const read = typeof source === 'string' ? await openSource(opened, readSourceFile(opened, source)) : undefined;
  const faults = await checkChangeset(draft, changesetOf(changeset), { engine: 'test', source: read, ...options }).then(
    () => [],
    (error) => (error instanceof Refusal ? error.faults : Promise.reject(error)),
  );
  return {
    faults,
    checks: [...new Set(faults.map(({ check }) => check))],
    text: (path: string) => draft.peek(path),
    paths: draft.changes().map(({ path }) => path),
  };
}
