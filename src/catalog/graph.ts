import { groupBy } from '../group-by.ts';
import { textsOf } from '../markdown/frontmatter.ts';
import { scan } from '../markdown/scan.ts';
import { RELATIONS, type Relation } from '../vault/property-rules.ts';
import type { Catalog } from './catalog.ts';
import { linksTo, linksWhere, type Note, notesWhere, pagesNamed, type Reference } from './notes.ts';
import { jsonValue } from './sqlite.ts';

/** `cites` is a footnote's link to its source. `link` is any other link that is not a relation. */
export type EdgeType = Relation | 'link' | 'cites';

export interface Edge {
  from: string;
  to: string;
  type: EdgeType;
}

/** A link or a relation to something that the vault does not have. */
export interface LooseEnd {
  from: string;
  target: string;
  type: EdgeType;
}

export interface Graph {
  /** The pages and sources that are not excluded, by path. */
  notes: Map<string, Note>;
  /** From pages only: what a raw source links to is its author's affair. */
  edges: Edge[];
  missing: LooseEnd[];
}

const graphs = new WeakMap<Catalog, Graph>();
const relationsByKey = new Map(RELATIONS.map((relation) => [relation.replace('_', ''), relation]));

/** `depends-on` and `dependsOn` are `depends_on` too. */
function relationOf(property: string | null): Relation | undefined {
  return property ? relationsByKey.get(property.toLowerCase().replace(/[-_ ]/g, '')) : undefined;
}

/** Every link and typed relation in the vault, each once, in an order that does not depend on the cache's history. */
export function graphOf(catalog: Catalog): Graph {
  const graph = graphs.get(catalog) ?? buildGraph(catalog);
  graphs.set(catalog, graph);
  return graph;
}

/** The edges that end at one file, without the work of reading the whole graph. */
export function edgesInto(catalog: Catalog, path: string): Edge[] {
  const links = linksTo(catalog, path);
  const mayRelate = RELATIONS.map((relation) => `properties LIKE '%"${relation.replace('_', '%')}":%'`).join(' OR ');
  // A folder's defaults can give a page a relation that its own properties do not show.
  const defaults = Object.values(catalog.vault.config.properties?.defaults ?? {});
  const inherited = defaults.some((values) => Object.keys(values).some(relationOf));
  const notes = notesWhere(catalog, `? OR path IN (SELECT value FROM json_each(?)) OR ${mayRelate}`, [
    Number(inherited),
    jsonValue(links.map(({ from }) => from)),
  ]);
  return connect(catalog, notes, links, (to) => to === path).edges;
}

function buildGraph(catalog: Catalog): Graph {
  const sorted = notesWhere(catalog, "path NOT LIKE '%.canvas'").sort((a, b) => (a.path < b.path ? -1 : 1));
  const notes = new Map(sorted.map((note) => [note.path, note]));
  return { notes, ...connect(catalog, sorted, linksWhere(catalog, '1'), (to) => notes.has(to)) };
}

function connect(
  catalog: Catalog,
  notes: Note[],
  links: Reference[],
  isWanted: (to: string) => boolean,
): Omit<Graph, 'notes'> {
  const edges: Edge[] = [];
  const missing: LooseEnd[] = [];
  const linksOf = groupBy(links, ({ from }) => from);
  for (const { path: from, kind, properties } of notes) {
    if (kind !== 'page') continue;
    const seen = new Set<string>();
    const add = (type: EdgeType, target: string, to: string | undefined): void => {
      const key = `${type} ${to ?? target}`;
      if (to === from || seen.has(key)) return;
      seen.add(key);
      if (to && isWanted(to)) edges.push({ from, to, type });
      else if (!to && !catalog.vault.layout.isExcluded(target)) missing.push({ from, target, type });
    };
    for (const [property, value] of Object.entries(properties)) {
      const relation = relationOf(property);
      if (!relation) continue;
      for (const { target, to } of textsOf([value].flat(4)).flatMap((text) => relativesIn(catalog, text, from)))
        add(relation, target, to);
    }
    for (const { target, to, property, cites } of linksOf.get(from) ?? []) {
      const relation = relationOf(property);
      if (to || !relation) add(relation ?? (cites || property === 'sources' ? 'cites' : 'link'), target, to);
    }
  }
  return { edges, missing };
}

/** What one value of a relation names: links, an id or a name, or several of those with commas between. */
function relativesIn(catalog: Catalog, text: string, from: string): { target: string; to: string | undefined }[] {
  const named = (target: string, ways: string[]): string | undefined =>
    pagesNamed(catalog, target).find(({ how }) => ways.includes(how))?.path;
  const opened = (target: string): string | undefined =>
    catalog.resolver.resolve(target, from) ?? named(target, ['id']) ?? named(target, ['name', 'alias', 'title']);
  const links = text.includes('[') ? scan(text, { frontmatter: false }).links : [];
  if (links.length > 0) return links.map(({ target }) => ({ target, to: opened(target) }));

  // YAML reads an unquoted `[[Kiln|oven]]` as a list in a list, so its label is still here.
  const target = text.replace(/^\[|\]$|\|.*|(?<=.)#(?=.).*/g, '').trim();
  const to = named(target, ['id']) ?? opened(target);
  if (to || !target.includes(',')) return target ? [{ target, to }] : [];
  return target.split(',').flatMap((part) => relativesIn(catalog, part.trim(), from));
}

export interface Reached {
  /** How many steps from the start. */
  depth: number;
  /** The file before it on a shortest way there. */
  via?: string;
}

/** What can be reached from `start`, nearest first. Each file is visited once, so a cycle ends. */
export function reach(start: string, steps: [from: string, to: string][], most: number): Map<string, Reached> {
  const next = groupBy(steps, ([from]) => from);
  const reached = new Map<string, Reached>([[start, { depth: 0 }]]);
  for (const [path, { depth }] of reached) {
    if (depth >= most) break;
    for (const [, to] of next.get(path) ?? []) if (!reached.has(to)) reached.set(to, { depth: depth + 1, via: path });
  }
  return reached;
}
