// What Obsidian adds to markdown, read from the elements that plain markdown gave.
import type { Element } from 'hast';
import { anchorOf } from './links.ts';
import { element, isElement, type Nodes, textNode } from './nodes.ts';

const TONES: [RegExp, string][] = [
  [/^(tip|hint|important|abstract|summary|tldr)$/, 'tip'],
  [/^(success|check|done)$/, 'success'],
  [/^(warning|caution|attention|question|help|faq)$/, 'warning'],
  [/^(danger|error|bug|failure|fail|missing)$/, 'danger'],
  [/^(example|quote|cite)$/, 'quiet'],
];

/** A block quote that starts with `[!type]` as a callout, which `+` or `-` makes foldable. */
export function asCallout(quote: Element): Element | undefined {
  const [first, ...blocks] = quote.children.filter((node) => node.type !== 'text' || node.value.trim());
  const [opening, ...inline] = isElement(first, 'p') ? first.children : [];
  const match = opening?.type === 'text' ? /^\[!([\w-]+)(?:\|[^\]]*)?\]([+-]?)[ \t]*(.*)$/s.exec(opening.value) : null;
  if (!match) return undefined;
  const [, type = '', fold, rest = ''] = match;
  const [written, lead] = splitAtLineEnd([textNode(rest), ...inline]);
  const isBlank = (nodes: Nodes): boolean => nodes.every((node) => node.type === 'text' && !node.value.trim());
  const title = isBlank(written) ? [textNode(type.charAt(0).toUpperCase() + type.slice(1).toLowerCase())] : written;
  const body = [...(isBlank(lead) ? [] : [element('p', {}, ...lead)]), ...blocks];
  const tone = TONES.find(([pattern]) => pattern.test(type.toLowerCase()))?.[1] ?? 'info';
  return element(
    fold ? 'details' : 'div',
    { className: ['callout', tone], open: fold === '+' },
    element(fold ? 'summary' : 'div', { className: ['callout-title'] }, ...title),
    ...body.flatMap((block) => ['\n', block]),
  );
}

function splitAtLineEnd(nodes: Nodes): [Nodes, Nodes] {
  const at = nodes.findIndex((node) => node.type === 'text' && node.value.includes('\n'));
  const node = nodes[at];
  if (node?.type !== 'text') return [nodes, []];
  const cut = node.value.indexOf('\n');
  return [
    [...nodes.slice(0, at), textNode(node.value.slice(0, cut))],
    [textNode(node.value.slice(cut + 1)), ...nodes.slice(at + 1)],
  ];
}

/** Marks a list item that is a task. Any character in the box ticks it, though `/` is not done yet. */
export function markTask(item: Element): void {
  const holder = item.children.slice(0, 2).find((node) => isElement(node, 'p')) ?? item;
  const [first] = holder.children;
  const box = first?.type === 'text' ? /^\[([^\]])\] /u.exec(first.value) : null;
  if (box && first?.type === 'text') {
    first.value = first.value.slice(box[0].length - 1);
    holder.children.unshift(element('input', { type: 'checkbox', disabled: true, checked: box[1] !== '/' }));
  }
  const [input] = holder.children;
  if (!isElement(input, 'input')) return;
  input.properties.ariaLabel = input.properties.checked ? 'Done' : 'To do';
  item.properties.className = input.properties.checked ? ['task', 'done'] : ['task'];
}

/** Takes `^id` off the end of a block, and gives its anchor. */
export function takeBlockId(block: Element): string | undefined {
  const nested = block.children.findIndex((node) => isElement(node, 'ul') || isElement(node, 'ol'));
  const last = block.children.slice(0, nested === -1 ? undefined : nested).findLast((node) => !isLineEnd(node));
  const match = last?.type === 'text' ? /(?:^|\s|(?<=\]\]))(\^[a-zA-Z\d-]+)\n?$/.exec(last.value) : null;
  if (!match?.[1] || last?.type !== 'text') return undefined;
  last.value = last.value.slice(0, match.index);
  return anchorOf(match[1]);
}

function isLineEnd(node: Nodes[number]): boolean {
  return node.type === 'text' && node.value === '\n';
}

/** Wraps what stands between two `==` among these siblings. */
export function withHighlights(nodes: Nodes): Nodes {
  if (!nodes.some((node) => node.type === 'text' && node.value.includes('=='))) return nodes;
  const parts = nodes.flatMap((node): Nodes => {
    return node.type === 'text'
      ? node.value
          .split(/(={2,})/)
          .filter(Boolean)
          .map(textNode)
      : [node];
  });
  const touches = (node: Nodes[number] | undefined, edge: number): boolean =>
    node !== undefined && (node.type !== 'text' || /\S/.test(node.value.at(edge) ?? ''));
  const result: Nodes = [];
  let opened = -1;
  for (const [index, part] of parts.entries()) {
    const isMark = part.type === 'text' && part.value === '==';
    if (isMark && opened !== -1 && touches(parts[index - 1], -1)) {
      result.push(element('mark', {}, ...result.splice(opened).slice(1)));
      opened = -1;
    } else {
      if (isMark && touches(parts[index + 1], 0)) opened = result.length;
      result.push(part);
    }
  }
  return result;
}
