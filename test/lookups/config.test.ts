import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { packageText } from '../../src/package.ts';
import { loadVaultConfig } from '../../src/vault/config.ts';
import { checkConfig } from '../../src/vault/config-check.ts';
import { layoutOf } from '../../src/vault/layout.ts';
import { folderAt, newVault } from '../support/vault.ts';
import { pathsOf, STUDIO } from './studio.ts';

test('the config template, which is not parsed, sets nothing but the defaults', () => {
  const { config, warnings } = checkConfig('vault', packageText('templates/config.yaml'), 'template');
  const { format, folders, exclude, ...others } = config;
  const places = (settings) => JSON.stringify(layoutOf(settings, { ignoreFilters: [], broken: [] }, []));
  expect({ format, exclude, others, warnings }).toEqual({ format: 1, exclude: [], others: {}, warnings: [] });
  expect(places({ folders })).toBe(places({}));
});

test('the built command reads a config that has been edited', async () => {
  const vault = await newVault(STUDIO);
  const edit = (line: string) =>
    vault.write('.wiki/config.yaml', packageText('templates/config.yaml').replace('exclude: []', line));
  edit('exclude: [Resources]');
  expect(pathsOf((await vault.ok(['search', 'kiln'])).results)).toEqual(['raw/articles/Handbook.md']);
  edit('exclude: 3');
  expect((await vault.json(['search', 'kiln'])).error).toMatchObject({
    code: 'bad-config',
    hint: expect.stringContaining('exclude'),
  });
});

test('a config is read as it was saved, or refused where that would be a guess', () => {
  const folder = folderAt();
  const load = (content: string | Buffer) => {
    folder.write('.wiki/config.yaml', content);
    return loadVaultConfig(folder.root);
  };
  const text = 'format: 1\rexclude: [Privé]\r';
  expect(load(text).config.exclude).toEqual(['Privé']);
  expect(load(Buffer.from(`\uFEFF${text}`, 'utf16le')).config.exclude).toEqual(['Privé']);
  expect(() => load(Buffer.from(text, 'latin1'))).toThrow('line 2, is not UTF-8');
  expect(load(Buffer.from('# café\nexclude: [A]', 'latin1')).config.exclude).toEqual(['A']);

  folder.write('Notes/Kiln.md', '');
  expect(load('folders: { resources: notes, areas: Later }').warnings).toEqual([
    '.wiki/config.yaml: folders.resources is "notes", but the folder is called "Notes". Make them match.',
  ]);
});

test('the chunk that every command loads has neither the YAML parser nor the schemas', () => {
  const folder = join(inject('wikiMain'), '../../dist');
  const maps = readdirSync(folder).filter((name) => name.endsWith('.map'));
  const chunks = maps.map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).sources.join('\n'));
  const core = chunks.find((sources) => sources.includes('src/cli/dispatch.ts'));
  expect(core).toContain('src/search/rank.ts');
  expect(core.match(/node_modules\/(yaml|zod)\/.*/)?.[0]).toBeUndefined();
});
