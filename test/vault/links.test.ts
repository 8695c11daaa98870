import { expect, test } from 'vitest';
import { createResolver } from '../../src/vault/links.ts';
import { nameKey, safeName } from '../../src/vault/names.ts';

const resolver = createResolver([
  'Kiln.md',
  'A/Kiln.md',
  'A/Clay.md',
  'B/Deep/Clay.md',
  'B/Deep/Note.md',
  'Node.js.md',
  'img/pot.png',
  'Café.md',
  'Archives/Projects/Shed/_overview.md',
]);

test.each([
  ['kiln', 'A/Clay.md', 'Kiln.md'],
  ['./Kiln', 'A/Clay.md', 'A/Kiln.md'],
  ['../../A/Kiln.md', 'B/Deep/Note.md', 'A/Kiln.md'],
  ['Clay', 'B/Deep/Note.md', 'B/Deep/Clay.md'],
  ['Clay', 'Kiln.md', 'A/Clay.md'],
  ['Deep/Clay', 'Kiln.md', 'B/Deep/Clay.md'],
  ['Node.js', 'Kiln.md', 'Node.js.md'],
  ['pot.png', 'Kiln.md', 'img/pot.png'],
  ['pot', 'Kiln.md', undefined],
  ['Cafe\u0301', 'Kiln.md', 'Café.md'],
  ['Projects/Shed/_overview', 'raw/a.md', 'Archives/Projects/Shed/_overview.md'],
  ['', 'A/Clay.md', 'A/Clay.md'],
])('[[%s]] in %s opens %s', (target, from, file) => {
  expect(resolver.resolve(target, from)).toBe(file);
});

test('a link is written by its bare name only if that is unique', () => {
  expect(['B/Deep/Note.md', 'A/Clay.md', 'img/pot.png'].map(resolver.shortest)).toEqual(['Note', 'A/Clay', 'pot.png']);
});

test.each([
  ['Clay: wet/dry? | Part #2', 'Clay - wet-dry - Part 2'],
  ['...hidden. ', 'hidden'],
  ['CON', 'CON_'],
  ['C#', 'C♯'],
  ['???', '？？？'],
  ['मिट्टी', 'मिट्टी'],
  ['陶'.repeat(100), '陶'.repeat(60)],
])('the title %s is saved as %s', (title, name) => {
  expect(safeName(title)).toBe(name);
});

test('names match up to case, accents and separators, and no further', () => {
  expect(nameKey('wood-ash_Glazé')).toBe(nameKey('Wood ash glaze'));
  const distinct = ['C', 'C++', 'C#', 'काम', 'कम', 'мой', 'мои', 'Python 1.10', 'Python 11.0', 'か', 'が'];
  expect(new Set(distinct.map(nameKey)).size).toBe(distinct.length);
});
