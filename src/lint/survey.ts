import type { Catalog } from '../catalog/catalog.ts';
import { type SourcePage, type SourceStatus, sourceStatuses } from '../catalog/source-states.ts';
import type { History } from '../git/file-history.ts';
import { textOf } from '../markdown/frontmatter.ts';
import type { Resolver } from '../vault/links.ts';
import { withDefaults } from '../vault/property-rules.ts';
import type { Vault } from '../vault/vault.ts';
import { stampOf } from '../vault/walk.ts';
import { type IndexNote, readIndex } from './index-note.ts';
import { allFacts, lintPart } from './lint-part.ts';
import { isSourcePage, type Note } from './note.ts';

/** The vault as the rules see it. */
export interface Survey {
  vault: Vault;
  catalog: Catalog;
  today: string;
  /** Every note, canvas and source by path, excluded ones too. Of the index, only the user's part. Not the log. */
  notes: Map<string, Note>;
  /** The notes that the page rules hold: not sources, templates, excluded files or files that were not read. */
  pages: Note[];
  /** The notes whose links are checked: pages, canvases, the inbox and the index. */
  linking: Note[];
  index?: IndexNote;
  sourcePages: SourcePage[];
  sources: SourceStatus[];
  /** What git knows of each file. It is asked only when a repair could need it. */
  history(): Promise<History>;
}

export async function surveyVault(catalog: Catalog, today: string): Promise<Survey> {
  const { vault } = catalog;
  await catalog.sync(lintPart(vault));
  const { layout, config } = vault;
  const facts = new Map(allFacts(catalog.sql));
  const index = readIndex(vault);
  if (index) facts.set(layout.index, index.facts);

  const notes = new Map<string, Note>();
  for (const file of catalog.files) {
    const { path, kind, hidden } = file;
    const known = facts.get(path);
    const values = known?.properties ? withDefaults(config, path, known.properties) : {};
    if (known) notes.set(path, Object.assign(known, { kind, hidden, stamp: stampOf(file), values }));
  }
  resolveLinks(catalog.resolver, notes.values());

  const shown = [...notes.values()].filter(({ hidden }) => !hidden);
  const sourcePages = [...notes.values()].flatMap((note) => recordOf(catalog.resolver, note) ?? []);
  const hashes = shown
    .filter(({ kind, path }) => kind === 'source' && !path.endsWith('.canvas'))
    .map(({ path, hash = '' }): [string, string] => [path, hash]);
  let history: Promise<History> | undefined;
  return {
    ...{ vault, catalog, today, notes, index, sourcePages },
    pages: shown.filter(({ kind, properties }) => kind === 'page' && properties),
    linking: shown.filter(
      ({ kind, path }) => kind === 'page' || kind === 'attachment' || path === layout.index || path === layout.inbox,
    ),
    sources: sourceStatuses(catalog, hashes, sourcePages),
    history(): Promise<History> {
      history ??= import('../git/file-history.ts').then(({ readHistory }) => readHistory(vault));
      return history;
    },
  };
}

function resolveLinks(resolver: Resolver, notes: Iterable<Note>): void {
  // Most targets mean the same from anywhere.
  const settled = new Map<string, string[]>();
  for (const { path, links } of notes) {
    for (const link of links) {
      const { target } = link;
      let files = settled.get(target);
      if (!files) {
        files = resolver.candidates(target, path);
        if (files.length < 2 && target !== '' && target[0] !== '.') settled.set(target, files);
      }
      link.to = files[0];
      if (files.length > 1) link.namesakes = files.slice(1);
    }
  }
}

function recordOf(resolver: Resolver, note: Note): SourcePage | undefined {
  const hash = isSourcePage(note) && textOf(note.values.hash);
  if (!hash) return undefined;
  const link = note.links.find(({ property }) => property === 'source');
  const target = link?.target ?? textOf(note.values.source);
  // Whether a model has read the source is no matter of health.
  return { path: note.path, hash, target, source: link ? link.to : resolver.find(target), filed: false };
}
