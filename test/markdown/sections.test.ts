import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scan } from '../../src/markdown/scan/scan.ts';
import { addSection, appendToSection, replaceSection, sectionsNamed, sectionsOf } from '../../src/markdown/sections.ts';
import { compareSentences } from '../../src/markdown/sentence-diff.ts';
import { mergeText } from '../../src/text/merge-lines.ts';
import { rounds } from '../support/slow.ts';

const blocks = [
  'Plain *text*.',
  '> [!tip]\n> Keep  two spaces',
  '![[a.png]]',
  '- [/] half\n- #top_tag',
  '```\n## Not a heading\n```',
  '| a | b |\n|---|---|\n| [[K\\|k]] | 2 |',
  '### Sub',
  'Trailing  ',
];
const notes = fc
  .record({
    head: fc.constantFrom('', '\uFEFF', '---\ntime: 12:30 # kept\n---\n', '\uFEFF---\na: 01\n---\n# Title\n\n'),
    sections: fc.array(fc.array(fc.constantFrom(...blocks), { maxLength: 3 }), { minLength: 2, maxLength: 5 }),
    gap: fc.constantFrom('\n\n', '\n\n\n'),
    tail: fc.constantFrom('', '\n', '\n\n[^1]: a note\n'),
    ending: fc.constantFrom('\n', '\r\n'),
  })
  .map(({ head, sections, gap, tail, ending }) => {
    const body = sections.flatMap((own, index) => (index === 0 ? own : [`## S${index}`, ...own])).join(gap);
    return { text: (head + body + tail).replaceAll('\n', ending), ending };
  });

const contents = (text) => sectionsOf(scan(text)).map(({ name, start, end }) => [name, text.slice(start, end)]);

test('an edit changes no byte outside its range, and no other section', () => {
  fc.assert(
    fc.property(notes, fc.nat(), fc.constantFrom('write', 'append', 'add'), ({ text }, pick, op) => {
      const sections = sectionsOf(scan(text));
      const at = pick % sections.length;
      const section = sections[at];
      const edit = {
        write: () => replaceSection(text, section, 'New\nlines.'),
        append: () => appendToSection(text, section, 'New\nlines.'),
        add: () => addSection(text, 'Added', 'New\nlines.', section),
      };
      const edited = edit[op]();
      expect(edited.startsWith(text.slice(0, op === 'write' ? section.start : section.end))).toBe(true);
      expect(edited.endsWith(text.slice(section.end))).toBe(true);
      expect(edited).toContain(text.includes('\r\n') ? 'New\r\nlines.' : 'New\nlines.');
      const others = contents(edited).filter((_, index) => index !== (op === 'add' ? at + 1 : at));
      expect(others).toEqual(contents(text).filter((_, index) => op === 'add' || index !== at));
    }),
    { seed: 2, numRuns: rounds(2000) },
  );
});

test('empty text removes a section, and keeps a footnote definition that stood in it', () => {
  const text = 'Lead.\n\n## A\n\nOld.[^1]\n\n[^1]: note\n\nMore.\n\n## B\n\nKept.\n';
  expect(replaceSection(text, sectionsOf(scan(text))[1], '')).toBe('Lead.\n\n[^1]: note\n\n## B\n\nKept.\n');
});

test('append continues a list or a table', () => {
  const append = (text, more) => appendToSection(text, sectionsOf(scan(text))[0], more);
  expect(append('- a\n', '- b')).toBe('- a\n- b\n');
  expect(append('| H |\n|---|\n| a |\n', '| H |\n|---|\n| b |')).toBe('| H |\n|---|\n| a |\n| b |\n');
  expect(append('Text.', '- b')).toBe('Text.\n\n- b\n');
});

test('a heading is found despite its decoration, and Superseded stays last', () => {
  const text = '## 🔥 **Notes**:\n\nx\n\n## C\n\ny\n\n## Superseded\n\n- old\n';
  expect(sectionsNamed(sectionsOf(scan(text)), 'notes')).toHaveLength(1);
  expect(sectionsNamed(sectionsOf(scan(text)), 'C++')).toEqual([]);
  expect(
    contents(addSection(text, 'New', 'z'))
      .map(([name]) => name)
      .slice(-2),
  ).toEqual(['New', 'Superseded']);
});

test('neighbouring changes merge, and overlapping ones do not', () => {
  expect(mergeText('- a\n- b\n', '- a\n- b\n- c\n', '- a\n')).toBe('- a\n- c\n');
  expect(mergeText('x\n\n## A\n\na\n', 'x\n\n## A\n\na\n\n## B\n\nb\n', 'x\n')).toBe('x\n\n## B\n\nb\n');
  expect(mergeText('x\n\n## A\n\na\n', 'x\n\n## A\n\na\n\nmore on A\n', 'x\n')).toBeUndefined();
  expect(mergeText('a\n\nb\n', 'a\n\nB\n', 'a\n')).toBeUndefined();
});

test('sentences are told apart as added, reworded and removed', () => {
  const changes = compareSentences(
    'The kiln is fired to 1000 °C. It is blue. See [[A]].',
    'See [[A|A]]. The kiln is usually fired to 1000 °C.[^1] Glaze melts later.\n\n[^1]: [[s]]: "to 1000"',
  );
  expect(changes).toEqual({
    added: [{ text: 'Glaze melts later.', quotes: [] }],
    reworded: [
      { was: 'The kiln is fired to 1000 °C.', text: 'The kiln is usually fired to 1000 °C.', quotes: ['to 1000'] },
    ],
    removed: [{ text: 'It is blue.', quotes: [] }],
  });
});
