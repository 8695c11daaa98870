import { groupBy } from '../collections.ts';
import { type Relation, relationOf } from '../vault/property-rules.ts';
import type { Catalog } from './catalog.ts';
import type { Note } from './note.ts';
import { linksTo, notesWhere, resolveLinks } from './notes.ts';
import { relativesOf } from './relations.ts';
import { jsonValue, LIST } from './sqlite.ts';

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

/** Every link and typed relation in the vault, each once, in an order that does not depend on the cache's history. */
export function graphOf(catalog: Catalog): Graph {
  return catalog.once(buildGraph);
}

/** The edges that end at one file, without the work of reading the whole graph. */
export function edgesInto(catalog: Catalog, path: string): Edge[] {
  // A folder's defaults can give a page a relation that its own properties do not show.
  const defaults = Object.values(catalog.vault.config.properties?.defaults ?? {});
  const inherited = defaults.some((values) => Object.keys(values).some(relationOf));
  const linking = linksTo(catalog, path).map(({ from }) => from);
  const notes = notesWhere(catalog, `? OR relates OR path IN ${LIST}`, [Number(inherited), jsonValue(linking)]);
  resolveLinks(catalog.resolver, notes);
  return connect(catalog, notes, (to) => to === path).edges;
}

function buildGraph(catalog: Catalog): Graph {
  const sorted = notesWhere(catalog, '1').sort((a, b) => (a.path < b.path ? -1 : 1));
  resolveLinks(catalog.resolver, sorted);
  const notes = new Map(sorted.map((note) => [note.path, note]));
  return { notes, ...connect(catalog, sorted, (to) => notes.has(to)) };
}

function connect(catalog: Catalog, notes: Note[], isWanted: (to: string) => boolean): Omit<Graph, 'notes'> {
  const edges: Edge[] = [];
  const missing: LooseEnd[] = [];
  for (const note of notes.filter(({ kind }) => kind === 'page')) {
    const from = note.path;
    const seen = new Set<string>();
    const add = (type: EdgeType, target: string, to: string | undefined): void => {
      const key = `${type} ${to ?? target}`;
      if (to === from || seen.has(key)) return;
      seen.add(key);
      if (to && isWanted(to)) edges.push({ from, to, type });
      else if (!to && !catalog.vault.layout.isExcluded(target)) missing.push({ from, target, type });
    };
    for (const { relation, target, to } of relativesOf(catalog, note)) add(relation, target, to);
    for (const { target, to, property, cites } of note.links) {
      const relation = relationOf(property);
      if (to || !relation) add(relation ?? (cites || property === 'sources' ? 'cites' : 'link'), target, to);
    }
  }
  return { edges, missing };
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
