import type { EdgeType } from '../../catalog/graph.ts';
import { oneLine } from '../../markdown/plain.ts';
import type { GraphNode, PageGraph } from './graph.ts';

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
