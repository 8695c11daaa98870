import { renameSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { append, BISQUE, GLAZE, GLAZE_QUOTE, GLAZE_REPLY, KILN, page, quote, write } from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { today } from '../support/vault.ts';
import { applied, edit, footnotesAfter, lintErrors, meet, team } from './team.ts';

// Model-written.
const RAKU = 'raw/articles/Raku.md';
const RAKU_TEXT = '# Raku\n\nRaku pots leave the kiln while still glowing. Sawdust turns the bare clay black.\n';
const RAKU_QUOTE = quote('q1', 'Raku pots leave the kiln while still glowing.', RAKU);
const ingest = (quoted, ...edits) => ({ summary: `From ${quoted.source}`, quotes: [quoted], edits });

describe('two clones that ingested different sources', () => {
  const ingested = () =>
    team({}, async ({ a, b }) => {
      await applied(a, { ...GLAZE_REPLY, edits: [...GLAZE_REPLY.edits, page('Kiln', { tags: ['glaze'] })] }, GLAZE);
      b.write(RAKU, RAKU_TEXT);
      const edits = [
        page('Kiln', { tags: ['raku'], description: 'Where clay is fired' }),
        write('Kiln', 'Raku', 'Raku pots come out glowing.[^q1]'),
      ];
      const run = await applied(b, ingest(RAKU_QUOTE, ...edits), RAKU);
      return { run, report: await meet(a, b) };
    });

  test('merge their pages, properties, index and log', async () => {
    const { b, report } = await ingested();
    expect(report).toMatchObject({ merged: [KILN, 'index.md', 'log.md'], notes: [] });
    const kiln = b.read(KILN);
    expect(footnotesAfter(kiln, 'reaches 1240 °C.')).toMatch(/^\[\^3\]: .*takes stoneware to 1240 °C\."$/);
    expect(footnotesAfter(kiln, 'come out glowing.')).toMatch(/^\[\^4\]: .*still glowing\."$/);
    expect(kiln).toMatch(/ceramics\W+glaze\W+raku/);
    expect(kiln).toMatch(/evidence: 3\nconfidence: high/);
    expect(kiln).toMatch(/\(Glaze notes\)"\n.*\(Raku\)"/);
    expect(b.read('index.md')).toMatch(/Where clay is fired.*Source - Glaze notes.*Source - Raku/s);
    expect(
      b.read('log.md').match(/\| (Glaze notes|Raku)\n\n- .*\n- Created .*\n- Updated \[\[Kiln\]\]\n/g),
    ).toHaveLength(2);
    expect(await lintErrors(b)).toEqual([]);
    expect((await b.ok(['history'])).runs.map(({ subject }) => subject)).toEqual(
      expect.arrayContaining(['Glaze notes', 'Raku']),
    );
    expect(await b.ok(['sync'])).toMatchObject({ reindexed: false, pushed: 0 });
  });

  test("leave the model's blocks the model's", async () => {
    const { a } = await ingested();
    await applied(a, { summary: 'Reword', edits: [write('Kiln', 'Raku', 'Raku ware is pulled out hot.[^4]')] });
    expect(footnotesAfter(a.read(KILN), 'pulled out hot.')).toContain('still glowing');
  });

  test('can undo a run whose footnote was renumbered', async () => {
    const { b, run } = await ingested();
    await b.ok(['undo', run.commit]);
    expect(b.read(KILN)).not.toContain('glowing');
    expect(footnotesAfter(b.read(KILN), 'reaches 1240 °C.')).toContain('takes stoneware');
    expect(await lintErrors(b)).toEqual([]);
  });
});

slow.describe('what both sides made', () => {
  test('one source has one page, and a quote one footnote', async () => {
    const { a, b } = await team();
    await applied(a, GLAZE_REPLY, GLAZE);
    const edits = [write('@source', '', 'About glazes.'), write('Kiln', 'Glaze firing', 'Glazes need 1240 °C.[^q1]')];
    await applied(b, ingest(GLAZE_QUOTE, ...edits), GLAZE);
    await meet(a, b);
    expect(b.read(KILN)).toMatch(
      /## Glaze firing\n\nA glaze firing reaches 1240 °C\.\[\^3\]\n\nGlazes need 1240 °C\.\[\^3\]\n\n(\[\^\d\].*\n){3}$/,
    );
    expect(b.read('Resources/Sources/Source - Glaze notes.md')).toMatch(
      /---\nNotes on glazes and the \[\[Kiln\]\]\.\n\nAbout glazes\.\n\n## Cited by\n\n- \[\[Kiln\]\]\n$/,
    );
    expect(await lintErrors(b)).toEqual([]);
  });

  test('one topic has one page, even in different folders', async () => {
    const { a, b } = await team({ [RAKU]: RAKU_TEXT });
    await applied(a, ingest(GLAZE_QUOTE, page('Firing'), write('Firing', '', 'Glazes need 1240 °C.[^q1]')), GLAZE);
    const there = page('Firing', { folder: 'Resources/Studio', description: 'Heating pots' });
    await applied(b, ingest(RAKU_QUOTE, there, write('Firing', '', 'Raku is quick.[^q1]')), RAKU);
    await meet(a, b);
    const firing = b.read('Resources/Ceramics/Firing.md');
    expect(footnotesAfter(firing, 'need 1240 °C.')).toContain('takes stoneware');
    expect(footnotesAfter(firing, 'is quick.')).toContain('still glowing');
    expect(firing).toContain('evidence: 2');
    expect(b.has('Resources/Studio')).toBe(false);
    expect(await lintErrors(b)).toEqual([]);
  });

  test('two sources with one name both stay, each with its citations', async () => {
    const { a, b } = await team();
    a.write(RAKU, RAKU_TEXT);
    await applied(a, ingest(RAKU_QUOTE, write('Kiln', 'Raku', 'Pots come out glowing.[^q1]')), RAKU);
    b.write(RAKU, '# Raku\n\nRaku ware is porous and unfit for food.\n');
    const porous = quote('q1', 'Raku ware is porous and unfit for food.', RAKU);
    await applied(b, ingest(porous, write('Kiln', 'Raku', 'The ware is porous.[^q1]')), RAKU);
    expect((await meet(a, b)).notes).toHaveLength(2);
    expect(b.read(RAKU)).toBe(RAKU_TEXT);
    expect(footnotesAfter(b.read(KILN), 'is porous.')).toContain('[[raw/articles/Raku 2|');
    expect(await lintErrors(b)).toEqual([]);
    expect((await b.ok(['status'])).pending).not.toContainEqual(expect.stringContaining('Raku'));
  });

  test("Obsidian's settings have the changes of both", async () => {
    const { a, b } = await team();
    a.write('.obsidian/app.json', JSON.stringify({ userIgnoreFilters: ['Diary/'], vimMode: true, tabSize: 2 }));
    b.write('.obsidian/app.json', JSON.stringify({ userIgnoreFilters: ['Private/'], tabSize: 8 }));
    a.write('Private/Letter.md', 'For nobody else.\n');
    await meet(a, b);
    const settings = { userIgnoreFilters: ['Diary/', 'Private/'], vimMode: true, tabSize: 8 };
    expect(JSON.parse(b.read('.obsidian/app.json'))).toEqual(settings);
    expect(b.read('index.md')).not.toContain('Letter');
  });

  test('Cited by and Superseded have the entries of both', async () => {
    const { a, b } = await team();
    const cooling = quote('q1', 'Let the kiln cool below 100 °C');
    for (const [vault, name, citation, section] of [
      [a, 'Lid', 2, 'Cooling'],
      [b, 'Cooling', 1, ''],
    ] as const) {
      await applied(vault, ingest(cooling, page(name), write(name, '', 'Wait for 100 °C.[^q1]')));
      const retire = { op: 'retire', page: 'Kiln', citations: [citation], text: `An old view on the ${name}.` };
      await applied(vault, { summary: 'Retire', edits: [write('Kiln', section, ''), retire] });
    }
    await meet(a, b);
    expect(b.read('Resources/Sources/Source - Firing basics.md')).toMatch(
      /## Cited by\n\n- \[\[Bisque firing\]\]\n- \[\[Cooling\]\]\n- \[\[Kiln\]\]\n- \[\[Lid\]\]\n$/,
    );
    expect(b.read(KILN).split('## Superseded').slice(1)).toEqual([
      expect.stringMatching(/on the Lid\.\[\^2\].*on the Cooling\.\[\^1\]/s),
    ]);
  });

  test("the inbox, today's note and a list of tasks have the lines of both", async () => {
    const tasks = 'Projects/Shed/_tasks.md';
    const { a, b } = await team({ 'inbox.md': '# Inbox\n\n- Old idea\n- Done idea\n', [tasks]: '- [ ] Buy wood\n' });
    edit(a, 'inbox.md', '- Done idea\n', '');
    a.write(tasks, '- [x] Buy wood\n- [ ] Dig\n');
    b.write(tasks, '- [ ] Buy wood 📅 2031-05-01\n- [ ] Paint\n');
    for (const [vault, words] of [
      [a, 'Wheel'],
      [b, 'Clay'],
    ] as const) {
      await vault.ok(['capture', words]);
      await vault.ok(['daily']);
      await vault.ok(['capture', '--daily', words]);
      edit(vault, 'index.md', '<!-- wiki:index', `Start with the ${words}.\n\n<!-- wiki:index`);
    }
    await meet(a, b);
    expect(b.read('inbox.md')).toBe('# Inbox\n\n- Old idea\n- Wheel\n- Clay\n');
    expect(b.read(tasks)).toBe('- [x] Buy wood 📅 2031-05-01\n- [ ] Dig\n- [ ] Paint\n');
    const daily = b.read(`raw/journals/${today()}.md`);
    expect(daily).toMatch(/## Notes\n\n## Captures\n\n- Wheel\n- Clay\n$/);
    expect(daily.match(/<!-- wiki:agenda -->/g)).toHaveLength(1);
    expect(b.read('index.md')).toContain('Start with the Wheel.\n\nStart with the Clay.\n\n<!-- wiki:index -->\n\n## ');
  });
});

slow.describe.each(['pushes', 'merges'])('the side that %s first', (role) => {
  async function roles(files = {}) {
    const { a, b } = await team(files);
    const [mover, editor] = role === 'pushes' ? [a, b] : [b, a];
    return { mover, editor, merge: () => meet(a, b) };
  }

  test.each([
    [['move', 'Kiln', 'Resources/Tools/Oven.md'], 'Resources/Tools/Oven.md', '[[Oven]]'],
    [['archive', 'Kiln'], `Archives/${KILN}`, '[[Kiln]]'],
    [['merge', 'Kiln', 'Bisque firing'], BISQUE, '[[Bisque firing'],
  ])('runs %j, and the edits and links of the other follow', async (command, path, link) => {
    const { mover, editor, merge } = await roles();
    await mover.ok(command);
    await applied(editor, GLAZE_REPLY, GLAZE);
    edit(editor, KILN, 'Open the lid', 'Lift the lid');
    editor.write('Resources/Shelves.md', 'They go in the [[Kiln]].\n');
    await merge();
    expect(editor.has(KILN)).toBe(false);
    expect(footnotesAfter(editor.read(path), 'Lift the lid only below 100 °C.')).toContain('Let the kiln cool');
    expect(footnotesAfter(editor.read(path), 'reaches 1240 °C.')).toContain('takes stoneware');
    expect(editor.read('Resources/Shelves.md')).toContain(link);
    expect(await lintErrors(editor)).toEqual([]);
  });

  test('renames a page, and a paragraph that links to it is reworded', async () => {
    const { mover, editor, merge } = await roles();
    await mover.ok(['move', 'Kiln', 'Resources/Ceramics/Oven.md']);
    edit(editor, BISQUE, 'Stoneware is', 'Our stoneware is');
    await merge();
    expect(editor.read(BISQUE)).toContain('Our stoneware is bisqued at about 1000 °C in a [[Oven');
  });

  test('archives a project, and its new tasks and notes go with it', async () => {
    const { mover, editor, merge } = await roles({
      'Projects/Shed/_overview.md': 'A shed for the kiln.\n',
      'Projects/Shed/_tasks.md': '- [ ] Buy wood\n',
    });
    await mover.ok(['archive', 'Shed']);
    editor.write('Projects/Shed/_tasks.md', '- [ ] Buy wood\n- [ ] Paint\n');
    editor.write('Projects/Shed/Roof.md', 'See [[Projects/Shed/_overview]].\n');
    await merge();
    expect(editor.has('Projects/Shed')).toBe(false);
    expect(editor.read('Archives/Projects/Shed/_tasks.md')).toMatch(/status: archived.*- \[ \] Paint\n$/s);
    expect(editor.read('Archives/Projects/Shed/Roof.md')).toBe('See [[Archives/Projects/Shed/_overview]].\n');
  });

  test('deletes a page and renames a source that the other has come to cite', async () => {
    const { mover, editor, merge } = await roles({ 'Resources/Slip.md': 'Slip is liquid clay.\n' });
    rmSync(mover.path('Resources/Slip.md'));
    renameSync(mover.path(GLAZE), mover.path('raw/articles/Glazes.md'));
    await applied(editor, ingest(GLAZE_QUOTE, append('Kiln', '', 'Glaze over [[Slip]] needs 1240 °C.[^q1]')), GLAZE);
    expect((await merge()).notes).toEqual([expect.stringContaining('Resources/Slip.md was deleted on one side')]);
    expect(footnotesAfter(editor.read(KILN), 'needs 1240 °C.')).toContain('[[raw/articles/Glazes|');
    expect(await lintErrors(editor)).toEqual([]);
  });
});
