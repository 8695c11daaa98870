import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scan } from '../../src/markdown/scan/scan.ts';
import { rounds } from '../support/slow.ts';
import { byRemark, byScanner } from './remark-oracle.ts';

const listOf = (item, maxLength, separator) =>
  fc.array(item, { minLength: 1, maxLength, size: 'max' }).map((items) => items.join(separator));
const indented = (text, first, rest) => first + text.replaceAll('\n', `\n${rest}`);

const inline = listOf(
  fc.constantFrom(
    ...['clay', '釉薬', '*dry*', '[^1]', '[x]', '(y)', '\\`', '\\[[no]]', '$5 and $10', '<b>', '<https://e.test/a>'],
    ...['[[Kiln]]', '[[Wood ash#Use\\|ash]]', '`[[no]]`', '``a ` b``', '[a](A%20b.md)', '[a](<A b.md> "t")'],
    ...['![a](p(1).png)', '[![a](p.png)](b.md)', '[a [b](c.md)](d.md)', '[a](https://e.test)', '[a](no b.md)'],
  ),
  4,
  ' ',
).map((text) => `so ${text}`);

const { blocks } = fc.letrec((tie) => ({
  leaf: fc.oneof(
    listOf(inline, 2, '\n'),
    fc.tuple(fc.constantFrom('# ', '### ', ' ## ', '####### '), inline).map((parts) => parts.join('')),
    fc.tuple(inline, fc.constantFrom('===', '---')).map((parts) => parts.join('\n')),
    fc.constantFrom('```sh\nif [[ -d a ]]\n\n# no\n```', '~~~~\n```\n- [[no]]\n~~~\n~~~~', '\n    [[no]]\n\n    b\n'),
    fc.constantFrom('***', '<!-- [[no]]\n\n-->', '\n[ref]: <A b.md> "t"\n'),
    // remark, unlike GFM, sees no table on the line after a quote or list, so a blank line comes first.
    listOf(listOf(inline, 2, ' | '), 2, '\n').map((rows) => `\n| a | b |\n|:-|--:|\n${rows}`),
  ),
  item: fc
    .tuple(fc.constantFrom('- ', '* ', '1. ', '1)  ', '+\t'), tie('blocks'))
    .map(([marker, body]) => indented(body.trimStart(), marker, marker.replace(/\S/g, ' '))),
  quote: tie('blocks').map((body) => indented(body, '> ', '> ')),
  block: fc.oneof({ maxDepth: 3 }, { arbitrary: tie('leaf'), weight: 3 }, tie('item'), tie('quote')),
  blocks: listOf(
    fc.tuple(tie('block'), fc.constantFrom('', '\n')).map((parts) => parts.join('')),
    3,
    '\n',
  ),
}));

const footnote = fc.tuple(fc.nat(3), listOf(inline, 2, '\n    ')).map(([id, text]) => `[^${id}]: ${text}`);
const note = fc
  .tuple(listOf(fc.oneof(blocks, footnote), 4, '\n'), fc.constantFrom('\n', '\r\n'))
  .map(([text, eol]) => text.replaceAll('\n', eol));

const soup = listOf(
  fc.constantFrom(
    ...['\n', '\n', '\n', '\r\n', '\n\n', ' ', '  ', '\t', 'a', '- ', '-', '1. ', '> ', '# ', '---', '===', '|', '|-|'],
    ...['`', '```', '$', '$$', '%%', '<!--', '-->', '<div>', '[[', ']]', '[', '](', ')', '!', '\\', '[^1]', ': ', '"'],
    ...['[ ] ', '[!note]', '[[a]]', '[a]: b', '\n[^1]: '],
  ),
  30,
  '',
);

describe('scan', () => {
  it('agrees with remark on generated notes', () => {
    const agrees = (text) => void expect(byScanner(text)).toEqual(byRemark(text));
    fc.assert(fc.property(note, agrees), { seed: 1, numRuns: rounds(400) });
  });

  it('puts every visible character in one block of whole lines, whatever the input', () => {
    const covers = (text) => {
      const { blocks, bodyStart, links, literals, footnotes } = scan(text);
      let at = bodyStart;
      for (const block of [...blocks, { start: text.length, textStart: text.length, end: text.length }]) {
        expect(at <= block.start && block.start <= block.textStart && block.textStart <= block.end).toBe(true);
        expect(text.slice(at, block.start)).toMatch(/^\s*$/);
        if (!block.kind) break;
        expect(text[block.start - 1] ?? '\n').toBe('\n');
        expect(text.slice(block.end - 1)).toMatch(/^[^\r\n](\r?\n|$)/);
        at = block.end + (block.kind === 'table-header' ? text.slice(block.end).match(/^\s*[-|: \t]+/)[0].length : 0);
      }
      expect(literals.every((span, index) => span.start >= (literals[index - 1]?.end ?? 0))).toBe(true);
      expect(
        links.filter((link) => literals.some(({ start, end }) => link.start >= start && link.start < end)),
      ).toEqual([]);
      const spans = (list) => list.map(({ start, end }) => [start, end]);
      expect(spans(footnotes)).toEqual(spans(blocks.filter((block) => block.kind === 'footnote')));
    };
    fc.assert(fc.property(fc.oneof(note, { arbitrary: soup, weight: 9 }), covers), { seed: 2, numRuns: rounds(3000) });
  });
});
