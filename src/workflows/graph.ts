import { type Catalog, openCatalog } from '../catalog/catalog.ts';
import { type Edge, graphOf, type LooseEnd, type Reached, reach } from '../catalog/graph.ts';
import { findPage } from '../catalog/names.ts';
import type { Label, Note } from '../catalog/note.ts';
import { WikiError } from '../errors.ts';
import { textOf } from '../markdown/frontmatter/values.ts';
import type { Kind } from '../search/entry.ts';
import type { Para } from '../vault/layout.ts';
import type { Vault } from '../vault/vault.ts';

const USUAL_NODES = 500;

export interface GraphRequest {
  /** Read the vault as git had it on this day. */
  asOf?: string;
  /** The page in the middle. With none, the whole vault. */
  name?: string;
  /** Only what depends on the page or implements it, and so on from there. */
  impact?: boolean;
  /** How many steps to go: 1 unless given, and with `impact` any number. */
  depth?: number;
  /** The most nodes to give: the nearest, or in the whole vault the most linked. */
  limit?: number;
}

export interface GraphNode extends Partial<Reached> {
  path: string;
  title: string;
  kind: Kind;
  para: Para | null;
  type: string;
  label?: Label;
  /** How many files of the whole vault link to it, and how many it links to. */
  links_in: number;
  links_out: number;
}

export interface PageGraph {
  /** The path of the page in the middle. */
  root: string | null;
  nodes: GraphNode[];
  edges: Edge[];
  missing: LooseEnd[];
  /** How many nodes `limit` left out. */
  omitted: number;
}

/** The links and typed relations around a page, or in the whole vault. */
export async function pageGraph(place: Vault | Catalog, request: GraphRequest = {}): Promise<PageGraph> {
  const { name, impact = false, limit = USUAL_NODES } = request;
  if (name === undefined && (impact || request.depth)) {
    const flag = impact ? '--impact' : '--depth';
    throw new WikiError('bad-usage', `${flag} needs a page to start from.`, 'For example: wiki graph ADR-004 --impact');
  }
  const most = request.depth ?? (impact ? Infinity : 1);
  const catalog = await openCatalog(place, { asOf: request.asOf });
  const root = name === undefined ? null : findPage(catalog, name).path;
  const graph = graphOf(catalog);
  const edges = impact ? graph.edges.filter(isDependency) : graph.edges;
  const reached = root === null ? undefined : reach(root, stepsAlong(edges, impact), most);
  const nodeOf = nodeMaker(catalog, graph.edges);
  const all = reached
    ? [...reached].flatMap(([path, how]) => {
        const note = graph.notes.get(path);
        return note ? { ...nodeOf(note), ...how } : [];
      })
    : [...graph.notes.values()].map(nodeOf).sort((a, b) => b.links_in - a.links_in || b.links_out - a.links_out);

  const nodes = all.slice(0, limit);
  const kept = new Set(nodes.map(({ path }) => path));
  // The outermost pages are shown, but their own links were not followed.
  const followed = (path: string): boolean => kept.has(path) && (reached?.get(path)?.depth ?? -1) < most;

  return {
    root,
    nodes,
    edges: edges.filter(({ from, to }) => kept.has(from) && kept.has(to) && (followed(from) || followed(to))),
    missing: impact ? [] : graph.missing.filter(({ from }) => followed(from)),
    omitted: all.length - nodes.length,
  };
}

function isDependency({ type }: Edge): boolean {
  return type === 'depends_on' || type === 'implements';
}

function stepsAlong(edges: Edge[], onlyBackwards: boolean): [string, string][] {
  const backwards = edges.map(({ from, to }): [string, string] => [to, from]);
  return onlyBackwards ? backwards : [...edges.map(({ from, to }): [string, string] => [from, to]), ...backwards];
}

function nodeMaker({ vault: { layout } }: Catalog, edges: Edge[]): (note: Note) => GraphNode {
  const [into, outOf] = [new Map<string, Set<string>>(), new Map<string, Set<string>>()];
  for (const { from, to } of edges) {
    into.set(to, (into.get(to) ?? new Set<string>()).add(from));
    outOf.set(from, (outOf.get(from) ?? new Set<string>()).add(to));
  }
  return ({ path, title, kind, label, properties }) => ({
    path,
    title,
    kind: kind === 'source' ? 'source' : 'page',
    para: layout.paraOf(path) ?? null,
    type: textOf(properties.type),
    ...(label && { label }),
    links_in: into.get(path)?.size ?? 0,
    links_out: outOf.get(path)?.size ?? 0,
  });
}
