import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/catalog/catalog.ts';
import { findPage } from '../../src/catalog/names.ts';
import { showPage } from '../../src/workflows/show.ts';
import { folderAt } from '../support/vault.ts';
import { KILN_NOTE, notes, ON_TERMINAL, pathsOf, STUDIO } from './studio.ts';

test('a page goes by its name, alias, path, title or id, and a project by its folder', async () => {
  const folder = notes({
    ...STUDIO,
    'Archives/Kiln.md': 'The old one',
    'Resources/Wood.md': '---\naliases: [Glaze]\n---\n',
    'Resources/Céladon.md': '',
  });
  const catalog = await openCatalog(folder.vault);
  const names = {
    'Resources/Kiln.md': [
      'kiln',
      'Oven',
      '[[Kiln|it]]',
      'Kiln.md',
      './Resources/Kiln',
      folder.path('Resources/Kiln.md'),
    ],
    'Archives/Kiln.md': ['Archives\\Kiln.md'],
    'Resources/Glaze.md': ['Glaze', 'glassy-coats'],
    'Resources/Céladon.md': ['celadon'],
    'Resources/Old store.md': ['adr-001'],
    'Projects/Shed/_overview.md': ['Shed', 'Projects/Shed/'],
    'raw/articles/Handbook.md': ['Handbook', 'raw/articles/Handbook.md'],
  };
  for (const [path, all] of Object.entries(names))
    for (const name of all) expect(findPage(catalog, name).path).toBe(path);
});

test('an unknown page gets suggestions, and an ambiguous one its candidates', async () => {
  const folder = notes({ ...STUDIO, 'Areas/Glaze.md': 'Another' });
  const errorOf = async (name: string) => (await folder.json(['show', name])).error;
  expect(await errorOf('Klin')).toMatchObject({ code: 'unknown-page', hint: 'Did you mean "Kiln"?' });
  expect((await errorOf('backup#Plan')).hint).toBe('Did you mean "Backups"?');
  expect((await errorOf('zzz')).hint).toContain('wiki search');
  expect(await errorOf('Glaze')).toMatchObject({
    code: 'ambiguous-page',
    hint: 'Give the path: "Areas/Glaze.md", "Resources/Glaze.md".',
  });
  expect(await errorOf('Kiln#Firing')).toMatchObject({
    code: 'unknown-section',
    hint: expect.stringContaining('"Cooling"'),
  });
});

test('piped, it is the markdown of the note', async () => {
  const folder = notes();
  expect((await folder.run(['show', 'Kiln', '--quiet'])).stdout).toBe(KILN_NOTE);
  expect((await folder.run(['show', 'Kiln'])).stdout).toBe(`${KILN_NOTE}\n<!-- Backlinks\nResources/Glaze.md\n-->\n`);
});

test('on a terminal, it is text to read', async () => {
  expect((await notes().run(['show', 'Kiln'], ON_TERMINAL)).stdout).toBe(`Kiln
Resources/Kiln.md

aliases  Oven
tags     ceramics/firing

A kiln hardens clay under a coat.

Cooling

Open the lid below 100 °C.[1]

Draughts

Shut the window.

Loading

Use a Kiln shelf.

[1] raw/articles/Handbook: "Cool below 100 °C"

Backlinks
  Glassy coats  Resources/Glaze.md
`);
});

test('comments and block ids are not for reading', async () => {
  const folder = notes({ 'A.md': '# A\n\nOne %%aside%% `%%two%%` <!-- x --> ^id\n\n%%\nlong\n%%\n\nThree' });
  expect((await folder.run(['show', 'A'], ON_TERMINAL)).stdout).toBe(
    'A\nA.md\n\nOne `%%two%%`\n\nThree\n\nNo page links here.\n',
  );
});

test('a section comes with its subsections and its footnotes', async () => {
  const { vault } = notes({ ...STUDIO, 'C#.md': '## Use\n\nGames.\n' });
  expect((await showPage(vault, { name: '[[oven#cooling]]' })).text).toBe(
    '## Cooling\n\nOpen the lid below 100 °C.[^1]\n\n### Draughts\n\nShut the window.\n\n[^1]: [[raw/articles/Handbook]]: "Cool below 100 °C"\n',
  );
  expect((await showPage(vault, { name: 'Kiln#Cooling#Draughts' })).section).toBe('Draughts');
  expect(await showPage(vault, { name: 'C#' })).not.toHaveProperty('section');
  expect(await showPage(vault, { name: 'C##Use' })).toMatchObject({ path: 'C#.md', section: 'Use' });
});

test('backlinks count citations and relations by id', async () => {
  const { vault } = notes();
  const backlinks = async (name: string) => pathsOf((await showPage(vault, { name })).backlinks);
  expect(await backlinks('Handbook')).toEqual(['Resources/Kiln.md']);
  expect(await backlinks('ADR-001')).toEqual(['Resources/Store.md']);
  expect(await backlinks('ADR-003')).toEqual(['Projects/Shed/_overview.md']);
});

test('a source is shown as its text, in parts if it is long', async () => {
  const { vault } = notes({ 'raw/talk.vtt': 'WEBVTT\n\n00:00:01.000 --> 00:00:02.000\n<v A>Wedge the clay.\n' });
  const whole = await showPage(vault, { name: 'raw/talk.vtt' });
  expect(whole.text).toContain('Wedge the clay.');
  expect(whole.text).not.toContain('-->');
  const first = await showPage(vault, { name: 'talk.vtt', maxCharacters: 5 });
  const rest = await showPage(vault, { name: 'talk.vtt', offset: first.next_offset });
  expect([first.text.length, first.text + rest.text, rest.next_offset]).toEqual([5, whole.text, undefined]);
});

test('--open hands the address to the opener, and prints it even if there is none', async () => {
  const folder = notes({ 'Q&A $(x).md': 'Text' });
  const programs = folderAt();
  const uri = `obsidian://open?path=${encodeURIComponent(folder.path('Q&A $(x).md'))}`;
  const open = () => folder.run(['show', 'Q&A $(x)', '--open'], { env: { PATH: programs.root } });
  expect(await open()).toEqual({ code: 0, stdout: `${uri}\n`, stderr: expect.stringContaining('could not be opened') });

  for (const name of ['xdg-open', 'open']) {
    programs.write(name, `#!/bin/sh\nprintf %s "$1" > "${programs.path('opened')}"\n`);
    chmodSync(programs.path(name), 0o755);
  }
  expect(await open()).toEqual({ code: 0, stdout: `${uri}\n`, stderr: '' });
  await expect.poll(() => programs.read('opened')).toBe(uri);
});
