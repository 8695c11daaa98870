import { expect, test } from 'vitest';
import { packageText } from '../../src/package.ts';
import { checkConfig } from '../../src/vault/config-check.ts';
import { layoutOf } from '../../src/vault/layout.ts';
import { newVault } from '../support/vault.ts';
import { pathsOf, STUDIO } from './studio.ts';

test('the config template, which is not parsed, sets nothing but the defaults', () => {
  const { config, warnings } = checkConfig('vault', packageText('templates/config.yaml'), 'template');
  const { format, folders, exclude, ...others } = config;
  const places = (settings) => JSON.stringify(layoutOf(settings, { ignoreFilters: [], broken: [] }));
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
