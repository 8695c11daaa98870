// `wiki export site`: the server's own views as files, with every address relative.

import { graphOf } from '../../catalog/graph.ts';
import { evidenceOf } from '../../change/page-properties.ts';
import { groupBy } from '../../collections.ts';
import { attachmentBytes, isTextual, mediaTypeOf, SVG } from '../../export/attachments.ts';
import {
  attachmentCopies,
  mayCopy,
  type Publication,
  type Published,
  pathClaimer,
  relativeUrl,
  urlPath,
} from '../../export/publication.ts';
import type { ExportFile } from '../../export/write.ts';
import { citationsOf } from '../../markdown/citation.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { oneLine, plainText } from '../../text/plain.ts';
import { isNote } from '../../vault/layout.ts';
import { folderOf, withoutMd } from '../../vault/names.ts';
import { digest } from '../../vault/vault.ts';
import type { Site } from './addresses.ts';
import { ASSETS } from './assets.ts';
import { graphData } from './graph-data.ts';
import { dataScript } from './html.ts';
import { catalogView, PER_PAGE } from './views/catalog.ts';
import { graphView } from './views/graph.ts';
import { documentOf, type View } from './views/layout.ts';
import { noteView, type PageReading } from './views/page.ts';

const MOST_BACKLINKS = 200;
/** Nobody waits for a page here, so a whole book is rendered. */
const BUDGET = 2_000_000;
/** Of each page, for the search in the browser. */
const MOST_SEARCHED = 50_000;

export async function siteFiles(publication: Publication): Promise<ExportFile[]> {
  const { catalog, notes } = publication;
  const all = [...notes.values()];
  const listName = (page: number): string => (page === 1 ? 'index.html' : `index-${page}.html`);
  const lists = Array.from({ length: Math.ceil(all.length / PER_PAGE) || 1 }, (_, at) => listName(at + 1));
  const assets = [...ASSETS.keys(), 'search-data.js', 'graph-data.js'].map((name) => `assets/${name}`);
  const claim = pathClaimer([...lists, 'graph.html', ...assets]);
  const paths = new Map([...notes.keys()].sort().map((path) => [path, claim(withoutMd(path), '.html')]));
  // A static host sends no policy with an SVG, which could run a script when opened by itself.
  const copies = attachmentCopies(publication, claim, isTextual);

  const siteFrom = (here: string): Site => ({
    name: publication.name,
    home: relativeUrl(here, 'index.html'),
    graph: relativeUrl(here, 'graph.html'),
    assets: relativeUrl(here, 'assets/'),
    resolve: (target, from) => catalog.resolver.resolve(target, from),
    pageHref(path, quote): string | undefined {
      const file = paths.get(path);
      return file && relativeUrl(here, file) + (quote ? `#${quoteId(quote)}` : '');
    },
    fileHref(path, embedded): string | undefined {
      if (embedded && mediaTypeOf(path) === SVG && mayCopy(publication, path, true))
        return `data:${SVG};base64,${attachmentBytes(catalog.vault.root, path).toString('base64')}`;
      const copy = isNote(path) ? undefined : copies.take(path, embedded);
      return copy && relativeUrl(here, copy);
    },
    noteBody: (path) => (isNote(path) ? notes.get(path)?.text : undefined),
    tagHref: (tag) => `${relativeUrl(here, 'index.html')}?${new URLSearchParams({ tag })}`,
  });
  const file = (path: string, text: string): ExportFile => ({ path, content: () => text });
  const page = (path: string, show: (site: Site) => View): ExportFile => {
    const site = siteFrom(path);
    return file(path, documentOf(site, show(site)));
  };
  // Scripts, since a page opened from file:// cannot fetch.
  const data = (name: string, value: unknown): ExportFile => file(`assets/${name}-data.js`, dataScript(name, value));

  const readingOf = reader(publication);
  const pages: ExportFile[] = [];
  for (const note of all) {
    // Lets Ctrl-C through.
    if (pages.length % 100 === 0) await new Promise(setImmediate);
    pages.push(page(paths.get(note.path) ?? '', (site) => noteView(site, readingOf(note))));
  }
  const listing = { all, found: all, query: '', folder: '', tag: '', pageHref: listName };
  return [
    ...lists.map((name, at) => page(name, (site) => catalogView(site, { ...listing, page: at + 1 }))),
    page('graph.html', () => graphView(catalog.vault.layout)),
    ...pages,
    ...copies.files(),
    ...[...ASSETS].map(([name, { text }]) => file(`assets/${name}`, text())),
    data(
      'search',
      all.map((note) => searchEntry(note, urlPath(paths.get(note.path) ?? ''))),
    ),
    data('graph', await graphData(catalog, siteFrom('').pageHref)),
  ];
}

function quoteId(quote: string): string {
  return `q-${digest(quote.normalize('NFC'), 10)}`;
}

/** Backlinks and highlights come only from the pages of the export. */
function reader({ catalog, notes }: Publication): (note: Published) => PageReading {
  const into = groupBy(graphOf(catalog).edges, ({ to }) => to);
  const cited = [...notes.values()].flatMap(({ path, text }) =>
    citationsOf(text, scan(text, { frontmatter: false })).map(({ link, quote }) => ({
      source: catalog.resolver.resolve(link.target, path) ?? '',
      quote,
    })),
  );
  const quotesOf = groupBy(cited, ({ source }) => source);
  return (note) => {
    const linking = [...new Set(into.get(note.path)?.map(({ from }) => from))].flatMap((from) => notes.get(from) ?? []);
    const quotes = new Set(quotesOf.get(note.path)?.map(({ quote }) => quote));
    return {
      ...note,
      budget: BUDGET,
      backlinks: linking.slice(0, MOST_BACKLINKS),
      backlink_count: linking.length,
      evidence: note.kind === 'page' ? evidenceOf(catalog, note.path, note.text) : undefined,
      quotes: [...quotes].map((text) => ({ id: quoteId(text), text })),
    };
  };
}

function searchEntry(
  { path, title, description, tags, group, label, properties, text }: Published,
  href: string,
): object {
  const words = oneLine(plainText(text.slice(0, MOST_SEARCHED).replace(/^\[\^[^\]]+\]:.*/gm, '')));
  const aliases = [properties.aliases ?? []].flat().join(' ');
  return { href, title, aliases, description, tags, group, label, folder: folderOf(path), text: words };
}
