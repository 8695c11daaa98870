import { noteOf } from '../../src/catalog/note.ts';
import { parseNote } from '../../src/catalog/read-note.ts';
import { type FindingsRequest, lintFindings } from '../../src/lint/inspect.ts';
import type { Finding } from '../../src/lint/rule.ts';
import { openVault } from '../../src/vault/vault.ts';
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

/** A page with these properties, as the catalog would give it. */
export function pageWith(properties: string) {
  const { root, home } = vaultOf({});
  const bytes = Buffer.from(`---\n${properties}\n---\n`);
  return noteOf(openVault(root, { HOME: home }), parseNote({ path: 'Page.md', kind: 'page' }, bytes).facts);
}
