import { describe, expect, test } from 'vitest';
import { httpError, webSearch } from '../support/anthropic-mock.ts';
import { append, GLAZE, GLAZE_QUOTE, KILN, page, potteryVault, quote, write } from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { inTerminal } from '../support/terminal.ts';
import { newVault, scratch, today } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

const SHED = 'Projects/Shed/_overview.md';
const TASKS = 'Projects/Shed/_tasks.md';
const INBOX = '# Inbox\n\n- Build a kiln shelter for 2 kilns\n  - see [[Kiln]] first\n- Try wood ash glaze\n';
const withoutLog = (vault) => ({ ...vault.snapshot(), 'log.md': '' });

slow.test(
  'every command that writes has --dry-run and --json, makes one logged commit, and can be undone, with no model',
  async () => {
    const vault = await potteryVault({ 'inbox.md': INBOX });
    await vault.ok(['new', 'project', 'Shed']);
    await vault.ok(['tasks', 'add', 'Buy timber']);
    const commands = [
      ['new', 'area', 'Studio'],
      ['new', 'decision', 'Fire with gas'],
      ['capture', 'an idea'],
      ['capture', '--daily', 'a thought'],
      ['daily'],
      ['tasks', 'add', 'Pour a slab'],
      ['tasks', 'done', 'timber'],
      ['distill', '2', '--to', 'Shed'],
      ['archive', 'Shed'],
      ['move', 'Kiln', 'Oven'],
      ['merge', 'Bisque', 'Kiln'],
    ];
    for (const args of commands) {
      const [before, all, commits] = [withoutLog(vault), vault.snapshot(), vault.commits()];
      expect(JSON.stringify(await vault.ok([...args, '--dry-run'])), args.join(' ')).toContain('+++ ');
      expect(vault.snapshot()).toEqual(all);
      await vault.ok(args);
      expect([vault.commits() - commits, vault.git('status', '--short')]).toEqual([1, '']);
      expect(vault.read('log.md').slice(all['log.md'].length - 200)).toContain(`] ${args[0]} | `);
      await vault.ok(['undo']);
      expect(withoutLog(vault), args.join(' ')).toEqual(before);
    }
  },
  600_000,
);

describe('new', () => {
  test('a project has its goal, which is the user’s, and a taken or unsafe name changes nothing', async () => {
    const vault = await newVault();
    await vault.ok(['new', 'project', 'Shed', '--goal', 'Dry: "and" #warm', '--due', '2031-09-01']);
    expect(vault.read(SHED)).toMatch(/type: project\npara: project.*due: 2031-09-01.*## Goal\n\nDry: "and" #warm\n/s);
    expect(vault.read('index.md')).toContain('- [[Projects/Shed/_overview|Shed]] — Dry');
    expect((await vault.apply({ edits: [write('Shed', 'Goal', 'Mine now.')] })).error.faults).toMatchObject([
      { check: 'persons-text' },
    ]);
    expect((await vault.apply({ edits: [write('Shed', 'Plan', 'Level the ground.')] })).code).toBe(0);

    const before = vault.snapshot();
    for (const [args, code] of [
      [['project', 'shed'], 'destination-taken'],
      [['project', '../x'], 'bad-name'],
      [['area', 'a:b'], 'bad-name'],
      [['project', 'X', '--due', 'soon'], 'bad-date'],
      [['thing', 'X'], 'bad-usage'],
      [['decision', 'X', '--supersedes', 'Nothing'], 'unknown-page'],
    ]) {
      expect((await vault.json(['new', ...args])).error.code).toBe(code);
    }
    expect(vault.snapshot()).toEqual(before);
  });

  test('decisions are numbered and supersede each other, and a vault may override a template', async () => {
    const vault = await newVault({
      'Archives/Old.md': '---\nid: ADR-007\n---\n',
      '.wiki/templates/area.md': '---\nowner: me\n---\n# {{title}} since {{date:YYYY}}\n',
    });
    const { path, id } = await vault.ok(['new', 'decision', 'Fire: gas?', '--expires', '2032-01-01']);
    expect([id, vault.read(path).match(/^## .*/gm)]).toEqual([
      'ADR-008',
      ['## Context', '## Options', '## Decision', '## Consequences'],
    ]);
    const next = await vault.ok(['new', 'decision', 'Fire electric', '--supersedes', 'ADR-008']);
    expect(vault.read(path)).toMatch(
      /status: superseded.*expires: 2032-01-01.*superseded_by:\n {2}- "\[\[ADR-009 Fire electric\]\]"/s,
    );
    expect(vault.read(next.path)).toContain('supersedes:\n  - "[[ADR-008 Fire - gas]]"');
    await vault.ok(['new', 'area', 'Studio', '--goal', 'Tidy']);
    expect(vault.read('Areas/Studio/_overview.md')).toMatch(
      new RegExp(`owner: me.*type: area.*# Studio since ${today().slice(0, 4)}\n\n## Goal\n\nTidy`, 's'),
    );
  });
});

slow.test('eight captures at once, from any folder, all land, each as one idea', async () => {
  const vault = await newVault();
  vault.writeUserConfig(`vault: ${vault.root}\n`);
  const texts = [
    'one',
    'two\nlines\n- and a sub-bullet',
    '- three',
    '# four',
    '```\nfive',
    'API_TOKEN=not-a-real-value-123456',
    '七',
    'eight',
  ];
  await Promise.all(texts.map((input) => vault.ok(['capture', '-'], { input, cwd: scratch() })));
  expect([(await vault.ok(['distill'])).ideas.length, vault.commits(), vault.git('status', '--short')]).toEqual([
    8,
    9,
    '',
  ]);
  expect(vault.git('log', '-p')).not.toContain('not-a-real-value');
  expect((await vault.json(['capture', ' '])).code).toBe(2);
});

describe('daily', () => {
  test('shows the previous captures, the queue and what is due; only a note that was written in is pending, from the next day', async () => {
    const vault = await potteryVault({
      'raw/journals/2020-01-01.md': '---\ntype: daily\n---\n# 2020-01-01\n\n## Notes\n\n## Captures\n- \n',
      'raw/journals/2020-01-02.md': '# 2020-01-02\n\n## Notes\n\n- a note\n\n## Captures\n\n- order cones\n',
      [TASKS]: '- [ ] Late 📅 2020-01-01\n- [ ] Far off 📅 2999-01-01\n',
    });
    const report = await vault.ok(['daily']);
    expect(report).toMatchObject({
      path: `raw/journals/${today()}.md`,
      previous: { captures: ['order cones'] },
      pending: [GLAZE, 'raw/journals/2020-01-02.md'],
      tasks: [{ text: 'Late', overdue: true }],
    });
    const made = vault.read(report.path);
    expect(made).toMatch(/- order cones.*Glaze notes.*- Late/s);
    await vault.ok(['capture', '--daily', 'a thought']);
    expect([vault.read(report.path), (await vault.ok(['daily'])).commit]).toEqual([`${made}\n- a thought\n`, null]);

    vault.write('raw/journals/2020-01-03.md', made.replaceAll(today(), '2020-01-03'));
    expect((await vault.ok(['status'])).pending).toEqual(report.pending);
  });

  test('follows Obsidian’s settings and the local date', async () => {
    const vault = await newVault({
      '.obsidian/daily-notes.json': '{"folder": "Diary", "format": "YYYY/MMM-DD", "template": "T/Day"}',
      'T/Day.md': '# {{date:dddd}}\n',
      'Diary/2020/Jan-02.md': 'Fired the kiln.',
    });
    for (const TZ of ['Pacific/Kiritimati', 'Pacific/Pago_Pago']) {
      const part = (options) => new Date().toLocaleDateString('en-US', { timeZone: TZ, ...options });
      const { path, pending } = JSON.parse(
        (await vault.start(['daily', '--dry-run', '--json'], { env: { TZ } }).done).stdout,
      );
      expect([path, pending]).toEqual([
        `Diary/${part({ year: 'numeric' })}/${part({ month: 'short' })}-${part({ day: '2-digit' })}.md`,
        ['Diary/2020/Jan-02.md'],
      ]);
    }
    expect(vault.read((await vault.ok(['daily'])).path)).toMatch(/^# \w+day\n/);
  });
});

test('tasks are listed by due date, one line changes at a time, and ingest never adds one twice', async () => {
  const list =
    '---\r\na: 1\r\n---\r\n* [ ] Roof 📅 2999-01-01 ⏫\r\n* [/] Walls\r\n\t* [x] Bricks\r\n\r\n```\r\n- [ ] Not a task\r\n```\r\n';
  const vault = await potteryVault({
    [SHED]: 'A shed.',
    [TASKS]: list,
    'Areas/Studio/_tasks.md': '1. [ ] Sweep 📅 2020-01-01\n',
    'Archives/Projects/Old/_tasks.md': '- [ ] Old\n',
  });
  expect((await vault.ok(['tasks'])).tasks).toMatchObject([
    { path: 'Areas/Studio/_tasks.md', line: 1, text: 'Sweep', done: false, due: '2020-01-01', overdue: true },
    { line: 4, due: '2999-01-01' },
    { text: 'Walls', due: null },
  ]);
  expect((await vault.ok(['tasks', 'list', '--project', 'shed'])).tasks.map(({ number }) => number)).toEqual([2, 3]);
  for (const args of [
    ['add', 'Door'],
    ['done', 'l'],
    ['done', 'nothing'],
    ['--project', 'Nowhere'],
  ])
    expect((await vault.json(['tasks', ...args])).code, args.join()).toBe(args[1] === 'l' ? 0 : 2);
  await vault.ok(['tasks', 'add', 'Door', '--project', 'Shed', '--due', '2031-01-01']);
  expect(vault.read(TASKS)).toBe(
    list.replace('[/]', '[x]').replace('Bricks\r\n', 'Bricks\r\n- [ ] Door 📅 2031-01-01\r\n'),
  );

  const task = (text) => ({ op: 'task', page: 'Projects/Shed', text });
  await withModel(vault, [
    {
      quotes: [GLAZE_QUOTE],
      edits: [task('bricks.'), task('The door'), task('Test a glaze[^q1]'), task('Test a glaze')],
    },
  ]);
  await vault.ok(['ingest']);
  expect((await vault.ok(['tasks', 'Shed', '--all'])).tasks.map(({ text }) => text).sort()).toEqual([
    'Bricks',
    'Door',
    'Roof ⏫',
    'Test a glaze',
    'Walls',
  ]);
});

describe('distill', () => {
  const brief = (name = 'Kiln shelter') => ({
    quotes: [quote('q1', 'A kiln is an insulated chamber for hardening clay.', KILN)],
    edits: [
      page(name, { folder: 'Projects', type: 'project' }),
      write(name, 'Brief', 'Each of the 2 is an insulated chamber.[^q1]'),
      { op: 'task', page: name, text: 'Measure the kilns' },
    ],
  });

  test('an idea becomes a project in one commit, with its own words, and just its bullet leaves the inbox', async () => {
    const vault = await potteryVault({ 'inbox.md': INBOX });
    const mock = await withModel(vault, [httpError(401), brief()]);
    expect([(await vault.json(['distill', '1'])).code, vault.read('inbox.md')]).toEqual([2, INBOX]);
    const commits = vault.commits();
    await vault.ok(['distill', 'shelter']);
    expect(mock.requests[1].text).toContain('insulated chamber');
    expect(vault.read('Projects/Kiln shelter/_overview.md')).toMatch(
      /evidence: 0.*## Idea\n\n- Build a kiln shelter for 2 kilns\n {2}- see \[\[Kiln\]\] first\n\n## Brief/s,
    );
    expect([vault.read('inbox.md'), vault.commits() - commits]).toEqual(['# Inbox\n\n- Try wood ash glaze\n', 1]);
    expect((await vault.ok(['tasks'])).tasks).toMatchObject([{ text: 'Measure the kilns', project: 'Kiln shelter' }]);
  });

  test('an idea’s own footnote goes with it, and is not taken for the page’s', async () => {
    const vault = await potteryVault({ 'inbox.md': '- Build a shed[^1]\n\n[^1]: as a friend advised\n' });
    await vault.ok(['distill', '1', '--to', 'Kiln']);
    expect(vault.read(KILN)).toMatch(/- Build a shed\^\[as a friend advised\].*first step for: Build a shed\n/s);
  });

  test('--to decides the route, whatever the model chose', async () => {
    const vault = await potteryVault({ 'inbox.md': INBOX });
    await withModel(vault, () => brief());
    await vault.ok(['distill', '1', '--to', 'Areas/Studio']);
    expect([vault.has('Projects/Kiln shelter'), vault.read('Areas/Studio/_tasks.md').includes('Measure')]).toEqual([
      false,
      true,
    ]);
    expect(vault.read('Areas/Studio/_overview.md')).toMatch(/type: area.*Build a kiln shelter.*## Brief/s);
    for (const to of ['raw/x', '../x', 'Archives/x', 'Projects/a:b'])
      expect((await vault.json(['distill', '1', '--to', to])).code).toBe(2);
  });

  test('--web saves the findings with their URLs as a source, which the brief cites', async () => {
    const vault = await potteryVault({ 'inbox.md': INBOX });
    const findings = webSearch([
      { url: 'https://pots.example.com/ash', title: 'Ash', passages: ['Sieve ash through 80 mesh.'] },
    ]);
    const mock = await withModel(vault, [
      findings,
      {
        quotes: [quote('q1', 'Sieve ash through 80 mesh.', '@source')],
        edits: [page('Ash glaze'), write('Ash glaze', 'Brief', 'Use 80 mesh.[^q1]')],
      },
    ]);
    await vault.ok(['distill', '2', '--web']);
    expect(mock.requests.map(({ body }) => [Boolean(body.tools), Boolean(body.output_config?.format)])).toEqual([
      [true, false],
      [false, true],
    ]);
    expect(vault.read('raw/articles/Web research - Try wood ash glaze.md')).toContain('https://pots.example.com/ash');
    expect(vault.read('Resources/Ceramics/Ash glaze.md')).toMatch(
      /- Try wood ash glaze.*\[\^1\]: \[\[raw\/articles\/Web research/s,
    );
    expect((await vault.ok(['status'])).pending).toEqual([GLAZE]);
  });

  test('with no model, the brief is pages and passages, and the route is --to or a question', async () => {
    const vault = await potteryVault({ 'inbox.md': INBOX });
    expect((await vault.json(['distill', '1'])).error.code).toBe('route-needed');
    expect((await vault.json(['distill', '9', '--to', 'Resources'])).error.hint).toContain('2. Try wood ash glaze');
    const terminal = inTerminal(vault, ['distill']);
    await terminal.answer('Which one?', '1');
    await terminal.answer('Where does', 'Projects/Shelter');
    expect(await terminal.done).toBe(0);
    expect(vault.read('Projects/Shelter/_overview.md')).toContain('## Related\n\n- [[Kiln]]');
    expect(vault.read('Projects/Shelter/_tasks.md')).toContain('- [ ] Decide the first step');

    await vault.ok(['distill', '--all', '--to', 'Resources/Ceramics']);
    expect(vault.read('Resources/Ceramics/Try wood ash glaze.md')).toMatch(
      /> .*Wood ash melts into a runny green glaze.\[\^1\].*- \[ \] /s,
    );
    expect((await vault.json(['distill', '--all', '--to', 'Resources'])).error.code).toBe('empty-inbox');
  });
});

test('archive --lessons carries what is reusable into Resources, and archives, in one commit', async () => {
  const vault = await potteryVault({ [SHED]: 'A kiln needs a concrete floor.\n' });
  expect((await vault.json(['archive', 'Shed', '--lessons'])).error.code).toBe('no-model');
  await withModel(vault, [
    {
      quotes: [quote('q1', 'A kiln needs a concrete floor.', SHED)],
      edits: [append('Kiln', 'Siting', 'Stand it on concrete, as in [[Shed]].[^q1]')],
    },
  ]);
  const commits = vault.commits();
  await vault.ok(['archive', 'Shed', '--lessons']);
  expect(vault.read(KILN)).toContain(
    '[^3]: [[Archives/Projects/Shed/_overview|Shed]]: "A kiln needs a concrete floor."',
  );
  expect([vault.commits() - commits, (await vault.json(['lint', '--no-log'])).code]).toEqual([1, 0]);
});
