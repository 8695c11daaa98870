import type { Element, ElementContent } from 'hast';
import type { LinkTarget } from '../../../markdown/citation.ts';
import { headingKey } from '../../../markdown/sections.ts';
import { playerOf } from '../../../vault/names.ts';
import { element, type Nodes, textNode } from './nodes.ts';

/** The vault round a note. What is withheld from the reader has no address and no text. */
export interface LinkResolver {
  /** The file that a link opens, whether or not it is withheld. */
  resolve(target: string, from: string): string | undefined;
  /** With a quote, the address shows it highlighted. */
  pageHref(path: string, quote?: string): string | undefined;
  fileHref(path: string, embedded: boolean): string | undefined;
  /** The body of a note that may be embedded. */
  noteBody(path: string): string | undefined;
  tagHref(tag: string): string;
}

/** The `id` of the heading or block that a link's fragment names. In `A#B`, the last name counts. */
export function anchorOf(fragment: string): string {
  if (fragment.startsWith('^')) return `b-${fragment.slice(1).toLowerCase()}`;
  return `h-${headingKey(fragment.replace(/.*#(?=.)/, '')).replace(/\s/g, '')}`;
}

export function isExternal(url: string): boolean {
  return /^([a-z][a-z\d+.-]*:|\/\/)/i.test(url);
}

export function referenceIn(url: string): LinkTarget {
  const decoded = (part: string): string => {
    try {
      return decodeURIComponent(part);
    } catch {
      return part;
    }
  };
  const [target = '', ...fragments] = url.split('#');
  return { target: decoded(target).trim(), fragment: decoded(fragments.join('#')) };
}

export function externalLink(href: string, label: Nodes): Element {
  return element('a', { href, className: ['external'], rel: ['noopener', 'noreferrer'] }, ...label);
}

/** A link if the reader may follow it, a marked name if it leads nowhere, and else only its words. */
export function vaultLink(around: LinkResolver, from: string, { target, fragment }: LinkTarget, label: Nodes): Element {
  const path = around.resolve(target, from);
  if (!path) return element('span', { className: ['dead'], title: 'There is no such page' }, ...label);
  const page = around.pageHref(path);
  const anchor = fragment && /\.md$/i.test(path) ? `#${encodeURIComponent(anchorOf(fragment))}` : '';
  const href = page ? page + anchor : around.fileHref(path, false);
  return href ? element('a', { href }, ...label) : element('span', {}, ...label);
}

/** An image, sound or film of the vault. A label that ends in `300` or `300x200` gives the size. */
export function player(around: LinkResolver, path: string, label: string): ElementContent | undefined {
  const tagName = playerOf(path);
  const src = tagName && around.fileHref(path, true);
  if (!tagName || !src) return undefined;
  if (tagName !== 'img') return element(tagName, { src, controls: true, preload: 'none' });
  const [size = '', width, height] = /(?:^|\|)\s*(\d{1,4})(?:x(\d{1,4}))?$/.exec(label) ?? [];
  const alt = label.slice(0, label.length - size.length) || path.slice(path.lastIndexOf('/') + 1);
  return element('img', { src, alt, width, height, loading: 'lazy' });
}

/** Nothing is loaded from the network, so a remote image is a link to it. */
export function remoteImage(src: string, alt: string, inLink: boolean): ElementContent {
  const words = textNode(alt ? `Image: ${alt}` : 'Image');
  return inLink ? words : externalLink(src, [words]);
}
