import { describe, expect, it } from 'vitest';
import { scan } from '../../src/markdown/scan/scan.ts';
import { lineEnding, lineFinder } from '../../src/text/lines.ts';
import { rounds } from '../support/slow.ts';

const sources = (text, spans) => spans.map(({ start, end }) => text.slice(start, end));
const targets = (text) => scan(text).links.map((link) => link.target);
const blocks = (text) => scan(text).blocks.map((block) => `${block.kind}: ${text.slice(block.start, block.end)}`);

describe('links', () => {
  it.each([
    ['[[ A b.md ]]', 'A b.md', { style: 'wiki', target: 'A b.md', fragment: '', embed: false }],
    ['[[Note#Head#Sub|a|b]]', 'Note', { fragment: 'Head#Sub', label: 'a|b' }],
    ['[[Log#10:30]]', 'Log', { fragment: '10:30' }],
    ['[[#^id]]', '', { target: '', fragment: '^id' }],
    ['![[a.png|100]]', 'a.png', { embed: true, label: '100' }],
    ['[[Re: a [b] c]]', 'Re: a [b] c', {}],
    ['[x](C%23%20b.md#A%20b "t")', 'C%23%20b.md', { style: 'markdown', target: 'C# b.md', fragment: 'A b' }],
    ['![x `]`](<A b.png>)', 'A b.png', { embed: true, label: 'x `]`' }],
    ['[x](a(1)\\).md)', 'a(1)\\).md', { target: 'a(1)).md' }],
    ['[x](100%ff%.md)', '100%ff%.md', { target: '100%ff%.md' }],
    ['[ref]: A%20b.md "t"', 'A%20b.md', { target: 'A b.md', label: 'ref' }],
  ])('reads %s', (text, written, link) => {
    const { links } = scan(text);
    expect(links).toMatchObject([{ start: 0, end: text.length, ...link }]);
    expect(sources(text, [links[0].targetSpan])).toEqual([written]);
  });

  it('knows a link in a table, with its pipe escaped or not', () => {
    const link = { target: 'Kiln', label: 'oven', inTable: true };
    expect(scan('a|b\n-|-\n[[Kiln\\|oven]]|[[Kiln|oven]]').links).toMatchObject([link, link]);
  });

  it.each([
    '%% [[A]] %%',
    '%%\n\n[[A]]\n```\n[[no]]\n```\n%%',
    '[^1]: [[A]], 2031: "quoted"',
    '$5 and [[A]] and $10',
    'from $5 ([[A]]) to 9$',
    '` [[A]]\n\n`',
    '- a\n\n    [[A]]',
    '$$\n\n[[A]]',
    'so $$\nx\n$$\n\n[[A]]\n\n$$y$$',
    '<!-- a --> [[A]]',
    '[[no [[A]]',
    '[[[A]]]',
    '| ` | [[A]] | ` |\n|-|-|-|',
    '> [a](\n> A)',
  ])('counts the link in %j', (text) => expect(targets(text)).toEqual(['A']));

  it.each([
    '```sh\nif [[ -d out ]]\n```',
    '> [!tip]\n> - a\n>   ~~~\n>   [[A]]',
    '\t[[A]]',
    'a `b\n[[A]]`',
    '$[[A]]$ and $$[[A]]$$',
    '$$\n[[A]]\n\n- [[B]]\n$$',
    'a <!-- [[A]] -->',
    '<!--\n\n[[A]]',
    '<pre>\n[[A]]\n</pre>',
    '\\[\\[A]] \\[[A]] \\[a](A)',
    '[[]] [[ |a]] [[a\nb]] [a]()',
    '[a](https://e.test) [a](mailto:a) [a](//e.test) [[https://e.test]]',
  ])('finds none in %j', (text) => expect(targets(text)).toEqual([]));

  it('reads the quoted values of properties', () => {
    const text = [
      '---',
      'up: "[[A|a]]" # "[[no]]"',
      'bare: [[no]]',
      'plain: it\'s "[[no]]"',
      '"see also": [it\'s, "[[B]]",',
      "  '[[Bob''s]]']",
      'text: |',
      '  "[[no]]"',
      'sources:',
      '- "[[Caf\\u00e9]]"',
      '- by: "[c](C%20d.md)"',
      'broken: "open',
      'last: "[[E]]"',
      '---',
      '[[F]]',
    ].join('\r\n');
    const { links } = scan(text);
    expect(links.map((link) => `${link.property}: ${link.target}`)).toEqual([
      'up: A',
      'see also: B',
      "see also: Bob's",
      'sources: Café',
      'sources: C d.md',
      'last: E',
      'undefined: F',
    ]);
    const spans = links.map((link) => link.targetSpan);
    expect(sources(text, spans)).toEqual(['A', 'B', "Bob''s", 'Caf\\u00e9', 'C%20d.md', 'E', 'F']);
  });
});

describe('blocks', () => {
  it('splits a note into units of authorship', () => {
    const expected = [
      ...['heading: Title\n===', 'item: - a\nlazy', 'item: \t1. b', 'code: \t   ```\n\t   ```', 'rule: ***'],
      ...['callout: > [!note] Inference\n> - a\n>\n> b', 'math: $$\nx\n\n$$', 'comment: %%\n# a\n\n%%'],
      ...['comment: <!-- a -->', 'definition: [a]: b', 'paragraph: text', 'footnote: [^1]: a'],
      ...['footnote: [^2]: b\n\n    c', 'item: -\n  late', 'item: -', 'html: <div>\na'],
    ];
    expect(blocks(expected.map((block) => block.replace(/^\w+: /, '')).join('\n'))).toEqual(expected);
  });

  it('takes a table header from the end of a paragraph', () => {
    expect(blocks('a:\n|b|\n|-|\n|c|')).toEqual(['paragraph: a:', 'table-header: |b|', 'table-row: |c|']);
  });

  it('gives where the text starts, and the info', () => {
    expect(scan('1. - [ ] a\n\n> [!warning]- Conflict \n\n``` js\n```').blocks).toMatchObject([
      { textStart: 5 },
      { info: '[!warning]- Conflict' },
      { info: 'js' },
    ]);
  });

  it('lists top-level headings only', () => {
    expect(scan('## C# ##\n# C#\n> # no\n- # no\n\n%%\n# no\n%%\nTwo\r\n---').headings).toMatchObject([
      { depth: 2, text: 'C#' },
      { depth: 1, text: 'C#' },
      { depth: 2, text: 'Two' },
    ]);
  });

  it('starts the body past a BOM and closed frontmatter', () => {
    const text = '\uFEFF---\r\na: 1\r\n---\r\n# A\r\n';
    expect(sources(text, scan(text).blocks)).toEqual(['# A']);
    expect(scan(text, { frontmatter: false }).bodyStart).toBe(1);
    expect(blocks('---\na: 1')).toEqual(['rule: ---', 'paragraph: a: 1']);
  });
});

it('tells footnote markers from definitions', () => {
  const { markers, footnotes } = scan('text[^1]: more:[^q2](aside) `[^no]`\n[^1]: One[^3]\n[^q2]:  Two \n- [^4]: a');
  expect(markers.map((marker) => marker.id)).toEqual(['1', 'q2', '3', '4']);
  expect(footnotes).toMatchObject([
    { id: '1', text: 'One[^3]' },
    { id: 'q2', text: 'Two' },
  ]);
});

it('finds tasks', () => {
  const text = '- [ ] a 📅 2031-04-05\r\n\t* [/] b\n1. [x] c\n> + [-]\n\n- [x](d)\n\n[ ] e\n```\n- [ ] f';
  expect(scan(text).tasks.map((task) => text[task.boxAt] + task.box + task.text)).toEqual([
    '  a 📅 2031-04-05',
    '//b',
    'xxc',
    '--',
  ]);
});

it('finds tags and block ids', () => {
  const found = scan('#a/b-c_d, **#陶芸** #1984 #y1 a#no `#no` \\#no [[a #no]] <i style="color: #fff"> x^2\n\nb ^id-1');
  expect(found.tags).toEqual(['a/b-c_d', '陶芸', 'y1']);
  expect(found.blockIds).toEqual(['id-1']);
});

// At the size that `test:slow` gives these, a quadratic scan would outlast the test run.
describe('hostile input', () => {
  const size = rounds(500_000);
  const repeated = ['[', '[[', '[a](', '[a](<', '[a](b "', '![', '[^', '$', '$a ', '> ', '- ', '<a b="', '<!--', '%% '];
  it.each([
    ...repeated.map((unit) => [unit, `${unit.repeat(size)}x`]),
    ['rising backticks', Array.from({ length: 3000 }, (_, n) => `a${'`'.repeat(n)}`).join('')],
    ['blank lines in a deep list', `${'- '.repeat(size)}a${'\n'.repeat(size)}`],
  ])('gets past %j', (_, text) => expect(targets(`${text}\n\n-->\n\n[[A]]`)).toEqual(['A']));
});

it('finds lines and their endings', () => {
  expect([0, 2, 3, 4, 9].map(lineFinder('a\r\n\nb'))).toEqual([1, 1, 2, 3, 3]);
  expect(['a\r\nb\n', 'a\nb\r\n', ''].map(lineEnding)).toEqual(['\r\n', '\n', '\n']);
});
