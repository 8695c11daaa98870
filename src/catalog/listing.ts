// What of a vault may be shown to a reader, in the browser or in an export.

import { basename } from 'node:path';
import { withoutComments } from '../markdown/comments.ts';
import { type Properties, textsOf } from '../markdown/frontmatter/values.ts';
import { isSourceName } from '../sources/formats.ts';
import { oneLine, plainText } from '../text/plain.ts';
import { findSecrets } from '../text/secrets.ts';
import { isNote, type Layout, type Para } from '../vault/layout.ts';
import { folderOf } from '../vault/names.ts';
import type { Vault } from '../vault/vault.ts';
import type { VaultFile } from '../vault/walk.ts';
import type { Catalog } from './catalog.ts';
import type { Label, Note } from './note.ts';
import { notesWhere } from './notes.ts';

/** In the order of a listing. */
export const GROUPS = ['project', 'area', 'resource', 'other', 'archive', 'source'] as const;
export type NoteGroup = (typeof GROUPS)[number];

/** A page or a raw source in a listing.  */
export interface ListedNote {
  path: string;
  kind: 'page' | 'source';
  title: string;
  description: string;
  tags: string[];
  type: string;
  group: NoteGroup;
  label?: Label;
  properties: Properties;
}

const collator = new Intl.Collator('en', { numeric: true });

/** The file at exactly this path, unless it is withheld. The index and the log are, as they may name excluded files. */
export function shownFile(catalog: Catalog, path: string): VaultFile | undefined {
  const file = catalog.file(path);
  const isWithheld = !file || file.hidden || file.kind === 'special' || file.kind === 'template';
  return isWithheld || findSecrets(path).length > 0 ? undefined : file;
}

/** Whether a file has a page of its own. */
export function isReadable(catalog: Catalog, path: string): boolean {
  const kind = shownFile(catalog, path)?.kind;
  return kind === 'page' || (kind === 'source' && (isNote(path) || isSourceName(path)));
}

/** Every readable note, in order. */
export function listNotes(catalog: Catalog): ListedNote[] {
  return catalog.once(listAllNotes);
}

function listAllNotes(catalog: Catalog): ListedNote[] {
  return entriesOf(catalog, notesWhere(catalog, '1'));
}

/** By group, then folder, then title. */
export function entriesOf(catalog: Catalog, notes: Note[]): ListedNote[] {
  const rank = ({ group, kind }: ListedNote): number => GROUPS.indexOf(group) + Number(kind === 'source');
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

function entryOf(layout: Layout, { path, kind, title, description, type, label, properties }: Note): ListedNote {
  const isSource = kind === 'source';
  return {
    path,
    kind: isSource ? 'source' : 'page',
    title,
    description: descriptionOf(description),
    tags: tagsOf(properties),
    type,
    group: groupOf({ kind, type, para: layout.paraOf(path) }),
    label,
    properties,
  };
}

export function descriptionOf(written: string): string {
  return oneLine(/[[*_`<%]/.test(written) ? plainText(withoutComments(written)) : written);
}

export function groupOf({ kind, type, para }: { kind: string; type: string; para?: Para | null }): NoteGroup {
  return kind === 'source' || type === 'source' ? 'source' : (para ?? 'other');
}

export function tagsOf(properties: Properties): string[] {
  const tags = textsOf(properties.tags).flatMap((tag) => tag.split(/[,\s]+/));
  return [...new Set(tags.map((tag) => tag.replace(/^#/, '')).filter(Boolean))];
}

export function nameOfVault({ root }: Vault): string {
  return (findSecrets(basename(root)).length === 0 && basename(root)) || 'wiki';
}
