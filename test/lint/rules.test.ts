import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ruleReference } from '../../scripts/rule-reference.ts';
import { expiryOf } from '../../src/lint/expiry.ts';
import { EXAMPLE_DAY } from '../../src/lint/rule.ts';
import { RULES } from '../../src/lint/rules.ts';
import { nameFinder } from '../../src/lint/words.ts';
import { rounds } from '../support/slow.ts';
import { findingsIn, note, pageWith, places, placesIn, vaultOf } from './support.ts';

describe.each(RULES)('the examples of $name', ({ name, severity, bad, good }) => {
  it.each(bad)('bad %#', async (files) => {
    const findings = await findingsIn(vaultOf(files), name, { today: EXAMPLE_DAY });
    expect(new Set(findings.map((finding) => `${finding.rule} ${finding.severity}`))).toEqual(
      new Set([`${name} ${severity}`]),
    );
  });
  it.each(good)('good %#', async (files) => {
    expect(await findingsIn(vaultOf(files), name, { today: EXAMPLE_DAY })).toEqual([]);
  });
});

it('docs/rules.md is current', async () => {
  await expect(ruleReference()).toMatchFileSnapshot('../../docs/rules.md');
});

describe('links', () => {
  it('accepts what Obsidian opens, and ignores what is no link', async () => {
    const body = [
      '![[pot.png]] [[map.canvas]] [[Kiln.md]] [[kiln]] [[Kiln|oven]] [[Log#10:30]] [[en/Glaze]] [x](<Kiln.md>)',
      '| a |\n|---|\n| [[Kiln\\|oven]] |',
      '```sh\nif [[ -d out ]]\n```',
      '`[[Demo]]` <!-- [[Gone]] --> [[{{date}}]] [web](https://example.com/a.md)',
    ].join('\n\n');
    const files = {
      'A.md': body,
      'Kiln.md': '',
      'Notes/Log.md': '# 10:30',
      'pot.png': '',
      'map.canvas': '{}',
      'wiki-en/Glaze.md': '',
    };
    expect(await placesIn(files, 'dead-link,dead-anchor,ambiguous-link')).toEqual([]);
  });

  it('reports each dead link, but none in sources, templates, excluded notes or the log', async () => {
    const dead = '[[Gone]]\n';
    const files = {
      '.wiki/config.yaml': 'exclude: [Private/]',
      'A.md': note('up: "[[Gone]]"', '[[Gone]] and [[Gone]]\n[x](Gone.md) [[Diary]]\n'),
      'B.canvas': '{"nodes":[\n{"type":"file","file":"Gone.md"}]}',
      ...{ 'inbox.md': dead, 'log.md': dead, 'raw/a.md': dead, 'Templates/T.md': dead, 'Private/Diary.md': dead },
    };
    expect(await placesIn(files, 'dead-link')).toEqual([
      'A.md:2',
      'A.md:4',
      'A.md:4',
      'A.md:5',
      'B.canvas:2',
      'inbox.md:1',
    ]);
  });

  it('resolves a relative link from each note', async () => {
    const files = { 'a/Kiln.md': '', 'a/A.md': '[[./Kiln]]', 'b/B.md': '[[./Kiln]]' };
    expect(await placesIn(files, 'dead-link')).toEqual(['b/B.md:1']);
  });

  it('counts only the user’s part of the index against being an orphan', async () => {
    const index = '[[Mine]]\n<!-- wiki:index -->\n- [[Listed]]\n<!-- /wiki:index -->\n[[Gone]]\n';
    const files = { 'index.md': index, 'log.md': '[[Listed]]', 'Mine.md': '', 'Listed.md': '[[Listed]]' };
    expect(await placesIn(files, 'orphan,dead-link')).toEqual(['Listed.md:1', 'index.md:5']);
  });
});

describe('properties', () => {
  it('flags unquoted links, bad YAML and an unclosed block at their lines', async () => {
    const files = {
      'A.md': note('title: A\nrelated: [[Kiln]], [[Clay]]'),
      'B.md': note('title: B\nup: [[Kiln]]\nsee:\n  - [[Clay]]\ngrid: [[1, 2], [3, 4]]'),
      'C.md': '---\ntitle: C\n\nText',
      'D.md': '---\n\nA rule opens this note.',
    };
    const findings = await findingsIn(vaultOf(files), 'frontmatter');
    expect(places(findings)).toEqual(['A.md:3', 'B.md:3', 'B.md:4', 'C.md:1']);
    for (const { message } of findings.slice(0, 3)) expect(message).toContain('["[[Kiln]]", "[[Clay]]"]');
  });

  it('applies folder defaults, severities and lint-ignore', async () => {
    const config = `lint: { rules: { stub: error, orphan: off } }
properties: { required: { "*": [owner] }, defaults: { Team: { owner: design }, Drafts: { lint-ignore: all } } }`;
    const vault = vaultOf({
      '.wiki/config.yaml': config,
      'Team/A.md': '',
      'Team/B.md': note('lint-ignore: [stub]'),
      'Team/C.md': '<!-- agent-context lint-ignore=stub -->',
      'Drafts/D.md': '[[Gone]]',
    });
    const findings = (await findingsIn(vault)).filter(({ rule }) => rule !== 'index');
    expect(findings.map(({ path, rule, severity }) => `${path} ${rule} ${severity}`)).toEqual([
      'Team/A.md stub error',
      'Team/C.md stub error',
    ]);
  });

  it.each([
    ['2031-04-08', 1, 'expired'],
    ['2031-04-09T18:00', 0, 'expiring_soon'],
    ['2031-04-23', -14, 'expiring_soon'],
    ['2031-04-24', -15, 'active'],
  ])('a page that expires on %s', (expires, days_overdue, status) => {
    expect(expiryOf(pageWith(`expires: ${expires}`), EXAMPLE_DAY, 14)).toEqual({
      expires: expires.slice(0, 10),
      days_overdue,
      status,
    });
    for (const closed of ['archived', 'superseded', 'rejected'])
      expect(expiryOf(pageWith(`expires: ${expires}\nstatus: ${closed}`), EXAMPLE_DAY, 14)).toBeUndefined();
  });

  it('finds a long circle, and offers no repair inside it', async () => {
    const files = Object.fromEntries(
      ['AB', 'BC', 'CA', 'DA'].map(([a, b]) => [`${a}.md`, note(`supersedes: "[[${b}]]"`)]),
    );
    const findings = await findingsIn(vaultOf(files), 'relation');
    expect(findings.map(({ message, fixable }) => [message.includes('circle of A, B, C'), fixable])).toEqual([
      ...Array(3).fill([true, false]),
      [false, true],
    ]);
  });
});

describe('text', () => {
  it('finds a copy with a few words changed, and not a page on the same subject', async () => {
    const words = Array.from({ length: 200 }, (_, at) => `word${at}`);
    const edited = words.map((word, at) => (at % 70 === 35 ? 'changed' : word));
    const files = { 'A.md': words.join(' '), 'B.md': edited.join(' '), 'C.md': words.toReversed().join(' ') };
    expect(await placesIn(files, 'duplicate')).toEqual(['B.md:1']);
  });

  it('finds mentions by whole words, in any script, outside code and headings', async () => {
    const files = {
      ...{ 'Kiln.md': '', 'Kiln shelf.md': '', 'RAG.md': '', '青花瓷.md': '', 'Глазурь.md': '' },
      'A.md': '# Kiln\n\n`kiln`, kilns and a rag.\n\nWash the kiln shelf.\n这是青花瓷器。\nГлазурь. Kiln. Shelf.\nRAG',
    };
    const findings = await findingsIn(vaultOf(files), 'unlinked-mention');
    expect(findings.map(({ line, message }) => `${line} ${message.split('"')[1]}`).sort()).toEqual([
      '5 Kiln shelf',
      '6 青花瓷',
      '7 Kiln',
      '7 Глазурь',
      '8 RAG',
    ]);
  });

  it('finds the names that a plain search would, less those inside a longer one', () => {
    const phrase = (maxLength: number) => fc.array(fc.constantFrom('a ', 'b ', 'cd '), { minLength: 1, maxLength });
    const property = fc.property(fc.array(phrase(3), { maxLength: 5 }), phrase(12), (phrases, words) => {
      const names = phrases.map((each) => each.join(''));
      const spans = words
        .flatMap((_, start) => [1, 2, 3].map((length) => ({ start, end: start + length })))
        .filter(({ start, end }) => end <= words.length && names.includes(words.slice(start, end).join('')));
      const longest = spans.filter((a) => !spans.some((b) => b !== a && b.start <= a.start && b.end >= a.end));
      expect(nameFinder(names)(words.join('')).map(({ name }) => name)).toEqual(
        longest.map(({ start, end }) => words.slice(start, end).join('')),
      );
    });
    fc.assert(property, { seed: 1, numRuns: rounds(100) });
  });

  it('checks a quotation again when its source changes, be that a source or a page', async () => {
    const vault = vaultOf({
      'raw/Cooling.html': '<html><body><p>Open the lid at <b>50 °C</b> or less.</p></body></html>',
      'Kiln.md': '50 °C is safe for the lid.\n',
      'A.md': 'Wait.[^1][^2]\n\n[^1]: [[raw/Cooling.html]]: "the lid at 50 °C"\n[^2]: [[Kiln]]: "50 °C is safe"\n',
    });
    expect(await findingsIn(vault, 'quote-missing')).toEqual([]);
    vault.write('Kiln.md', '150 °C is safe for the lid.\n');
    expect(places(await findingsIn(vault, 'quote-missing'))).toEqual(['A.md:4']);
    vault.write('raw/Cooling.html', '');
    expect(places(await findingsIn(vault, 'quote-missing'))).toEqual(['A.md:3', 'A.md:4']);
  });
});
