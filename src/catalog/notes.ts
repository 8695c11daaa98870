import type { Properties } from '../markdown/frontmatter.ts';
import type { FileKind } from '../vault/layout.ts';
import { targetKey } from '../vault/links.ts';
import { nameKey } from '../vault/names.ts';
import { withDefaults } from '../vault/property-rules.ts';
import type { Catalog } from './catalog.ts';
import type { NamedBy, Summary } from './note-facts.ts';
import { jsonValue, type Value } from './sqlite.ts';

export interface Note extends Summary {
  kind: FileKind;
  hash: string | null;
  error: string | null;
  /** With the folder's defaults. */
  properties: Properties;
}

export interface Reference {
  /** The note that holds the link. */
  from: string;
  /** The file that the link opens, if any. */
  to: string | undefined;
  target: string;
  property: string | null;
  cites: boolean;
}

const SUMMARY = `'path', path, 'title', title, 'description', description, 'aliases', json(aliases), 'type', type, 'status', status`;

function objects<Row>({ sql }: Catalog, fields: string, from: string, values: Value[] = []): Row[] {
  return sql.each(`json_object(${fields})`, from, values);
}

/** Every page that is not excluded, in no order. */
export function pageSummaries(catalog: Catalog): Summary[] {
  return objects(catalog, SUMMARY, "notes WHERE kind = 'page' AND NOT hidden");
}

/** The pages and sources that are not excluded and meet an SQL condition on the `notes` table. */
export function notesWhere(catalog: Catalog, condition: string, values: Value[] = []): Note[] {
  const fields = `${SUMMARY}, 'kind', kind, 'hash', hash, 'error', error, 'properties', json(properties)`;
  const notes = objects<Note>(
    catalog,
    fields,
    `notes WHERE kind IN ('page', 'source') AND NOT hidden AND (${condition})`,
    values,
  );
  for (const note of notes) note.properties = withDefaults(catalog.vault.config, note.path, note.properties);
  return notes;
}

export function notesAt(catalog: Catalog, paths: string[]): Note[] {
  return notesWhere(catalog, 'path IN (SELECT value FROM json_each(?))', [jsonValue(paths)]);
}

export function noteAt(catalog: Catalog, path: string): Note | undefined {
  return notesAt(catalog, [path])[0];
}

/** The pages that go by a name, up to case, accents and separators. */
export function pagesNamed(
  { sql }: Catalog,
  name: string,
): { path: string; how: NamedBy; name: string; type: string }[] {
  return sql.each(
    "json_object('path', path, 'how', how, 'name', name, 'type', type)",
    '(SELECT path, how, name, type FROM names JOIN notes USING (path) WHERE key = ? AND NOT hidden ORDER BY path)',
    [nameKey(name)],
  );
}

/** The links that meet an SQL condition on the `links` table, excluded notes' too. The index and the log have none. */
export function linksWhere(catalog: Catalog, condition: string, values: Value[] = []): Reference[] {
  const fields = `'from', path, 'target', target, 'property', property, 'cites', cites`;
  return objects<Reference>(catalog, fields, `links WHERE ${condition}`, values).map((link) => ({
    ...link,
    to: catalog.resolver.resolve(link.target, link.from),
    cites: Boolean(link.cites),
  }));
}

/** Every link that has the name of one of these files, whichever file it opens. */
export function linksNaming(catalog: Catalog, paths: string[]): Reference[] {
  return linksWhere(catalog, 'key IN (SELECT value FROM json_each(?))', [jsonValue(paths.map(targetKey))]);
}

/** Links to a file from the other pages that are not excluded. */
export function linksTo(catalog: Catalog, path: string): Reference[] {
  const { layout } = catalog.vault;
  return linksNaming(catalog, [path]).filter(
    ({ from, to }) => to === path && from !== path && layout.kindOf(from) === 'page' && !layout.isExcluded(from),
  );
}
