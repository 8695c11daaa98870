import type { Element, ElementContent, Properties, Text } from 'hast';

export type Nodes = ElementContent[];

export function textNode(value: string): Text {
  return { type: 'text', value };
}

export function element(tagName: string, properties: Properties, ...children: (ElementContent | string)[]): Element {
  const nodes = children.map((child) => (typeof child === 'string' ? textNode(child) : child));
  return { type: 'element', tagName, properties, children: nodes };
}

export function isElement(node: ElementContent | undefined, tagName: string): node is Element {
  return node?.type === 'element' && node.tagName === tagName;
}

/** The text that a reader sees, in order, without footnote markers and embedded notes. */
export function textsIn(nodes: Nodes): Text[] {
  return nodes.flatMap((node) => {
    if (node.type === 'text') return node;
    const isAside = node.type !== 'element' || /^(marker|embed)$/.test(String(node.properties.className));
    return isAside ? [] : textsIn(node.children);
  });
}

export function wordsIn(nodes: Nodes): string {
  return textsIn(nodes)
    .map(({ value }) => value)
    .join('');
}
