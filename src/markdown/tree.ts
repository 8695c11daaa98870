import { createRequire } from 'node:module';
import type { Nodes, Root } from 'mdast';
import type { remark } from 'remark';
import type remarkGfm from 'remark-gfm';
import type remarkWikiLink from 'remark-wiki-link';

let parser: { parse(markdown: string): Root } | undefined;

// These are over a hundred files, and most runs parse nothing.
function newParser(): NonNullable<typeof parser> {
  const load = createRequire(import.meta.url);
  const core: { remark: typeof remark } = load('remark');
  const gfm: { default: typeof remarkGfm } = load('remark-gfm');
  const wiki: typeof remarkWikiLink | { default: typeof remarkWikiLink } = load('remark-wiki-link');
  return core
    .remark()
    .use(gfm.default)
    .use('default' in wiki ? wiki.default : wiki, { aliasDivider: '|' });
}

/** The full syntax tree. It is slow on long texts, and must never be turned back into markdown. */
export function parseTree(markdown: string): Root {
  parser ??= newParser();
  return parser.parse(markdown);
}

export function nodesOf(root: Nodes): Nodes[] {
  const nodes: Nodes[] = [root];
  for (const node of nodes) if ('children' in node) for (const child of node.children) nodes.push(child);
  return nodes;
}
