import type { Catalog } from '../../catalog/catalog.ts';
import { isReadable, nameOfVault, shownFile } from '../../catalog/listing.ts';
import { shownText } from '../../catalog/shown.ts';
import { urlPath } from '../../export/publication.ts';
import { bodyOf } from '../../markdown/frontmatter/span.ts';
import { isNote } from '../../vault/layout.ts';
import type { LinkResolver } from './render/links.ts';

/** A longer one would not fit in a request's head. Its beginning is highlighted. */
const LONGEST_QUOTE = 1200;

export const QUOTE_ANCHOR = 'quote';

/** Where things are, seen from one page of the server or of an exported site. */
export interface Site extends LinkResolver {
  name: string;
  /** Absent in an export. It changes when the vault does. */
  version?: string;
  home: string;
  graph: string;
  assets: string;
}

export function servedSite(catalog: Catalog, version: string): Site {
  return {
    version,
    name: nameOfVault(catalog.vault),
    home: '/',
    graph: '/graph',
    assets: '/assets/',
    resolve: (target, from) => catalog.resolver.resolve(target, from),
    pageHref(path, quote): string | undefined {
      if (!isReadable(catalog, path)) return undefined;
      const passage = quote ? `?${new URLSearchParams({ quote: opening(quote) })}#${QUOTE_ANCHOR}` : '';
      return `/page/${urlPath(path)}${passage}`;
    },
    fileHref(path): string | undefined {
      const file = shownFile(catalog, path);
      return file && !isNote(path) ? `/file/${urlPath(path)}` : undefined;
    },
    noteBody(path): string | undefined {
      return isNote(path) && isReadable(catalog, path) ? bodyOf(shownText(catalog, path)) : undefined;
    },
    tagHref: (tag) => `/?${new URLSearchParams({ tag })}`,
  };
}

function opening(quote: string): string {
  return quote.length > LONGEST_QUOTE ? quote.slice(0, LONGEST_QUOTE).replace(/\s\S{0,40}$/, '') : quote;
}
