import type { Text } from 'hast';
import type { Span } from '../../../text/lines.ts';
import { quoteFinder } from '../../../text/quotes.ts';
import { element, type Nodes, textNode, textsIn, wordsIn } from './nodes.ts';

/** Where a quotation is. Only the part that begins it has its anchor. */
export interface QuotedSpan extends Span {
  id: string;
  begins: boolean;
}

/** The parts of the passages that fall in a piece, counted from its start. */
export function passagesIn(passages: QuotedSpan[], { start, end }: Span): QuotedSpan[] {
  return passages
    .filter((passage) => passage.start < end && passage.end > start)
    .map((passage) => ({
      id: passage.id,
      begins: passage.start >= start,
      start: Math.max(passage.start, start) - start,
      end: Math.min(passage.end, end) - start,
    }));
}

/** Highlights passages of `source` in the nodes made from it, or gives nothing if one does not show there. */
export function markRendered(nodes: Nodes, source: string, passages: QuotedSpan[]): Nodes | undefined {
  if (passages.length === 0) return nodes;
  const finder = quoteFinder(wordsIn(nodes));
  const shown = passages.flatMap((passage) => {
    const found = finder.find(source.slice(passage.start, passage.end));
    return found ? { ...passage, start: found.start, end: found.end } : [];
  });
  return shown.length === passages.length ? marked(nodes, shown) : undefined;
}

/** Text as it stands, with its passages highlighted. */
export function plainNodes(source: string, passages: QuotedSpan[]): Nodes {
  return marked([element('div', { className: ['plain'] }, source)], passages);
}

function marked(nodes: Nodes, passages: QuotedSpan[]): Nodes {
  const replacements = new Map<Text, Nodes>();
  const unanchored = new Set(passages.filter(({ begins }) => begins));
  let offset = 0;
  for (const node of textsIn(nodes)) {
    const here = passages.filter(({ start, end }) => start < offset + node.value.length && end > offset);
    const from = offset;
    offset += node.value.length;
    if (here.length === 0 || node.value === '\n') continue;
    const inner = here.flatMap(({ start, end }) => [start, end]).filter((at) => at > from && at < offset);
    const cuts = [...new Set([from, ...inner, offset])].sort((a, b) => a - b);
    const parts = cuts.slice(1).flatMap((end, index): Nodes => {
      const start = cuts[index] ?? end;
      const words = node.value.slice(start - from, end - from);
      const over = here.filter((passage) => passage.start <= start && passage.end >= end);
      if (over.length === 0) return [textNode(words)];
      const anchors = over.filter((passage) => unanchored.delete(passage)).map(({ id }) => element('span', { id }));
      return [...anchors, element('mark', { dataQuotes: over.map(({ id }) => id).join(' ') }, words)];
    });
    replacements.set(node, parts);
  }
  const replace = (list: Nodes): Nodes =>
    list.flatMap((node) => {
      if (node.type === 'element') return { ...node, children: replace(node.children) };
      return (node.type === 'text' && replacements.get(node)) || node;
    });
  return replacements.size > 0 ? replace(nodes) : nodes;
}
