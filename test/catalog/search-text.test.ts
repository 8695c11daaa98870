import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nearestPassages } from '../../src/search/passages.ts';
import { nameForms } from '../../src/search/read-entry.ts';
import { splitSentences } from '../../src/text/sentences.ts';
import { contentTerms } from '../../src/text/terms.ts';

test.each([
  ['How are the cafés’ kilns fired?', ['cafe', 'kiln', 'fire']],
  ['Какой ёмкости эти печи?', ['емкост', 'печ']],
  ['什么是釉药？', ['釉', '釉药', '药']],
  ['Is IT on C++ or GPT-4?', ['it', 'c++', 'gpt', '4', 'gpt4']],
  ['what is it?', []],
])('the content terms of "%s"', (text, terms) => {
  expect(contentTerms(text)).toEqual(terms);
});

test('a sentence does not end at an initial, an abbreviation or a decimal point', () => {
  expect(splitSentences('Dr. J. Leach fired 2.5 kg. It broke! 好。是', 100)).toEqual([
    'Dr. J. Leach fired 2.5 kg. ',
    'It broke! ',
    '好。',
    '是',
  ]);
});

test('sentences join back into their text, and none is too long', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'B', '. ', ' ', '\n', '。', '🏺'), maxLength: 80 });
  fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 30 }), (whole, longest) => {
      const sentences = splitSentences(whole, longest);
      return sentences.join('') === whole && sentences.every(({ length }) => length <= longest);
    }),
    { seed: 3 },
  );
});

test.each([
  ['Slip (ceramics)', '', 'slip', 'short'],
  ['Slip-casting-3f9c2ab', '', 'slip casting', 'short'],
  ['0004-use-postgres', '', 'use postgres', 'guess'],
  ['Apollo 11', '', 'apollo', 'guess'],
  ['Raku_ware_Japan', 'Raku ware is a type of pottery.', 'raku ware', 'guess'],
])('%s goes by another name too', (name, opening, phrase, form) => {
  expect(nameForms([name], opening)).toContainEqual(expect.objectContaining({ phrase, form }));
});

test('nearestPassages keeps the nearest parts in order, within its budget', () => {
  const filler = 'Nothing much happened that day. '.repeat(200);
  const text = `${filler}The kiln cracked. ${filler}A new kiln was built of firebrick. ${filler}`;
  const nearest = nearestPassages(text, 'firebrick kiln', 1700);
  expect(nearest).toMatch(/kiln cracked.*\n…\n.*firebrick/s);
  expect(nearest.length).toBeLessThanOrEqual(1700);
  expect(nearestPassages(text, 'firebrick', 60)).toContain('firebrick');
  expect(nearestPassages('Short.', 'kiln', 100)).toBe('Short.');
});
