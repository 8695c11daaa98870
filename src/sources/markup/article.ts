import type { DefuddleResponse } from 'defuddle/node';
import { type Style, toMarkdown } from './to-markdown.ts';
import { type Element, findAll, parseMarkup, textsAt } from './tree.ts';

export interface Article {
  markdown: string;
  title?: string;
  author?: string;
  published?: string;
  description?: string;
  url?: string;
  warnings: string[];
}

/** Finding the article costs far more for each element than reading it, and a page this large is a whole book. */
const MAX_ELEMENTS = 30_000;
const FURNITURE = new Set(['nav', 'footer', 'aside']);

/** The content of a web page, without its menus, adverts and comments. Nothing is fetched. */
export async function findArticle(name: string, html: string, style: Style = {}): Promise<Article> {
  const page = parseMarkup(name, html, 'html');
  const elements = findAll(page, () => true);
  const meta = (key: string): string | undefined =>
    elements.find(
      ({ tag, attributes }) => tag === 'meta' && (attributes.name ?? attributes.property)?.toLowerCase() === key,
    )?.attributes.content;
  const canonical = elements.find(({ tag, attributes }) => tag === 'link' && attributes.rel === 'canonical');
  const savedFrom = /<!-- saved from url=\(\d+\)(\S+)/.exec(html.slice(0, 2000))?.[1];
  const addresses = [style.noteAt, canonical?.attributes.href, meta('og:url'), savedFrom];
  const url = addresses.find((address = '') => /^https?:\/\//i.test(address) && URL.canParse(address));
  const hasBody = elements.some(({ tag }) => tag === 'body') && elements.some(({ tag }) => tag === 'html');
  const isHuge = elements.length > MAX_ELEMENTS;
  const found = isHuge ? undefined : await defuddle(hasBody ? html : `<html><body>${html}</body></html>`, url);
  const content = found && toMarkdown(parseMarkup(name, found.content, 'html'), style);
  return {
    markdown: content || toMarkdown(withoutFurniture(page), style),
    title: found?.title || textsAt(page, 'title')[0] || textsAt(page, 'h1')[0],
    author: found?.author || meta('author'),
    published: meta('article:published_time') || found?.published || meta('date') || meta('dc.date'),
    description: found?.description || meta('description'),
    url,
    warnings: isHuge ? ['The page is too long to pick an article out of, so all of it was read.'] : [],
  };
}

async function defuddle(html: string, url: string | undefined): Promise<DefuddleResponse | undefined> {
  const [{ DefuddleClass }, { parseHTML }] = await Promise.all([import('defuddle/node'), import('linkedom')]);
  // Defuddle prints the faults that it recovers from. `parse` is synchronous, so nothing else is silenced.
  const { warn, error } = console;
  Object.assign(console, { warn() {}, error() {} });
  try {
    return new DefuddleClass(parseHTML(html).document, { url, useAsync: false, removeImages: true }).parse();
  } catch {
    return undefined;
  } finally {
    Object.assign(console, { warn, error });
  }
}

function withoutFurniture(element: Element): Element {
  const kept = element.children.filter((child) => typeof child === 'string' || !FURNITURE.has(child.tag));
  return { ...element, children: kept.map((child) => (typeof child === 'string' ? child : withoutFurniture(child))) };
}
