import type { Catalog } from '../catalog/catalog.ts';
import { isInUse, isSourcePage, type Note, noteOf } from '../catalog/note.ts';
import { resolveLinks, someNotes } from '../catalog/notes.ts';
import { parseFile, parseNote } from '../catalog/read-note.ts';
import { type SourceStatus, sourceStatuses } from '../catalog/source-states.ts';
import { generatedSpan } from '../change/index-and-log.ts';
import type { History } from '../git/file-history.ts';
import { splice } from '../markdown/splice.ts';
import { lineFinder } from '../text/lines.ts';
import { isConflictCopy } from '../vault/names.ts';
import type { Vault } from '../vault/vault.ts';
import { stored, type Wording } from './lint-part.ts';
import type { Outlines } from './outlines.ts';
import { LARGEST_NOTE } from './pages.ts';

/** The vault as the rules see it. Its lists have only the notes that are in view: see `Rule.reach`. */
export interface LintContext {
  vault: Vault;
  catalog: Catalog;
  today: string;
  /** Any note, canvas or source, an excluded one too. Of the index, only the user's part. Not the log. */
  notes: Pick<Map<string, Note>, 'get'>;
  /** Those that are in view, by path. */
  inView: Map<string, Note>;
  /** The notes that the page rules hold: not sources, templates, excluded files or files that were not read. */
  pages: Note[];
  /** Those of them that are in use, but for the pages of sources. */
  topics: Note[];
  /** The notes whose links are checked: pages, canvases, the inbox and the index. */
  linking: Note[];
  /** Of every note, in view or not. */
  outlines: Outlines;
  wording: Map<string, Wording>;
  index?: IndexNote;
  sources: SourceStatus[];
  /** The name of every rule. */
  ruleNames: string[];
  /** What git knows of each file. It is asked only when a repair could need it. */
  history(): Promise<History>;
}

export interface IndexNote {
  /** Of the user's part alone. */
  note: Note;
  /** The part that code writes, markers included, and the line at which it starts. */
  generated?: { text: string; line: number };
}

/** What is the same whichever notes are in view. */
export type VaultFacts = Omit<LintContext, 'notes' | 'inView' | 'pages' | 'topics' | 'linking' | 'wording'>;

export function vaultFactsOf(catalog: Catalog, outlines: Outlines, today: string, ruleNames: string[]): VaultFacts {
  const { vault } = catalog;
  let history: Promise<History> | undefined;
  return {
    ...{ vault, catalog, outlines, today, ruleNames },
    index: readIndex(catalog),
    sources: sourceStatuses(catalog),
    history(): Promise<History> {
      history ??= import('../git/file-history.ts').then(({ readHistory }) => readHistory(vault));
      return history;
    },
  };
}

/** A context with the index and the notes at these paths in view, in this order. It takes over what an `earlier` one has read. */
export function viewOf(facts: VaultFacts, paths: string[], earlier?: LintContext): LintContext {
  const { catalog, index, vault } = facts;
  const { layout } = vault;
  const loaded = new Map<string, Note | undefined>(earlier?.inView);
  const missing = paths.filter((path) => !loaded.has(path));
  for (const note of someNotes(catalog, missing)) loaded.set(note.path, note);
  const wording = earlier?.wording ?? new Map();
  for (const [path, words] of stored(catalog.sql, 'wording', missing)) wording.set(path, words);
  const notes = [...paths.flatMap((path) => loaded.get(path) ?? []), ...(index ? [index.note] : [])];
  loaded.set(layout.index, index?.note);
  const checked = notes.filter((note) => isChecked(catalog, note));
  const pages = checked.filter(({ kind }) => kind === 'page');
  return {
    ...facts,
    notes: {
      get(path: string): Note | undefined {
        if (!loaded.has(path)) loaded.set(path, someNotes(catalog, [path])[0]);
        return loaded.get(path);
      },
    },
    inView: new Map(notes.map((note) => [note.path, note])),
    pages,
    topics: pages.filter(isTopic),
    linking: checked.filter(
      ({ kind, path }) => kind === 'page' || kind === 'attachment' || path === layout.index || path === layout.inbox,
    ),
    wording,
  };
}

/** Whether a page is in use, and is not that of a source. */
export function isTopic(page: Note): boolean {
  return isInUse(page) && !isSourcePage(page) && !isConflictCopy(page.path);
}

export function isChecked(catalog: Catalog, { path, hidden, unreadable }: Note): boolean {
  return (
    !hidden && !unreadable && (path === catalog.vault.layout.index || (catalog.file(path)?.size ?? 0) <= LARGEST_NOTE)
  );
}

/** The index changes with most runs, so it is not cached. Its generated part, which may be huge, is never parsed. */
function readIndex(catalog: Catalog): IndexNote | undefined {
  const { vault } = catalog;
  const file = { path: vault.layout.index, kind: 'special' } as const;
  let text: string | undefined;
  try {
    text = catalog.peek(file.path);
  } catch {
    return { note: noteOf(vault, parseFile(vault, file).facts) };
  }
  if (text === undefined) return undefined;
  const span = generatedSpan(text);
  const generated = span ? text.slice(span.start, span.end) : '';
  // What follows it keeps its line numbers.
  const gap = span && text.slice(span.end).trim() ? generated.replace(/[^\n]+/g, '') : '';
  const own = span ? splice(text, [{ ...span, text: gap }]) : text;
  const note = noteOf(vault, parseNote(file, Buffer.from(own)).facts);
  resolveLinks(catalog.resolver, [note]);
  for (const [, heading = ''] of generated.matchAll(/\n#+ ([^\r\n]*)/g)) note.anchors?.push(heading);
  return {
    note,
    generated: span && { text: generated, line: lineFinder(text.slice(0, span.start))(span.start) },
  };
}
