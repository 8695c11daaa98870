import { Parser } from 'htmlparser2';
import { oneLine } from '../../text/plain.ts';
import { checkCount, LIMITS, megabytes, tooDeep, tooLarge } from '../failures.ts';

export interface Element {
  /** In lower case, without a namespace prefix. */
  tag: string;
  attributes: Record<string, string | undefined>;
  children: (Element | string)[];
}

/** Parses leniently. A tree that comes back is shallow enough to walk by recursion. */
export function parseMarkup(name: string, markup: string, kind: 'html' | 'xml'): Element {
  if (markup.length > LIMITS.markupBytes) throw tooLarge(name, `has a page of over ${megabytes(LIMITS.markupBytes)}`);
  const root: Element = { tag: '', attributes: {}, children: [] };
  const open = [root];
  let elements = 0;
  const handler = {
    onopentag(tag: string, attributes: Record<string, string>): void {
      const element = { tag: tag.slice(tag.indexOf(':') + 1).toLowerCase(), attributes, children: [] };
      checkCount(name, ++elements, 'elements');
      open.at(-1)?.children.push(element);
      if (open.push(element) > LIMITS.nesting + 1) throw tooDeep(name);
    },
    onclosetag: (): unknown => open.pop(),
    ontext: (text: string): unknown => open.at(-1)?.children.push(text),
  };
  new Parser(handler, { xmlMode: kind === 'xml', recognizeSelfClosing: true }).end(markup);
  return root;
}

/** The descendants that pass a test or have a tag, in the order of the document. */
export function findAll(
  root: Element,
  wanted: string | ((element: Element) => boolean),
  found: Element[] = [],
): Element[] {
  for (const child of root.children) {
    if (typeof child === 'string') continue;
    if (typeof wanted === 'string' ? child.tag === wanted : wanted(child)) found.push(child);
    findAll(child, wanted, found);
  }
  return found;
}

export function textIn(node: Element | string): string {
  if (typeof node === 'string') return node;
  return node.tag === 'br' ? '\n' : node.children.map(textIn).join('');
}

/** The text of each element with a tag, on one line, leaving out the empty ones. */
export function textsAt(root: Element, tag: string): string[] {
  return findAll(root, tag)
    .map((element) => oneLine(textIn(element)))
    .filter(Boolean);
}
