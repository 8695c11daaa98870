import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inspect } from '../../src/lint/inspect.ts';
import { RULES } from '../../src/lint/rules.ts';
import { surveyVault } from '../../src/lint/survey.ts';
import { digest, openVault } from '../../src/vault/vault.ts';
import { rounds } from '../support/slow.ts';
import { vaultOf } from './support.ts';

const NAMES = ['Kiln', 'Wood kiln', 'Celadon', 'Ash glaze', '_overview', '_tasks'];
const FOLDERS = ['Resources', 'Resources/de', 'Projects/Shed', 'Archives', 'raw', 'Private'];
const LONG =
  'Wedge the clay to drive out air, centre it on the wheel, open it with both thumbs, and pull the wall up in three slow passes.';
const name = fc.constantFrom(...NAMES);
const path = fc.tuple(fc.constantFrom(...FOLDERS), name).map(([folder, file]) => `${folder}/${file}.md`);
const using = (...texts) => fc.tuple(fc.constantFrom(...texts), name).map(([text, used]) => text.replaceAll('N', used));
const property = using(
  'aliases: [N]',
  'id: N',
  'status: superseded',
  'status: active\nupdated: 2030-10-01',
  'supersedes: N',
  'depends_on: "[[N]]"',
  'expires: 2031-04-20',
  'lang: en',
  'lint-ignore: [orphan, stub]',
  'up: "[[N]]"',
  'description: On N',
  'para: area',
  'a: [',
);
const line = using(
  '[[N]]',
  '[[Resources/N]]',
  '[[N#Firing]]',
  '## Firing',
  'The N is hot.',
  'Celadon is green.',
  LONG,
  '[[index#Mine]]',
  '![[N.png]]',
  'It is hot.[^1]\n\n[^1]: [[N]]: "Celadon is green."',
  '> [!warning] Conflict\n> Hot.',
);
const text = fc
  .tuple(
    fc.uniqueArray(property, { maxLength: 3, selector: (each) => each.split(':')[0] }),
    fc.array(line, { maxLength: 4 }),
  )
  .map(([properties, lines]) => `---\n${properties.join('\n')}\n---\n${lines.join('\n\n')}\n`);
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(path, text).map(
      ([to, written]) =>
        (vault) =>
          vault.write(to, written),
    ),
  },
  {
    weight: 5,
    arbitrary: fc.tuple(fc.nat(), text).map(
      ([nth, written]) =>
        (vault) =>
          vault.write(nthFile(vault, nth), written),
    ),
  },
  { weight: 2, arbitrary: fc.nat().map((nth) => (vault) => rmSync(vault.path(nthFile(vault, nth)), { force: true })) },
  {
    weight: 2,
    arbitrary: fc.tuple(fc.nat(), path).map(
      ([nth, to]) =>
        (vault) =>
          move(vault, nthFile(vault, nth), to),
    ),
  },
  name.map((file) => (vault) => vault.write(`Resources/${file}.png`, 'x')),
  using('[[N]]', '## Mine', '').map(
    (own) => (vault) => vault.write('index.md', `${own}\n\n<!-- wiki:index -->\n\n<!-- /wiki:index -->\n`),
  ),
  fc
    .constantFrom('2031-04-01', '2031-04-10', '2031-06-01')
    .map((today) => (_, request) => Object.assign(request, { today })),
  fc
    .constantFrom('', 'exclude: [Private/]', 'lint: {rules: {dead-link: off}}')
    .map((config) => (vault) => vault.write('.wiki/config.yaml', config)),
);

function nthFile(vault, nth) {
  const files = Object.keys(vault.snapshot()).filter((file) => /\/.*\.md$/.test(file));
  return files[nth % files.length] ?? 'Resources/Kiln.md';
}

function move(vault, from, to) {
  if (!existsSync(vault.path(from)) || from === to) return;
  vault.write(to, '');
  renameSync(vault.path(from), vault.path(to));
}

/** A file that was written a moment ago is read in every run, which would hide what this test looks for. */
const settled = () => new Promise((resolve) => setTimeout(resolve, 25));
const placeOf = ({ root, home }) => ({ vault: openVault(root, { HOME: home }), cwd: root });

test('after any edits, lint finds what a run over every note finds', { timeout: 600_000 }, async () => {
  const start = fc.dictionary(path, text, { minKeys: 10, maxKeys: 24 });
  const edited = fc.asyncProperty(start, fc.array(step, { minLength: 8, maxLength: 12 }), async (files, steps) => {
    const vault = vaultOf(files);
    // Half of the vaults are looked over in parts, as a very large one is.
    const request = { today: '2031-03-01', mostAtOnce: steps.length % 2 ? 8 : undefined };
    for (const change of [() => {}, ...steps]) {
      change(vault, request);
      await settled();
      const [quick, whole] = [
        await inspect(placeOf(vault), request),
        await inspect(placeOf(vault), { ...request, isWhole: true }),
      ];
      expect(quick.findings).toEqual(whole.findings);
      expect([quick.repairs.length, quick.checked]).toEqual([whole.repairs.length, whole.checked]);
    }
  });
  await fc.assert(edited, {
    numRuns: rounds(Number(process.env.RUNS ?? 20)),
    seed: 19,
    endOnFailure: true,
  });
});

test.each(RULES)('$name finds the same whichever of its examples came before', async ({ name: rule, bad, good }) => {
  const vault = vaultOf({});
  for (const example of [good[0], ...bad, ...good]) {
    const files = { '.wiki/config.yaml': '', ...example };
    for (const file of Object.keys(vault.snapshot())) if (!(file in files)) rmSync(vault.path(file));
    for (const [file, written] of Object.entries(files))
      if (!vault.has(file) || vault.read(file) !== written) vault.write(file, written);
    await settled();
    const { findings } = await inspect(placeOf(vault), { rules: [rule], today: '2031-04-09' });
    expect(findings.length > 0).toBe(bad.includes(example));
  }
});

test('an edit brings only the notes that it can affect into view', async () => {
  const page = (number) =>
    `[[Page ${(number + 1) % 40}]] ${Array.from({ length: 20 }, (_, at) => digest(`${number} ${at}`, 8)).join(' ')}\n`;
  const vault = vaultOf(
    Object.fromEntries(Array.from({ length: 40 }, (_, number) => [`Page ${number}.md`, page(number)])),
  );
  await settled();
  await inspect(placeOf(vault), {});
  vault.write('Page 7.md', page(7).replace('[[Page 8]]', ''));
  const { context, findings } = await inspect(placeOf(vault), { rules: ['orphan'] });
  expect([[...context.inView.keys()], findings.map(({ path: found }) => found)]).toEqual([
    ['Page 7.md'],
    ['Page 8.md'],
  ]);
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  [
    'changed in the middle',
    (bytes) => Buffer.from(bytes).fill(1, bytes.indexOf('marks') + 9, bytes.indexOf('marks') + 11),
  ],
])('outlines that are %s are made anew', async (_, damaged) => {
  const vault = vaultOf({ 'Kiln.md': 'Fires [[Clay]] and [[Glass]].\n', 'Clay.md': '' });
  await settled();
  const before = await inspect(placeOf(vault), {});
  const file = join(placeOf(vault).vault.cacheFolder, 'outlines');
  writeFileSync(file, damaged(readFileSync(file)));
  const { findings, context } = await inspect(placeOf(vault), {});
  expect([findings, context.inView.has('Clay.md')]).toEqual([before.findings, true]);
  expect(findings.map(({ rule }) => rule)).toContain('dead-link');
});

test('a run whose tables another release has made anew keeps nothing for the next', async () => {
  const vault = vaultOf({ 'Kiln.md': 'Fires [[Clay]].\n', 'Clay.md': '' });
  await settled();
  const place = placeOf(vault);
  const { context, remember } = await surveyVault(place.vault, { today: '2031-03-01', ruleNames: [], rules: RULES });
  context.catalog.sql.run("UPDATE parts SET version = 0 WHERE name = 'lint'");
  remember(new Set());
  expect(existsSync(join(place.vault.cacheFolder, 'outlines'))).toBe(false);
});
