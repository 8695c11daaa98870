import { type Resolver, targetKey } from '../vault/links.ts';
import type { Catalog } from './catalog.ts';
import { type Note, type NoteFacts, noteOf, type Summary } from './note.ts';
import { fillLinks } from './notes-part.ts';
import { jsonValue, LIST, selectRows, type Value } from './sqlite.ts';

// Look-ups in the notes part of the cache.

export interface Reference {
  /** The note that holds the link. */
  from: string;
  /** The file that the link opens, if any. */
  to: string | undefined;
  target: string;
  property: string | null;
  cites: boolean;
}

/** Every note, canvas and source by path, excluded ones too, with their links resolved. Not the index or the log. */
export function allNotes(catalog: Catalog): Map<string, Note> {
  return catalog.once(readAllNotes);
}

function readAllNotes(catalog: Catalog): Map<string, Note> {
  // In the order of the listing, which does not depend on the cache's history.
  const notes = inOrder(
    catalog,
    catalog.files.map(({ path }) => path),
    catalog.sql.json('facts', 'notes'),
  );
  return new Map(notes.map((note) => [note.path, note]));
}

/** The same for some paths, in their order. */
export function someNotes(catalog: Catalog, paths: string[]): Note[] {
  if (paths.length === 0) return [];
  return inOrder(catalog, paths, catalog.sql.json('facts', 'notes', `path IN ${LIST}`, [jsonValue(paths)]));
}

function inOrder(catalog: Catalog, paths: string[], found: Iterable<NoteFacts>): Note[] {
  const facts = new Map(Array.from(found, (each) => [each.path, each]));
  const notes = paths.flatMap((path) => facts.get(path) ?? []).map((each) => noteOf(catalog.vault, each));
  resolveLinks(catalog.resolver, notes);
  return notes;
}

/** Fills in which file each link opens. */
export function resolveLinks(resolver: Resolver, notes: Note[]): void {
  // Most targets mean the same from anywhere.
  const settled = new Map<string, string[]>();
  for (const { path, links } of notes) {
    for (const link of links) {
      const { target } = link;
      const files = settled.get(target) ?? resolver.candidates(target, path);
      if (files.length < 2 && target !== '' && target[0] !== '.') settled.set(target, files);
      link.to = files[0];
      if (files.length > 1) link.namesakes = files.slice(1);
    }
  }
}

/** Every page that is not excluded, in no order. */
export function pageSummaries({ sql }: Catalog): Summary[] {
  return [...sql.json<Summary>('summary', 'notes', "kind = 'page' AND NOT hidden")];
}

/** The pages and sources that are not excluded and meet an SQL condition on the `notes` table. No canvas is among them. */
export function notesWhere({ sql, vault }: Catalog, condition: string, values: Value[] = []): Note[] {
  const shown = `kind IN ('page', 'source') AND NOT hidden AND path NOT LIKE '%.canvas' AND (${condition})`;
  return Array.from(sql.json<NoteFacts>('facts', 'notes', shown, values), (facts) => noteOf(vault, facts));
}

export function notesAt(catalog: Catalog, paths: string[]): Note[] {
  return notesWhere(catalog, `path IN ${LIST}`, [jsonValue(paths)]);
}

/** The links that meet an SQL condition on the `links` table, excluded notes' too. The index and the log have none. */
export function linksWhere(catalog: Catalog, condition: string, values: Value[] = []): Reference[] {
  fillLinks(catalog.sql);
  type Link = [from: string, target: string, property: string | null, cites: number];
  return selectRows<Link>(catalog.sql, 'path, target, property, cites', `links WHERE ${condition}`, values).map(
    ([from, target, property, cites]) => ({
      from,
      to: catalog.resolver.resolve(target, from),
      target,
      property,
      cites: cites === 1,
    }),
  );
}

/** Every link that has the name of one of these files, whichever file it opens. */
export function linksNaming(catalog: Catalog, paths: string[]): Reference[] {
  return linksWhere(catalog, `key IN ${LIST}`, [jsonValue(paths.map(targetKey))]);
}

/** Links to a file from the other pages that are not excluded. */
export function linksTo(catalog: Catalog, path: string): Reference[] {
  const { layout } = catalog.vault;
  return linksNaming(catalog, [path]).filter(
    ({ from, to }) => to === path && from !== path && layout.kindOf(from) === 'page' && !layout.isExcluded(from),
  );
}

/** The pages that have a footnote from this file. */
export function pagesCiting(catalog: Catalog, path: string): string[] {
  return [...new Set(linksTo(catalog, path).flatMap(({ cites, from }) => (cites ? from : [])))];
}
