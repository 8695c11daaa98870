import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readFlatYaml } from '../../src/markdown/frontmatter/flat-yaml.ts';
import { readProperties } from '../../src/markdown/frontmatter/read.ts';
import { textOf, textsOf } from '../../src/markdown/frontmatter/values.ts';
import { rounds } from '../support/slow.ts';

const read = (yaml) => readProperties(`---\n${yaml}\n---\nBody\n`);

describe('readProperties', () => {
  it.each(['[', '{a: ', '- ', '? '])('refuses %j nested past 100, and reads it nested less', (opening) => {
    const closing = { '[': ']', '{a: ': '}' }[opening] ?? '';
    const nested = (depth) => read(`k:\n  ${opening.repeat(depth)}x${closing.repeat(depth)}`);
    expect(nested(20_000).error.message).toBe('Nested more than 100 deep');
    expect(nested(40).error).toBeUndefined();
  });

  it('does not take a long list for a deep one', () => {
    expect(read(`k:\n${'  - {a: [1]}\n'.repeat(500)}`).properties.k).toHaveLength(500);
  });

  it.each(['', '\nnested: {a: 1}'])('keeps dates, times and "yes" as text (%j)', (more) => {
    const { properties } = read(`day: 2031-04-05\nat: 12:30\nok: yes\nn: 4\ndone: true\nempty:\ntags: [a, "b"]${more}`);
    expect(properties).toMatchObject({ day: '2031-04-05', at: '12:30', ok: 'yes', n: 4, done: true, empty: null });
    expect(properties.tags).toEqual(['a', 'b']);
  });

  it('reads past a BOM and carriage returns', () => {
    expect(readProperties('\uFEFF---\r\na: |\r\n  x\r\nb: y\r\n---')).toEqual({ properties: { a: 'x\n', b: 'y' } });
  });

  it.each(['Body', '---\na: 1\nBody', '---js\n{n: 6*7}\n---\n', '\n---\na: 1\n---', '---\n---', '---\n  # c\n---'])(
    'finds none in %j',
    (text) => expect(readProperties(text)).toEqual({ properties: {} }),
  );

  it.each([
    ['a: 1\ntitle: a: b', 3],
    ['a: 1\nb: 2\na: 3', 4],
    ['related: [[Kiln]], [[Clay]]', 2],
    ['a: "open', 2],
    ['- a', 2],
    ['just words', 2],
    ['a: *missing', 2],
    ['a: &loop [*loop]', 2],
    ['a: 1\n----\nb: 2', 3],
  ])('reports %j at line %i, each time', (yaml, line) => {
    const first = read(yaml);
    expect(first).toEqual({ properties: {}, error: { message: expect.stringMatching(/^.+$/), line } });
    expect(read(yaml)).toEqual(first);
  });

  it('expands a few aliases and refuses a flood', () => {
    expect(read('a: &x [1]\nb: *x').properties).toEqual({ a: [1], b: [1] });
    const levels = Array.from({ length: 9 }, (_, n) => `k${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`);
    expect(read(`k0: &a0 [x]\n${levels.join('\n')}`).error.message).toMatch(/alias/);
  });

  it('refuses nested frontmatter too long to read promptly', () => {
    expect(read(`a: {}${'\n'.repeat(100_000)}`).error.message).toBe('Longer than 10000 lines');
  });

  it('leaves out __proto__ and keeps other names of Object', () => {
    const { properties } = read('__proto__: [x]\ntoString: a');
    expect(Object.entries(properties)).toEqual([['toString', 'a']]);
    expect(Object.getPrototypeOf(properties)).toBe(Object.prototype);
  });
});

describe('readFlatYaml', () => {
  const joined = (item, maxLength, separator) => fc.array(item, { maxLength }).map((items) => items.join(separator));
  const word = fc.constantFrom(
    'a',
    'b c',
    '釉',
    '😀',
    '1',
    '0',
    '.',
    '2031-04-05',
    'true',
    'NULL',
    'e',
    'x',
    ' ',
    '\u00a0',
  );
  const sign = fc.constantFrom(...'-+:#,[]{}"\'\\&*!|>%@`~?\t\r\u2028\u0085', '.inf', '0x', '0o', '\\n', '\\u00e9');
  const bare = joined(fc.oneof({ arbitrary: word, weight: 4 }, sign), 3, '');
  const scalar = fc.tuple(fc.constantFrom('', '', '"', "'"), bare).map(([quote, text]) => quote + text + quote);
  const item = fc.tuple(fc.constantFrom('\n  - ', '\n  - ', '\n- ', '\n  -', '\n\n# c\n  - ', '\n  '), scalar);
  const value = fc.oneof(
    scalar.map((text) => ` ${text}`),
    joined(scalar, 3, ', ').map((items) => ` [${items}]`),
    fc.array(item, { maxLength: 3 }).map((items) => items.flat().join('')),
  );
  const entry = fc.tuple(fc.oneof(fc.constantFrom('a', 'tags', 'due date'), bare), value).map((pair) => pair.join(':'));

  it('gives what the yaml library gives, or nothing', () => {
    let accepted = 0;
    const agrees = (entries, eol) => {
      const yaml = `${entries}\n`.replaceAll('\n', eol);
      const flat = readFlatYaml(yaml);
      if (!flat) return;
      accepted++;
      expect(flat).toEqual(parse(yaml) ?? {});
    };
    fc.assert(fc.property(joined(entry, 3, '\n'), fc.constantFrom('\n', '\r\n'), agrees), {
      seed: 3,
      numRuns: rounds(10_000),
    });
    expect(accepted).toBeGreaterThan(rounds(2000));
  });

  it('takes the frontmatter of a page', () => {
    const yaml = 'title: Kiln\ntags: [a, b/c]\nsource: https://e.test/a#b\nsources:\n  - "[[raw/A]]"\nevidence: 1\n';
    expect(readFlatYaml(yaml)).toEqual(parse(yaml));
  });
});

it('gives values as text', () => {
  expect(textsOf([' a ', 2, '', null, ['b'], { c: 1 }])).toEqual(['a', '2']);
  expect([textsOf('a, b'), textsOf(undefined)]).toEqual([['a, b'], []]);
  expect(['a', 0, false, null, ['a']].map(textOf)).toEqual(['a', '0', 'false', '', '']);
});
