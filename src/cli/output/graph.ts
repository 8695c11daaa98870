import type { Edge, EdgeType } from '../../catalog/graph.ts';
import { groupBy } from '../../collections.ts';
import { oneLine } from '../../text/plain.ts';
import { plural } from '../../text/plural.ts';
import { PARA } from '../../vault/layout.ts';
import type { GraphNode, PageGraph } from '../../workflows/graph.ts';
import { columns } from './format.ts';
import type { Colors } from './terminal.ts';

const MOST_HUBS = 10;
/** A longer chain stops moving to the right. */
const DEEPEST_INDENT = 60;

/** Each page once, under the page by which it was reached. An arrow points the way that the link does. */
export function treeText(colors: Colors, { nodes, edges, missing }: PageGraph, impact: boolean): string {
  const [root] = nodes;
  if (!root) return '';
  const children = groupBy(nodes.slice(1), ({ via = '' }) => via);
  const between = groupBy(edges, ({ from, to }) => `${from}\0${to}`);
  const looseEnds = groupBy(missing, ({ from }) => from);
  const arrow = (head: string, links: Pick<Edge, 'type'>[] = []): string[] => {
    const types = links.map(({ type }) => type).filter((type) => type !== 'link');
    return links.length > 0 ? [[head, ...types.map(colors.cyan)].join(' ')] : [];
  };
  const name = ({ title, label, path }: GraphNode): string =>
    `${colors.bold(title)}${label ? colors.yellow(` (${label})`) : ''}  ${colors.dim(path)}`;
  const branchesOf = (parent: string): { text: string; path?: string }[] => [
    ...(children.get(parent) ?? []).map((node) => {
      const [out, into] = [between.get(`${parent}\0${node.path}`), between.get(`${node.path}\0${parent}`)];
      return { path: node.path, text: [...arrow('→', out), ...arrow('←', into), name(node)].join(' ') };
    }),
    ...(looseEnds.get(parent) ?? []).map((end) => ({
      text: [...arrow('→', [end]), end.target, colors.yellow('(missing)')].join(' '),
    })),
  ];

  const lines: string[] = [];
  const waiting: { text: string; path?: string; indent: string }[] = [
    { text: name(root), path: root.path, indent: '' },
  ];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    lines.push(next.text);
    const indent = next.indent.slice(0, DEEPEST_INDENT);
    for (const [fromEnd, { text, path }] of (next.path ? branchesOf(next.path) : []).reverse().entries()) {
      const [twig, trunk] = fromEnd === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
      waiting.push({ text: colors.dim(indent + twig) + text, path, indent: indent + trunk });
    }
  }
  const others = nodes.length - 1;
  if (impact && others > 0) lines.push(`\n${plural(others, 'page depends', 'pages depend')} on it.`);
  else if (impact) lines.push('\nNo page depends on it, through `depends_on` or `implements`.');
  else if (lines.length === 1) lines.push('\nIt has no links, in or out.');
  return lines.join('\n');
}

/** The whole vault in figures, with its most linked pages. */
export function overviewText(colors: Colors, { nodes, edges, missing }: PageGraph): string {
  const pages = nodes.filter(({ kind }) => kind === 'page');
  const folders = PARA.map((para): [string, number] => [para, pages.filter((page) => page.para === para).length]);
  const types = [...groupBy(edges, ({ type }) => type)].map(([type, all]): [string, number] => [type, all.length]);
  const parts = (counts: [string, number][]): string =>
    colors.dim(counts.flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : [])).join(', '));
  const rows = [
    ['Pages', String(pages.length), parts(folders)],
    ['Sources', String(nodes.length - pages.length)],
    ['Links', String(edges.length), parts(types)],
    ['Unlinked', String(pages.filter((page) => page.links_in === 0).length), colors.dim('pages that none links to')],
    ['Missing', String(missing.length), colors.dim('links to nothing')],
  ];
  const hubs = pages
    .filter((page) => page.links_in > 0)
    .slice(0, MOST_HUBS)
    .map((page) => [`  ${page.title}`, `${page.links_in} in`, `${page.links_out} out`, colors.dim(page.path)]);
  return [
    ...columns(rows.map(([name = '', ...rest]) => [colors.bold(name), ...rest])),
    ...(hubs.length > 0 ? ['', colors.bold('Most linked'), ...columns(hubs)] : []),
  ].join('\n');
}

export type DiagramFormat = 'mermaid' | 'dot';

/** A graph as the source of a diagram. Nodes go by number, so a title is only ever inside a quoted label. */
export function diagramOf(graph: PageGraph, format: DiagramFormat): string {
  const ids = new Map(graph.nodes.map(({ path }, index) => [path, `n${index}`]));
  const { opening, node, edge, closing } = format === 'dot' ? DOT : MERMAID;
  const lines = [
    ...graph.nodes.map((each, index) => node(`n${index}`, labelText(each), each.kind === 'source')),
    ...graph.edges.map(({ from, to, type }) => edge(ids.get(from) ?? '', ids.get(to) ?? '', type)),
  ];
  return [opening, ...lines.map((line) => `  ${line}`), ...closing].join('\n');
}

function labelText({ title, label }: GraphNode): string {
  return oneLine(label ? `${title} (${label})` : title) || ' ';
}

interface Notation {
  opening: string;
  node(id: string, label: string, isSource: boolean): string;
  edge(from: string, to: string, type: EdgeType): string;
  closing: string[];
}

const MERMAID: Notation = {
  opening: 'graph LR',
  node(id, label, isSource) {
    const text = `"${label.replace(/["#&<>`%\\$*[\]{}|]/g, (mark) => `#${mark.charCodeAt(0)};`)}"`;
    return isSource ? `${id}([${text}])` : `${id}[${text}]`;
  },
  edge: (from, to, type) => `${from} ${type === 'link' ? '-->' : type === 'cites' ? '-.->' : `-->|${type}|`} ${to}`,
  closing: [],
};

const DOT: Notation = {
  opening: 'digraph wiki {\n  rankdir=LR;',
  node: (id, label, isSource) =>
    `${id} [label="${label.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}", shape=${isSource ? 'note' : 'box'}];`,
  edge: (from, to, type) =>
    `${from} -> ${to}${type === 'link' ? '' : type === 'cites' ? ' [style=dashed]' : ` [label="${type}"]`};`,
  closing: ['}'],
};
