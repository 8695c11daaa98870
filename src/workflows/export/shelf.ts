// What of a vault may be shown to a reader, in the browser or in an export.
import type { Catalog } from '../../catalog/catalog.ts';
import { labelOf } from '../../catalog/label.ts';
import { type Note, notesWhere } from '../../catalog/notes.ts';
import type { Label } from '../../catalog/search/entry.ts';
import { type Properties, textsOf } from '../../markdown/frontmatter.ts';
import { oneLine, plainText } from '../../markdown/plain.ts';
import { withoutComments } from '../../markdown/render-comments.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { isSourceName } from '../../sources/formats.ts';
import { isNote, type Layout, type Para } from '../../vault/layout.ts';
import { fileName, folderOf } from '../../vault/names.ts';
import type { Vault } from '../../vault/vault.ts';
import type { VaultFile } from '../../vault/walk.ts';

/** In the order of a listing. */
export const GROUPS = ['project', 'area', 'resource', 'other', 'archive', 'source'] as const;
export type Group = (typeof GROUPS)[number];

/** A page or a raw source in a listing. Its words are not masked yet. */
export interface Entry {
  path: string;
  kind: 'page' | 'source';
  title: string;
  description: string;
  tags: string[];
  type: string;
  group: Group;
  label?: Label;
  properties: Properties;
}

const listings = new WeakMap<Catalog, Map<string, VaultFile>>();
const shelves = new WeakMap<Catalog, Entry[]>();
const collator = new Intl.Collator('en', { numeric: true });

/** The file at exactly this path, unless it is withheld. The index and the log are, as they may name excluded files. */
export function shownFile(catalog: Catalog, path: string): VaultFile | undefined {
  const listing = listings.get(catalog) ?? new Map(catalog.files.map((file) => [file.path, file]));
  listings.set(catalog, listing);
  const file = listing.get(path);
  const isWithheld = !file || file.hidden || file.kind === 'special' || file.kind === 'template';
  return isWithheld || maskSecrets(path) !== path ? undefined : file;
}

/** Whether a file has a page of its own. */
export function isReadable(catalog: Catalog, path: string): boolean {
  const kind = shownFile(catalog, path)?.kind;
  return kind === 'page' || (kind === 'source' && (isNote(path) || isSourceName(path)));
}

/** Every readable note, in order. */
export function shelfOf(catalog: Catalog): Entry[] {
  const entries = shelves.get(catalog) ?? entriesOf(catalog, notesWhere(catalog, '1'));
  shelves.set(catalog, entries);
  return entries;
}

/** By group, then folder, then title. */
export function entriesOf(catalog: Catalog, notes: Note[]): Entry[] {
  const rank = ({ group, kind }: Entry): number => GROUPS.indexOf(group) + Number(kind === 'source');
  return notes
    .filter(({ path }) => isReadable(catalog, path))
    .map((note) => entryOf(catalog.vault.layout, note))
    .map((entry) => ({ entry, rank: rank(entry), folder: folderOf(entry.path) }))
    .sort(
      (a, b) =>
        a.rank - b.rank ||
        (a.folder === b.folder ? 0 : collator.compare(a.folder, b.folder)) ||
        collator.compare(a.entry.title, b.entry.title) ||
        (a.entry.path < b.entry.path ? -1 : 1),
    )
    .map(({ entry }) => entry);
}

function entryOf(layout: Layout, { path, kind, title, description, type, properties }: Note): Entry {
  const isSource = kind === 'source';
  return {
    path,
    kind: isSource ? 'source' : 'page',
    title,
    description: descriptionOf(description),
    tags: tagsOf(properties),
    type,
    group: groupOf({ kind, type, para: layout.paraOf(path) }),
    label: labelOf(layout, path, properties.status),
    properties,
  };
}

export function descriptionOf(written: string): string {
  return oneLine(/[[*_`<%]/.test(written) ? plainText(withoutComments(written)) : written);
}

export function groupOf({ kind, type, para }: { kind: string; type: string; para?: Para | null }): Group {
  return kind === 'source' || type === 'source' ? 'source' : (para ?? 'other');
}

export function tagsOf(properties: Properties): string[] {
  const tags = textsOf(properties.tags).flatMap((tag) => tag.split(/[,\s]+/));
  return [...new Set(tags.map((tag) => tag.replace(/^#/, '')).filter(Boolean))];
}

export function nameOfVault({ root }: Vault): string {
  return maskSecrets(fileName(root.replaceAll('\\', '/'))) || 'wiki';
}
