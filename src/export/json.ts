import { type EdgeType, graphOf } from '../catalog/graph.ts';
import { isReadable } from '../catalog/listing.ts';
import { groupBy } from '../collections.ts';
import { citationsOf, placeCited } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import type { Publication, Published } from './publication.ts';

export interface ExportedCitation {
  /** Of the footnote in `text`. */
  id: string;
  /** The path of the cited file, or null if it is gone or excluded. It is among the pages only with `--raw`. */
  source: string | null;
  /** The place in the source, and its date. */
  details: string;
  quote: string;
}

export interface ExportedPage extends Pick<Published, 'path' | 'kind' | 'title' | 'description' | 'tags' | 'text'> {
  properties: Published['properties'];
  /** To other pages of this export. */
  links: { to: string; type: EdgeType }[];
  citations: ExportedCitation[];
}

export function jsonOf({ catalog, name, notes }: Publication): { name: string; pages: ExportedPage[] } {
  const graph = graphOf(catalog);
  const edges = groupBy(graph.edges, ({ from }) => from);
  const pages = [...notes.values()].map(({ path, kind, title, description, tags, properties, text }) => ({
    ...{ path, kind, title, description, tags, properties, text },
    links: (edges.get(path) ?? []).filter(({ to }) => notes.has(to)).map(({ to, type }) => ({ to, type })),
    citations: citationsOf(text, scan(text, { frontmatter: false })).map((citation) => {
      const { footnote, link, quote } = citation;
      const source = catalog.resolver.resolve(link.target, path) ?? '';
      return {
        id: footnote.id,
        source: isReadable(catalog, source) ? source : null,
        details: placeCited(citation).join(', '),
        quote,
      };
    }),
  }));
  return { name, pages };
}
