// Model-written notes that the look-up tests share.

import { openVault } from '../../src/vault/vault.ts';
import { cleanEnv } from '../support/command.ts';
import { folderAt } from '../support/vault.ts';

/** Makes the command take its output for a terminal of 60 columns, with no colour. */
export const ON_TERMINAL = {
  columns: 60,
  env: { NO_COLOR: '1' },
};

export const KILN_NOTE = `---
aliases: [Oven]
tags: [ceramics/firing]
---
A kiln hardens **clay** under a [[Glaze|coat]].

## Cooling

Open the lid below 100 °C.[^1]

### Draughts

Shut the window.

## Loading

Use a [[Kiln shelf]].

[^1]: [[raw/articles/Handbook]]: "Cool below 100 °C"
`;

export const STUDIO = {
  'Resources/Kiln.md': KILN_NOTE,
  'Resources/Glaze.md': '---\ntitle: Glassy coats\n---\nA glaze melts in the [[Kiln]].\n',
  'Resources/Old store.md':
    '---\nid: ADR-001\ntype: decision\nstatus: superseded\npaths: [src/db]\n---\nKeep orders in files.\n',
  'Resources/Store.md':
    '---\nid: ADR-002\ntype: decision\nsupersedes: ADR-001\npaths: ["src/db/**", "!**/*.test.ts"]\n---\nKeep orders in SQLite.\n',
  'Resources/Backups.md':
    '---\nid: ADR-003\ntype: decision\ndepends_on: ["[[Store]]"]\n---\nCopy the orders nightly.\n',
  'Projects/Shed/_overview.md': 'Build a shed.\n\n<!-- agent-context\nowner: studio\nimplements: ADR-003\n-->\n',
  'raw/articles/Handbook.md': '# Handbook\n\nCool below 100 °C before you unload a kiln. See [[Elsewhere]].\n',
};

/** A plain folder of notes, and the same as workflows take it. */
export function notes(files: Record<string, string | Uint8Array> = STUDIO) {
  const folder = folderAt();
  for (const [path, content] of Object.entries(files)) folder.write(path, content);
  folder.env.WIKI_VAULT = folder.root;
  return Object.assign(folder, { vault: openVault(folder.root, cleanEnv({ HOME: folder.home })) });
}

export const pathsOf = (items: { path: string }[]) => items.map(({ path }) => path);
