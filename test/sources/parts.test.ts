import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitParts } from '../../src/sources/parts.ts';
import { rounds } from '../support/slow.ts';

const split = (text, limit) => splitParts(text, limit).map(({ start, end }) => text.slice(start, end));
const PARAGRAPH = 'The kiln heats slowly. The clay hardens overnight.\n\n';

test('a text that fits is one part', () => {
  expect(split('Short.', 6)).toEqual(['Short.']);
});

test('cuts fall at headings, and not at one in code', () => {
  const section = (title) => `## ${title}\n\n${PARAGRAPH.repeat(3)}\`\`\`\n# comment\n\`\`\`\n\n${PARAGRAPH}`;
  const sections = ['One', 'Two', 'Three'].map(section);
  expect(split(sections.join(''), 300)).toEqual(sections);
});

test('else between paragraphs, else between sentences', () => {
  expect(split(PARAGRAPH.repeat(4), 130)).toEqual([PARAGRAPH.repeat(2), PARAGRAPH.repeat(2)]);
  for (const sentence of ['The kiln is hot. ', '窑很热，不要打开。']) {
    const rests = split(sentence.repeat(100), 200).map((part) => part.replaceAll(sentence, ''));
    expect(new Set(rests)).toEqual(new Set(['']));
  }
});

test('a text just past the limit is halved, and leaves no scrap', () => {
  const text = PARAGRAPH.repeat(20);
  expect(split(text, text.length - 1)).toEqual([PARAGRAPH.repeat(10), PARAGRAPH.repeat(10)]);
});

test('parts cover any text, fit, and split no character', () => {
  const pieces = fc.array(fc.constantFrom('# A\n', '\n', 'word ', '. ', '🏺', 'x', '```\n', '- item\n'), {
    minLength: 1,
    size: 'large',
  });
  const property = fc.property(pieces, fc.integer({ min: 2, max: 300 }), (list, limit) => {
    const parts = split(list.join(''), limit);
    expect(parts.join('')).toBe(list.join(''));
    expect(parts.filter((part) => !part || part.length > limit || /\p{Cs}/u.test(part))).toEqual([]);
  });
  fc.assert(property, { seed: 6, numRuns: rounds(200) });
});
