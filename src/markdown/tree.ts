import type { Nodes, Root } from 'mdast';
import { remark } from 'remark';
import remarkGfm from 'remark-gfm';
import remarkWikiLink from 'remark-wiki-link';

const parser = remark().use(remarkGfm).use(remarkWikiLink, { aliasDivider: '|' });

/** The full syntax tree. It is slow on long texts, and must never be turned back into markdown. */
export function parseTree(markdown: string): Root {
  return parser.parse(markdown);
}

export function nodesOf(root: Nodes): Nodes[] {
  const nodes: Nodes[] = [root];
  for (const node of nodes) if ('children' in node) for (const child of node.children) nodes.push(child);
  return nodes;
}
