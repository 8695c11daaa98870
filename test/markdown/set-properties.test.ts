import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readProperties } from '../../src/markdown/frontmatter/read.ts';
import { addToList, setProperties } from '../../src/markdown/frontmatter/write.ts';
import { rounds } from '../support/slow.ts';

const note = (yaml) => `---\n${yaml}\n---\nBody\n`;
const refusal = expect.objectContaining({ code: 'bad-frontmatter' });

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string(),
  fc.string({ unit: fc.constantFrom(...'01._:-+eExob #,\n\u0085\u00a0\u2028\ufeff', '\ud800'), maxLength: 5 }),
  fc.constantFrom('no', 'Y', 'null', '~', '12:30', '1_000', '2031-13-45', '2031-4-5 10:00:00', '---', '<<', '='),
);
const anyValue = fc.oneof(
  anyText,
  fc.double(),
  fc.boolean(),
  fc.array(fc.oneof(anyText, fc.integer()), { maxLength: 3 }),
);

describe('setProperties', () => {
  it('creates frontmatter after a BOM, with the line ending of the note', () => {
    expect(setProperties('\uFEFFBody\r\n', { a: 1 })).toBe('\uFEFF---\r\na: 1\r\n---\r\nBody\r\n');
    expect(setProperties('Body', { a: undefined })).toBe('Body');
  });

  it('writes new keys last, each in its style', () => {
    const changes = {
      tags: ['a', 'b, c'],
      sources: ['[[A]]'],
      none: [],
      day: '2031-04-05',
      rule: 'One: "dry" #always',
    };
    expect(setProperties(note('id: 01234'), changes)).toBe(
      note(
        'id: 01234\ntags: [a, "b, c"]\nsources:\n  - "[[A]]"\nnone: []\nday: 2031-04-05\nrule: "One: \\"dry\\" #always"',
      ),
    );
  });

  it.each([
    ["a:   'x'", { a: 'x' }, "a:   'x'"],
    ['a: x  # why', { a: 'z' }, 'a: z  # why'],
    ['a: # why', { a: 'z' }, 'a: z # why'],
    ['a: x # why', { a: ['z'] }, 'a: # why\n  - z'],
    ['a:\n- x # one\n# two\n- w', { a: ['z'] }, 'a:\n  # one\n  # two\n- z'],
    ['a: |\n  # text\nb: 1', { a: 'z' }, 'a: z\nb: 1'],
    ['tags:\n    - x', { tags: ['z'] }, 'tags:\n    - z'],
    ['a: []', { a: ['z'] }, 'a:\n  - z'],
    ['  a: 1', { b: ['z'] }, '  a: 1\n  b:\n    - z'],
    ['# only', { a: 1 }, '# only\na: 1'],
    ['{"a": 1, "b": 2}', { a: undefined, b: 3, c: ['z'] }, '{"b": 3, c: [z]}'],
  ])('changes %j by %j', (before, changes, after) => expect(setProperties(note(before), changes)).toBe(note(after)));

  it('refuses invalid YAML, and a change that would reach another key', () => {
    expect(() => setProperties(note('title: a: b'), { a: 1 })).toThrow(refusal);
    expect(() => setProperties(note('a: &x 1\nb: *x'), { a: 2 })).toThrow(refusal);
  });

  it('writes any value so that YAML 1.1 and 1.2 read it back', () => {
    const readsBack = (key, value) => {
      const text = setProperties('', { [key]: value });
      expect(readProperties(text)).toEqual({ properties: { [key]: value } });
      expect(parse(text.slice(4, -4), { version: '1.1' })).toEqual({ [key]: value });
    };
    const key = fc.constantFrom('a', 'tags', 'on', 'due: date', '1', 'constructor');
    fc.assert(fc.property(key, anyValue, readsBack), { seed: 4, numRuns: rounds(2000) });
  });

  it('changes no byte outside the key', () => {
    const value = fc.constantFrom(
      ...['', ' 01234', " 'a'  ", ' a\n  b', ' "a\n  b"', ' |\n  a\n\n  b', ' >-\n  a', ' [ a,\n  b ]', '\n  a'],
      ...['\n- a\n-', '\n    - a\n    - b: c', '\n  a:\n    b: [1]\n  c:', ' !!str 1', ' {a: 1}', '\n  - |\n    a'],
    );
    const gap = fc.constantFrom('', '\n', '# comment\n', '\n# comment\n\n');
    const keepsBytes = (values, gaps, eol, next) => {
      const ended = (text) => text.replaceAll('\n', eol);
      const before = ended(`\uFEFF---\nfirst:${values[0]}\n${gaps[0]}`);
      const after = ended(`${gaps[1]}last:${values[2]}\n---\nBody`);
      const text = setProperties(before + ended(`key:${values[1]}\n`) + after, { key: next });
      expect([text.slice(0, before.length), text.slice(-after.length)]).toEqual([before, after]);
      expect(readProperties(text).properties.key).toEqual(next);
      expect(text.replaceAll(eol, '')).not.toMatch(/[\r\n]/);
      if (next === undefined) expect(text).toBe(before + after);
    };
    const parts = [fc.tuple(value, value, value), fc.tuple(gap, gap), fc.constantFrom('\n', '\r\n')];
    fc.assert(fc.property(...parts, fc.option(anyValue, { nil: undefined }), keepsBytes), {
      seed: 5,
      numRuns: rounds(1000),
    });
  });
});

describe('addToList', () => {
  it.each([
    ["tags: [ 'a',01 ] # why", "tags: [ 'a',01, b ] # why"],
    ['tags: [a,]', 'tags: [a, b,]'],
    ['tags: []', 'tags: [a, b]'],
    ['tags:\n- "a" # why\n\n# next\nc: 1', 'tags:\n- "a" # why\n- b\n\n# next\nc: 1'],
    ['tags:\n  - a\n  -', 'tags:\n  - a\n  -\n  - b'],
    ['tags: a # why', 'tags: [a, b] # why'],
    ['tags: 007', 'tags: [007, a, b]'],
    ["tags: 'x'", "tags: ['x', a, b]"],
    ['tags: x, z', 'tags: ["x, z", a, b]'],
    ['tags:', 'tags: [a, b]'],
    ['c: 1', 'c: 1\ntags: [a, b]'],
    ['tags: [b,  a]', 'tags: [b,  a]'],
  ])('adds to %j', (before, after) => expect(addToList(note(before), 'tags', ['a', 'b', 'b'])).toBe(note(after)));

  it('makes a block list of a lone link', () => {
    expect(addToList("---\r\nup: '[[A]]'\r\n---\r\n", 'up', ['[[B]]'])).toBe(
      '---\r\nup:\r\n  - \'[[A]]\'\r\n  - "[[B]]"\r\n---\r\n',
    );
  });

  it('refuses a nested value', () => expect(() => addToList(note('a: {b: 1}'), 'a', ['c'])).toThrow(refusal));
});
