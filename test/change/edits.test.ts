import { describe, expect, test } from 'vitest';
import { seeded } from '../../bench/support/synthetic-vault.ts';
import { parseTree } from '../../src/markdown/tree.ts';
import { tryGate } from '../support/in-process.ts';
import { append, FIRING, GLAZE, GLAZE_QUOTE, KILN, page, potteryVault, quote, write } from '../support/pottery.ts';
import { rounds } from '../support/slow.ts';
import { fixture, today } from '../support/vault.ts';
import { applied } from '../teams/team.ts';

const CONES = 'Resources/Ceramics/Cones.md';
const CHART = 'raw/articles/Chart.md';
const NEWS = 'raw/articles/News.md';
const TABLE = '| Cone | Heat |\n|---|---|\n| Low | 1000 °C[^2] |\n| Mid | 1220 °C[^3] |';
const STEPS = '1. Load it.[^4]\n   - Leave gaps.[^4]\n2. Fire it.[^5]\n3. Cool it.[^6]';
const FACTS = [
  'A cone bends with heat.',
  'Low is 1000 °C.',
  'Mid is 1220 °C.',
  'Load it with gaps.',
  'Fire it well.',
  'Cool it slowly.',
];
const QUOTES = [
  quote('q1', 'Mid is now 1230 °C.', NEWS),
  quote('q2', 'The makers measured again.', NEWS),
  quote('q3', 'We bought the timber.', NEWS),
];

const conesVault = () =>
  fixture('cones', async () => {
    const vault = await potteryVault({
      [CHART]: `---\ndate: 2030-01-05\n---\n${FACTS.join(' ')}\n`,
      [NEWS]: `---\ndate: 2031-06-01\n---\n${QUOTES.map(({ text }) => text).join(' ')}\n`,
      'Resources/Mine.md': '## Notes\n\nI like [[Cones#Steps]] and [[Cones#Heat|the chart]].\n',
      'Projects/Shed/_overview.md': 'A shed.\n',
      'Projects/Shed/_tasks.md': '- [ ] Buy timber 📅 2031-07-01\n- [ ] Buy nails\n',
    });
    const asQuotes = (text) => text.replaceAll('[^', '[^q');
    const edits = [
      page('Cones'),
      write('Cones', '', 'A cone is small. It bends with heat.[^q1] It stands in a [[Kiln]].'),
      write('Cones', 'Heat', asQuotes(`${TABLE}\n\nRead it when cool.[^6]`).replace('[^q6]', '[^q1]')),
      write('Cones', 'Steps', asQuotes(STEPS)),
    ];
    await applied(vault, { quotes: FACTS.map((text, at) => quote(`q${at + 1}`, text, CHART)), edits }, CHART);
    return vault;
  });

const on = (op, fields, name = 'Cones') => ({ op, page: name, ...fields });
const tried = async (...edits) => tryGate(await conesVault(), { quotes: QUOTES, edits }, { source: NEWS });
const prose = (text) =>
  text
    .replace(/^---\n.*?\n---\n/s, '')
    .replace(/^\[\^\d+\]: .*\n/gm, '')
    .trim();
async function accepted(...edits) {
  const { faults, text } = await tried(...edits);
  expect(faults).toEqual([]);
  return { cones: prose(text(CONES)), text };
}

describe('replace', () => {
  test('changes one row, matched up to white space, and one item at its depth', async () => {
    const { cones } = await accepted(
      on('replace', { old: '|Low|1000 °C[^2]|', text: '| Low fire | 1000 °C |[^2]' }),
      on('replace', { old: '- Leave gaps.[^4]', text: '- Leave wide gaps.[^4]\n- Measure again.[^q2]' }),
    );
    expect(cones).toContain('|---|---|\n| Low fire | 1000 °C[^2] |\n| Mid');
    expect(cones).toContain('1. Load it.[^4]\n   - Leave wide gaps.[^4]\n   - Measure again.[^7]\n2. Fire');
  });

  test.each([
    [
      'starts',
      { old: 'Kiln]].', text: 'Kiln]]. The makers measured again.[^q2]' },
      'in a [[Kiln]]. The makers measured',
    ],
    ['ends', { old: 'It stands in a [[Kiln', text: 'It sits in a [[Kiln' }, 'It sits in a [[Kiln]].'],
  ])('takes a passage that %s inside a link, if the new text keeps the link', async (_, edit, expected) => {
    expect((await accepted(on('replace', edit))).cones).toContain(expected);
  });

  test.each([
    [
      'half of a link',
      { old: 'Kiln]].', text: 'Oven]].' },
      /starts or ends inside a link. Give the link whole: “\[\[Kiln\]\].”/,
    ],
    [
      'an absent passage, with the nearest',
      { old: 'It bends with the heat.', text: 'x' },
      /is not on the page. The nearest is “It bends with heat.\[\^1\]”/,
    ],
    ['one that occurs twice, with both', { old: '°C', text: 'x' }, /occurs 2 times: “\| Low.*in Heat; “\| Mid/],
    ['part of a number', { old: '220 °C', text: 'x' }, /is not on the page/],
    ['a heading', { old: '## Steps', text: 'x' }, /rename the section with "move"/],
    [
      'a row with too few cells',
      { old: '| Low | 1000 °C[^2] |', text: 'Low is 1000 °C.[^2]' },
      /a row of 1 cell in a table of 2 columns/,
    ],
    ['an item without those under it', { old: 'Load it.[^4]', text: '' }, /has others under it/],
  ])('refuses %s', async (_, fields, message) => {
    expect((await tried(on('replace', fields))).faults).toMatchObject([
      { check: 'format', message: expect.stringMatching(message) },
    ]);
  });

  test("is gated as any edit: it loses no citation, and leaves a person's words", async () => {
    expect((await tried(on('replace', { old: '2. Fire it.[^5]', text: '' }))).checks).toEqual(['lost-citation']);
    expect((await tried(on('replace', { old: 'I like', text: 'I measured[^q2]' }, 'Mine'))).checks).toEqual([
      'persons-text',
    ]);
  });
});

describe('supersede', () => {
  const why = 'The makers measured again.[^q2]';

  test("files a row as a sentence, with its own markers, its section and the new source's date", async () => {
    const { cones, text } = await accepted(
      on('supersede', { old: '| Mid | 1220 °C[^3] |', text: '| Mid | 1230 °C[^q1] |', why }),
    );
    expect(cones).toContain('| Low | 1000 °C[^2] |\n| Mid | 1230 °C[^7] |\n');
    expect(cones).toMatch(
      /## Superseded\n\n- 2031-06-01: \(Heat\) Cone: Mid; Heat: 1220 °C\.\[\^3\] — The makers measured again\.\[\^8\]$/,
    );
    expect(text(CONES)).toContain(`"${today()}: Revise Heat; supersede 1 claim (News)"`);
  });

  test('leaves no old marker on the new claim, and leaves one with the sentence that leaned on it', async () => {
    const { cones } = await accepted(
      on('supersede', { old: 'It bends with heat.', text: 'It was measured again.[^q2]', why }),
    );
    expect(cones).toMatch(/^A cone is small\.\[\^1\] It was measured again\.\[\^7\] It stands/);
    expect(cones).toContain('- 2031-06-01: It bends with heat.[^1] — ');
  });

  test('of one cell takes the old marker off it', async () => {
    const { cones } = await accepted(on('supersede', { old: '1220', text: '1230[^q1]', why }));
    expect(cones).toContain('| Mid | 1230[^7] °C |');
  });

  test('takes one sentence of a callout, and one line of code', async () => {
    const vault = await conesVault();
    const care =
      '> [!warning] Heat\n> It bends.[^1] Stay away.[^6]\n\nRun this:[^5]\n\n```\nfire --now\nfire --later\n```';
    await applied(vault, { edits: [write('Cones', 'Care', care)] });
    const edits = [
      on('supersede', { old: 'It bends.', text: 'It was measured.[^q2]', why }),
      on('supersede', { old: 'fire --now', text: 'burn --now', why }),
    ];
    await applied(vault, { quotes: QUOTES, edits }, NEWS);
    expect(prose(vault.read(CONES)).split('## Care\n\n')[1]).toBe(`> [!warning] Heat
> It was measured.[^7] Stay away.[^6]

Run this:[^5][^7]

\`\`\`
burn --now
fire --later
\`\`\`

## Superseded

- 2031-06-01: (Care) It bends.[^1] — The makers measured again.[^7]
- 2031-06-01: (Care) \`\` fire --now \`\`[^5] — The makers measured again.[^7]`);
    expect((await vault.ok(['forget', NEWS])).notes.join()).toContain('stays under Superseded');
  });

  test('with no new text, closes the gap in a numbered list', async () => {
    const { cones } = await accepted(on('supersede', { old: 'Fire it.', text: '', why }));
    expect(cones).toContain('   - Leave gaps.[^4]\n2. Cool it.[^6]\n');
  });

  test.each([
    [{ text: 'Fire it twice.', why }, 'format'],
    [{ text: '', why: 'No reason.' }, 'format'],
    [{ text: 'Fire it to 1300 °C.[^q1]', why }, 'number'],
    [{ text: '', why: 'It is 1400 °C now.[^q1]' }, 'number'],
  ])('gates %j', async (fields, check) => {
    expect((await tried(on('supersede', { old: 'Fire it.', ...fields }))).checks).toEqual([check]);
  });
});

describe('move', () => {
  test('takes a section to a new page with its footnotes, and links to its heading follow', async () => {
    const { cones, text } = await accepted(
      page('Firing steps'),
      write('Firing steps', '', 'A firing ends by cooling.[^6]'),
      on('move', { section: 'Steps', to: 'Firing steps', as: 'Order' }),
    );
    const moved = text('Resources/Ceramics/Firing steps.md');
    expect(cones).not.toContain('Steps');
    expect(text(CONES)).not.toContain('Load it with gaps');
    expect(prose(moved)).toBe(
      'A firing ends by cooling.[^1]\n\n## Order\n\n1. Load it.[^2]\n   - Leave gaps.[^2]\n2. Fire it.[^3]\n3. Cool it.[^1]',
    );
    expect(moved).toContain('[^1]: [[raw/articles/Chart|Chart]], 2030-01-05: "Cool it slowly."');
    expect(text('Resources/Mine.md')).toContain('I like [[Firing steps#Order]] and [[Cones#Heat|the chart]].');
  });

  test('renames and reorders on one page, and a new section can come first', async () => {
    const { cones, text } = await accepted(
      on('move', { section: 'Heat', as: 'Chart' }),
      on('move', { section: 'Steps', to: 'Cones', after: '@lead' }),
      { ...write('Cones', 'News', 'They measured again.[^q2]'), after: '@lead' },
    );
    expect(cones.match(/^## .*/gm)).toEqual(['## News', '## Steps', '## Chart']);
    expect(text('Resources/Mine.md')).toContain('[[Cones#Steps]] and [[Cones#Chart|the chart]]');
  });

  test('takes a row with its header, and an item with those under it', async () => {
    const { cones, text } = await accepted(
      on('move', { old: 'Low | 1000', to: 'Kiln', as: 'Heat' }),
      on('move', { old: 'Load it.', to: 'Kiln', as: 'Loading' }),
    );
    expect(prose(text(KILN))).toContain(
      '## Heat\n\n| Cone | Heat |\n|---|---|\n| Low | 1000 °C[^3] |\n\n## Loading\n\n1. Load it.[^4]\n   - Leave gaps.[^4]',
    );
    expect(cones).toMatch(/\|---\|---\|\n\| Mid .*## Steps\n\n1\. Fire it\.\[\^5\]\n2\. Cool/s);
  });

  test('sends a passing detail to the page of the source that it cites', async () => {
    const { text } = await accepted(on('move', { old: 'Cool it.', to: '@cited' }));
    expect(text('Resources/Sources/Source - Chart.md')).toMatch(
      /## Details\n\n1\. Cool it\.\[\^1\].*"Cool it slowly\."/s,
    );
  });

  test("a person's text moves only with approval, and stays theirs", async () => {
    const vault = await conesVault();
    const edits = [on('move', { section: 'Notes', to: 'Kiln' }, 'Mine')];
    expect((await vault.apply({ edits })).error.message).toContain('A person wrote');
    await vault.ok(['review', 'accept', (await vault.apply({ edits }, '--review')).proposal]);
    const reworded = await vault.apply({ edits: [on('replace', { old: 'I like', text: 'See' }, 'Kiln')] });
    expect(reworded.error.message).toContain('A person wrote');
  });
});

describe('done', () => {
  test("ticks a task in the project's list, with its marker before its date, and it stays a person's", async () => {
    const vault = await conesVault();
    await applied(
      vault,
      { quotes: QUOTES, edits: [on('done', { old: 'timber', text: 'Bought.[^q3]' }, 'Shed')] },
      NEWS,
    );
    expect(vault.read('Projects/Shed/_tasks.md')).toMatch(
      /^- \[x\] Buy timber\[\^1\] 📅 2031-07-01\n- \[ \] Buy nails\n\n\[\^1\]: .*"We bought the timber."\n$/,
    );
    expect((await vault.ok(['tasks'])).tasks.map(({ text }) => text)).toEqual(['Buy nails']);
    const reworded = await vault.apply({
      edits: [on('replace', { old: 'Buy timber', text: 'Buy wood' }, 'Projects/Shed/_tasks')],
    });
    expect(reworded.error.message).toContain('A person wrote');
  });

  test("a recurring task gets its next occurrence, which is a person's too, or else stays open", async () => {
    const vault = await conesVault();
    const tasks = 'Projects/Shed/_tasks.md';
    vault.write(
      tasks,
      '- [ ] Stock\n  - [ ] Buy timber 🔁 every week 📅 2031-07-01\n- [ ] Buy nails 🔁 every blue moon\n',
    );
    const done = (old) => ({ quotes: QUOTES, edits: [on('done', { old, text: '[^q3]' }, 'Shed')] });
    expect((await tryGate(vault, done('nails'), { source: NEWS })).faults[0].message).toContain('Leave it open');
    await applied(vault, done('timber'), NEWS);
    expect(vault.read(tasks).split('\n').slice(1, 3)).toEqual([
      '  - [ ] Buy timber 🔁 every week 📅 2031-07-08',
      '  - [x] Buy timber[^1] 🔁 every week 📅 2031-07-01',
    ]);
    const moved = await vault.apply({ edits: [on('replace', { old: '07-08', text: '07-09' }, tasks)] });
    expect(moved.error.message).toContain('A person wrote');
  });

  test.each([
    [{ old: 'Buy', text: '[^q3]' }, /is in 2 open tasks/],
    [{ old: 'Paint', text: '[^q3]' }, /The open ones are: “Buy timber/],
    [{ old: 'timber', text: 'Done.' }, /needs, in "text", the marker/],
  ])('refuses %j', async (fields, message) => {
    expect((await tried(on('done', fields, 'Shed'))).faults).toMatchObject([
      { message: expect.stringMatching(message) },
    ]);
  });
});

test('a row is appended to its table, though a paragraph follows that', async () => {
  const { cones } = await accepted(append('Cones', 'Heat', '| New | 1230 °C |[^q1]'));
  expect(cones).toContain('| Mid | 1220 °C[^3] |\n| New | 1230 °C[^7] |\n\nRead it');
});

test("a new page is linked where the model's own text names it, and never in a person's", async () => {
  const vault = await potteryVault({ 'Resources/Ceramics/Mine.md': 'I dig my own clay.\n' });
  const quotes = [
    quote('q1', 'A kiln is an insulated chamber that hardens clay.', FIRING),
    { ...GLAZE_QUOTE, id: 'q2' },
  ];
  await applied(vault, { quotes, edits: [page('Clay'), write('Clay', '', 'Clay hardens with heat.[^q1]')] }, GLAZE);
  expect(vault.read(KILN)).toContain('for hardening [[Clay|clay]].[^1]');
  expect(vault.read('Resources/Ceramics/Mine.md')).toBe('I dig my own clay.\n');
  await applied(vault, { edits: [on('replace', { old: 'insulated chamber', text: 'insulated box' }, 'Kiln')] });
});

test('no edit that passes leaves a broken table or list, as remark reads them', async () => {
  const vault = await conesVault();
  const body = prose(vault.read(CONES));
  const random = seeded(4);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const texts = [
    '',
    'New.[^q2]',
    '| a | b[^q2] |',
    '| a[^q2] |',
    'a | b | c[^q2]',
    '- One.[^q2]\n- Two.[^q2]',
    'One.[^q2]\n\nTwo.[^q2]',
    '| a | b |\n|---|---|\n| c | d[^q2] |',
  ];
  const words = [...body.matchAll(/\S+/g)];
  const nodesIn = (node) => [node, ...(node.type === 'table' ? [] : (node.children ?? [])).flatMap(nodesIn)];
  let passed = 0;
  for (let round = 0; round < rounds(600); round++) {
    const first = Math.floor(random() * words.length);
    const last = words[Math.min(words.length - 1, first + Math.floor(random() * 9))];
    const old = body.slice(words[first].index, last.index + last[0].length);
    const edit = on(pick(['replace', 'supersede', 'move']), {
      old,
      text: pick(texts),
      why: 'Again.[^q2]',
      to: pick(['Kiln', 'Cones']),
      as: pick(['Heat', 'Steps', 'Other']),
    });
    const { faults, text } = await tryGate(vault, { quotes: QUOTES, edits: [edit] }, { source: NEWS, approved: true });
    if (faults.length > 0) continue;
    passed++;
    const shown = `${JSON.stringify(edit)}\n${prose(text(CONES))}`;
    for (const node of [CONES, KILN].flatMap((path) => nodesIn(parseTree(prose(text(path)))))) {
      if (node.type === 'table') expect(new Set(node.children.map((row) => row.children.length)).size, shown).toBe(1);
      if (node.type === 'table') expect(node.children.length, shown).toBeGreaterThan(1);
      if (node.type === 'listItem') expect(node.children.length, shown).toBeGreaterThan(0);
      if (node.type === 'text') expect(node.value, shown).not.toMatch(/^\||\|$|^(\d\.|-) |---/m);
      expect(node.type, shown).not.toBe('code');
    }
  }
  expect(passed).toBeGreaterThan(rounds(600) / 8);
});

test('a bold label does not keep the markers of the claim after it that is superseded', async () => {
  const vault = await potteryVault();
  await vault.apply({ edits: [{ op: 'replace', page: 'Kiln', old: 'Open the lid', text: '**Lid.** Open the lid' }] });
  const quotes = [quote('q1', 'the lid can be opened at 150 °C', GLAZE)];
  const edit = {
    op: 'supersede',
    page: 'Kiln',
    old: 'Open the lid only below 100 °C.',
    text: 'Open it at 150 °C.[^q1]',
    why: 'Newer tests.[^q1]',
  };
  await vault.apply({ quotes, edits: [edit] }, '--source', GLAZE);
  expect(vault.read(KILN)).toContain('**Lid.** Open it at 150 °C.[^3]\n');
});
