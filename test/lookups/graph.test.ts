import { expect, test } from 'vitest';
import { diagramOf } from '../../src/cli/output/graph.ts';
import { pageGraph } from '../../src/workflows/graph.ts';
import { notes, pathsOf } from './studio.ts';

test('a tree of the links in and out', async () => {
  expect((await notes().run(['graph', 'Kiln'])).stdout).toBe(`Kiln  Resources/Kiln.md
├─ → ← Glassy coats  Resources/Glaze.md
├─ → cites Handbook  raw/articles/Handbook.md
└─ → Kiln shelf (missing)
`);
});

test('--impact follows depends_on and implements backwards, as far as --depth', async () => {
  const folder = notes();
  expect((await folder.run(['graph', 'ADR-002', '--impact'])).stdout).toBe(`Store  Resources/Store.md
└─ ← depends_on Backups  Resources/Backups.md
   └─ ← implements Shed  Projects/Shed/_overview.md

2 pages depend on it.
`);
  const near = await folder.ok(['graph', 'ADR-002', '--impact', '--depth', '1']);
  expect(pathsOf(near.nodes)).toEqual(['Resources/Store.md', 'Resources/Backups.md']);
  expect(near.edges).toEqual([{ from: 'Resources/Backups.md', to: 'Resources/Store.md', type: 'depends_on' }]);
  expect((await folder.run(['graph', 'ADR-001', '--impact'])).stdout).toContain('No page depends on it');
  expect((await folder.json(['graph', '--impact'])).error.code).toBe('bad-usage');
});

test('a cycle ends, with each page once', async () => {
  const needs = (names: string) => `---\ndepends_on: [${names}]\n---\n`;
  const { vault } = notes({ 'A.md': needs('C, A'), 'B.md': needs('A'), 'C.md': needs('B') });
  const { nodes, edges } = await pageGraph(vault, { name: 'A', impact: true });
  expect(nodes.map(({ path, depth }) => `${path} ${depth}`)).toEqual(['A.md 0', 'B.md 1', 'C.md 2']);
  expect(edges).toHaveLength(3);
});

test.each([
  '---\ndepends_on: ["[[A]]", "[[B#Part|b]]"]\n---',
  '---\ndepends_on:\n  - [[A|a]]\n  - "[b](B.md)"\n---',
  '---\ndepends-on: adr-1, Bee\n---',
  '---\ndependsOn: "[[ADR-1]] and [[B]]"\n---',
  '<!-- agent-context depends_on=ADR-1,B -->',
  '<!-- agent-context\ndepends_on: [[A]], [[B]]\n-->',
])('reads the relation in %j', async (text) => {
  const { vault } = notes({ 'A.md': '---\nid: ADR-1\n---', 'B.md': '---\naliases: [Bee]\n---', 'C.md': text });
  const { edges, missing } = await pageGraph(vault, { name: 'C' });
  expect(edges.filter(({ type }) => type === 'depends_on').map(({ to }) => to)).toEqual(['A.md', 'B.md']);
  expect(missing).toEqual([]);
});

test('with no name it is the whole vault, cut to the most linked if asked', async () => {
  const folder = notes();
  const { nodes, edges, missing } = await folder.ok(['graph']);
  expect([nodes.length, edges.length]).toEqual([7, 6]);
  expect(missing).toEqual([{ from: 'Resources/Kiln.md', target: 'Kiln shelf', type: 'link' }]);
  expect(nodes.at(-1)).toMatchObject({ title: 'Shed', para: 'project', links_in: 0, links_out: 1 });
  expect((await folder.run(['graph'])).stdout).toMatch(/^Pages +6 +1 project, 5 resource\n.*Most linked\n {2}Kiln /s);
  expect(await pageGraph(folder.vault, { limit: 1 })).toMatchObject({
    nodes: [{ title: 'Kiln' }],
    edges: [],
    omitted: 6,
  });
});

test('a title cannot break out of its label', async () => {
  const folder = notes({ 'A.md': `---\ntitle: 'x"]; <b>#1 & \\'\nimplements: end\n---`, 'end.md': '[[A]]' });
  expect(diagramOf(await pageGraph(folder.vault, { name: 'A' }), 'mermaid')).toBe(`graph LR
  n0["x#34;#93;; #60;b#62;#35;1 #38; #92;"]
  n1["end"]
  n0 -->|implements| n1
  n1 --> n0`);
  expect((await folder.run(['graph', 'A', '--format', 'dot'])).stdout).toBe(String.raw`digraph wiki {
  rankdir=LR;
  n0 [label="x\"]; <b>#1 &amp; \\", shape=box];
  n1 [label="end", shape=box];
  n0 -> n1 [label="implements"];
  n1 -> n0;
}
`);
});
