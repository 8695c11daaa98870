import { describe, expect, test } from 'vitest';
import { openCatalog } from '../src/catalog/catalog.ts';
import { notesPart } from '../src/catalog/notes-part.ts';
import { addTo } from '../src/collections.ts';
import { lintPart } from '../src/lint/lint-part.ts';
import { searchPart } from '../src/search/search-part.ts';
import { sessionIn } from './support/in-process.ts';
import { httpError } from './support/loopback.ts';
import { append, KILN, page, potteryVault, quote, SOURCES, write } from './support/pottery.ts';
import { newVault } from './support/vault.ts';
import { withModel } from './support/with-model.ts';
import { applied } from './teams/team.ts';

// Each idea is built once, so every command that uses it must say the same.

const note = (properties, body = '') => `---\n${properties}\n---\n${body}`;
const rulesOf = async (vault, ...flags) =>
  (await vault.json(['lint', '--no-log', ...flags])).findings.map(({ rule }) => rule);

describe('what is no longer current', () => {
  test.each(['superseded by [[Gamma]]', 'Superseded', 'ARCHIVED'])('a page with the status "%s"', async (status) => {
    const label = status.slice(0, 10).toLowerCase();
    const vault = await newVault({
      'Resources/Alpha.md': note(`status: ${status}\nexpires: 2020-01-01`, 'The alpha glaze melts at cone six.\n'),
      'Resources/Gamma.md': '',
    });
    expect((await vault.ok(['search', 'alpha'])).results[0].label).toBe(label);
    expect((await vault.ok(['show', 'Alpha'])).label).toBe(label);
    expect((await vault.ok(['query', 'alpha glaze melts', '--no-log'])).evidence[0].label).toBe(label);
    expect(await rulesOf(vault)).not.toContain('expired');
  });

  test.each(['superseded-in-part', 'archived soon'])('a page with the status "%s" is current', async (status) => {
    const vault = await newVault({
      'Projects/Shed/Roof.md': note(`status: ${status}\nexpires: 2020-01-01`, '- [ ] Tar'),
    });
    expect(await rulesOf(vault)).toContain('expired');
    expect((await vault.ok(['tasks'])).tasks).toHaveLength(1);
  });

  test('a list of tasks with the status "Archived"', async () => {
    const vault = await newVault({
      'Projects/Shed/_tasks.md': note('status: Archived', '- [ ] Buy timber\n'),
      'Projects/Path/_tasks.md': '- [ ] Buy gravel\n',
    });
    expect((await vault.ok(['search', 'timber'])).results[0].label).toBe('archived');
    expect((await vault.ok(['tasks'])).tasks.map(({ text }) => text)).toEqual(['Buy gravel']);
    expect((await vault.ok(['tasks', 'add', 'Paint', '--project', 'Shed'])).stderr).toContain('tasks are not listed');
  });
});

describe('a relation under another spelling', () => {
  const files = {
    'Resources/Wood.md': note('superseded-by: "[[Gas]]"'),
    'Resources/Gas.md': note('supersedes: "[[Wood]]"'),
  };

  test('is one that the graph shows and lint accepts', async () => {
    const vault = await newVault(files);
    expect((await vault.ok(['graph'])).edges).toContainEqual({
      from: 'Resources/Wood.md',
      to: 'Resources/Gas.md',
      type: 'superseded_by',
    });
    expect(await rulesOf(vault, '--rule', 'relation')).toEqual([]);
  });

  test.each([
    ['lint --fix', { 'Resources/Solar.md': note('supersedes: "[[Wood]]"') }, (vault) => vault.ok(['lint', '--fix'])],
    ['new decision', {}, (vault) => vault.ok(['new', 'decision', 'Solar', '--supersedes', 'Wood'])],
    [
      'a changeset',
      { 'Resources/Solar.md': '' },
      (vault) => vault.apply({ edits: [{ op: 'set', page: 'Solar', key: 'supersedes', values: ['Wood'] }] }),
    ],
  ])('is the one that %s adds to', async (_, more, act) => {
    const vault = await newVault({ ...files, ...more });
    await act(vault);
    const { properties } = await vault.ok(['show', 'Wood']);
    expect(properties['superseded-by']).toEqual(['[[Gas]]', expect.stringContaining('Solar')]);
    expect(properties).not.toHaveProperty('superseded_by');
  });
});

describe.each([
  ['According to Prof. Lee, the kiln cools overnight.', 'The lid stays shut.'],
  ['भट्ठी रात भर ठंडी होती है।', 'ढक्कन बंद रहता है।'],
])('the sentence "%s"', (first, second) => {
  test('is whole and cited in history, and goes whole with its source', async () => {
    const vault = await newVault({ 'raw/a.md': first, 'raw/b.md': second });
    const quotes = [quote('q1', first, 'raw/a.md'), quote('q2', second, 'raw/b.md')];
    await applied(vault, { quotes, edits: [page('Kiln'), write('Kiln', '', `${first}[^q1] ${second}[^q2]`)] });
    expect((await vault.ok(['history', 'HEAD'])).pages[0].added).toEqual([
      { text: first, quotes: [first] },
      { text: second, quotes: [second] },
    ]);
    await vault.ok(['forget', 'raw/b.md']);
    expect((await vault.ok(['show', 'Kiln'])).text.split('\n')[0]).toBe(`${first}[^1]`);
  });
});

test('of two names that differ by an accent, every command takes the one that is spelled so', async () => {
  const vault = await newVault({
    'Resources/Cafe.md': 'Plain.\n',
    'Resources/Café.md': 'Accented.\n',
    'Projects/Resume/_overview.md': '',
    'Projects/Résumé/_overview.md': '',
  });
  expect((await vault.ok(['show', 'Cafe'])).path).toBe('Resources/Cafe.md');
  expect((await vault.ok(['move', 'Cafe', 'X', '--dry-run'])).from).toBe('Resources/Cafe.md');
  expect((await vault.ok(['archive', 'Résumé', '--dry-run'])).from).toBe('Projects/Résumé');
  expect((await vault.ok(['tasks', 'add', 'Print it', '--project', 'Resume'])).task.project).toBe('Resume');
  expect((await vault.apply({ edits: [append('café', 'Related', '- [[Cafe]]')] })).pages).toEqual([
    'Resources/Café.md',
  ]);
});

test.each([['ingest'], ['distill', '--all']])(
  'an unknown model stops a batch of %s at its first item',
  async (...args) => {
    const vault = await newVault({ ...SOURCES, 'inbox.md': '- Build a kiln\n- Dig clay\n' });
    const mock = await withModel(vault, () => httpError(404));
    expect((await vault.json(args)).error.code).toBe('unknown-model');
    expect(mock.requests).toHaveLength(1);
  },
);

test('a mistyped page and a mistyped rule both get a suggestion', async () => {
  const vault = await potteryVault();
  expect((await vault.json(['show', 'Klin'])).error.hint).toBe('Did you mean "Kiln"?');
  expect((await vault.json(['lint', '--rule', 'sutb'])).error.message).toContain('Did you mean "stub"?');
});

test('the catalog, search and lint share one reading of each changed file', async () => {
  const { vault } = sessionIn(await potteryVault());
  const readings = new Map();
  const watching = (part) => ({
    ...part,
    derive(parsed, ...rest) {
      addTo(readings, parsed.facts.path, parsed);
      return part.derive(parsed, ...rest);
    },
  });
  await openCatalog(vault, { parts: [notesPart, searchPart, lintPart].map(watching) });
  expect(readings.get(KILN)).toHaveLength(3);
  expect(new Set(readings.get(KILN)).size).toBe(1);
});
