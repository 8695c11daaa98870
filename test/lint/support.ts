import type { Finding } from '../../src/lint/rule.ts';
import { openVault } from '../../src/vault/vault.ts';
import { type FindingsRequest, lintFindings } from '../../src/workflows/lint/findings.ts';
import { cleanEnv } from '../support/command.ts';
import { folderAt, type TestVault } from '../support/vault.ts';

export { note } from '../../src/lint/rule.ts';

/** A vault of just these files, with no git. */
export function vaultOf(files: Record<string, string | Uint8Array>) {
  const vault = folderAt();
  for (const [path, text] of Object.entries({ '.wiki/config.yaml': '', ...files })) vault.write(path, text);
  return vault;
}

export function findingsIn({ root, home }: TestVault, rule?: string, request: FindingsRequest = {}) {
  const vault = openVault(root, cleanEnv({ HOME: home }));
  return lintFindings({ vault, cwd: root }, { rules: rule ? [rule] : [], ...request });
}

export const places = (findings: Finding[]) => findings.map(({ path, line }) => `${path}:${line}`);
export const ofRule = (findings: Finding[], name: string) => findings.filter(({ rule }) => rule === name);
export const placesIn = async (files: Record<string, string>, rule: string) =>
  places(await findingsIn(vaultOf(files), rule));
