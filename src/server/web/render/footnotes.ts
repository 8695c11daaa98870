import type { Element } from 'hast';
import { type Citation, linkLabel, placeCited } from '../../../markdown/citation.ts';
import { unescaped } from '../../../text/plain.ts';
import type { LinkResolver } from './links.ts';
import { element, type Nodes, textNode } from './nodes.ts';

/** The footnotes of one page, with those of the notes that it embeds, numbered in order of use. */
export interface Footnotes {
  /** The marker for a footnote, which is known by `key`. With an `href` it leads there, and else to the list. */
  mark(key: string, content: () => Nodes, href?: string): Element;
  list(): Nodes;
}

export function collectFootnotes(): Footnotes {
  const used = new Map<string, { number: number; content: () => Nodes }>();
  return {
    mark(key, content, href): Element {
      const known = used.get(key);
      const { number } = known ?? { number: used.size + 1 };
      if (!known) used.set(key, { number, content });
      const link = { href: href ?? `#fn-${number}`, id: known ? undefined : `ref-${number}`, dataNote: `fn-${number}` };
      return markerTo(link, String(number));
    },
    list(): Nodes {
      const items: Nodes = [];
      // One footnote may use another, which joins the map as it is walked.
      for (const { number, content } of used.values()) {
        const back = { href: `#ref-${number}`, className: ['back'], ariaLabel: `Back to use ${number}` };
        items.push(
          element('li', { id: `fn-${number}` }, element('a', back, String(number)), element('div', {}, ...content())),
        );
      }
      return items.length > 0 ? [element('ol', { className: ['footnotes'] }, ...items)] : [];
    },
  };
}

export function markerTo(link: Element['properties'], label: string): Element {
  return element('sup', { className: ['marker'] }, element('a', { ...link, ariaLabel: `Citation ${label}` }, label));
}

/** Where a citation's quote can be seen, if the reader may open its source. */
export function citedHref(around: LinkResolver, from: string, { link, quote }: Citation): string | undefined {
  const source = around.resolve(link.target, from);
  return source && around.pageHref(source, quote);
}

export function citationNodes(around: LinkResolver, from: string, citation: Citation): Nodes {
  const { link, quote } = citation;
  const href = citedHref(around, from, citation);
  const name = unescaped(link.label || linkLabel({ ...link, fragment: '' }));
  const lost = around.resolve(link.target, from) ? {} : { className: ['dead'], title: 'The source is gone' };
  const place = placeCited(citation).map((each) => each.replace(/^page=/, 'page '));
  const source = element(href ? 'a' : 'span', { href, ...lost }, name);
  return [element('q', {}, quote), textNode(' '), element('cite', {}, source, ...place.map((each) => ` · ${each}`))];
}
