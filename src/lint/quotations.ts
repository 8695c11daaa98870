import { join } from 'node:path';
import type { Note } from '../catalog/note.ts';
import type { Quotation } from '../catalog/read-note.ts';
import { openSource, pageAsSource, type Source, sourceBytes } from '../catalog/source.ts';
import { sourcePages } from '../catalog/source-states.ts';
import { transcriptionPath, transcriptionStamp } from '../catalog/transcriptions.ts';
import { addTo } from '../collections.ts';
import { explain } from '../errors.ts';
import { type NoteChange, noteHistory } from '../git/note-history.ts';
import { citationsOf } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import type { Span } from '../text/lines.ts';
import { oneLine } from '../text/plain.ts';
import { quoteFinder } from '../text/quotes.ts';
import { findSecrets } from '../text/secrets.ts';
import { readNote } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import { stampOf } from '../vault/walk.ts';
import type { LintContext } from './context.ts';
import { stored, storeVerdicts } from './lint-part.ts';

const PAGES_AT_ONCE = 5000;

export interface LostQuotation extends Quotation {
  source: string;
  /** Why the source has no text to look in. */
  failure?: string;
  /** The source has it, but with characters that it lacks. These are the source's own. */
  exact?: string;
  /** Neither it nor its source has changed, so an earlier reader gave these words. */
  isReread?: boolean;
}

interface Verdict {
  /** The state of the page and its sources when they were compared. */
  stamps: string;
  lost: LostQuotation[];
}

/** The quotations that their sources no longer hold, by page. */
export async function lostQuotations(context: LintContext): Promise<[Note, LostQuotation[]][]> {
  return (await doubtfulQuotations(context)).map(([page, lost]) => [page, lost.filter(({ exact }) => !exact)]);
}

const compared = new WeakMap<LintContext, Promise<[Note, LostQuotation[]][]>>();

/** Those, and the ones that have lost characters. */
export function doubtfulQuotations(context: LintContext): Promise<[Note, LostQuotation[]][]> {
  const result = compared.get(context) ?? compareAll(context);
  compared.set(context, result);
  return result;
}

/** A page is compared again only if it or a source changed. */
async function compareAll(context: LintContext): Promise<[Note, LostQuotation[]][]> {
  const { sql } = context.catalog;
  const pages = context.pages.filter(({ quoted }) => quoted);
  const verdicts = new Map(
    stored(
      sql,
      'verdicts',
      pages.map(({ path }) => path),
    ),
  );
  const due = new Map<Note, Verdict>();
  for (const page of pages) {
    const stamps = [page, ...(page.quoted ?? []).map((target) => sourceOf(context, page, target))]
      .map((note) => stateOfNote(context, note))
      .join();
    if (verdicts.get(page.path)?.stamps !== stamps) due.set(page, { stamps, lost: [] });
  }
  const queue = [...due];
  const histories = new Map<string, NoteChange[]>();
  const historyOf = (path: string): NoteChange[] => {
    if (!histories.has(path)) histories.set(path, noteHistory(context.vault, path).changes);
    return histories.get(path) ?? [];
  };
  for (let at = 0; at < queue.length; at += PAGES_AT_ONCE) {
    const batch = queue.slice(at, at + PAGES_AT_ONCE);
    const quotations = new Map(
      stored(
        sql,
        'quotations',
        batch.map(([{ path }]) => path),
      ),
    );
    await compare(context, batch, quotations);
    for (const [page, { lost }] of batch) markRereadings(context, page, lost, historyOf);
    for (const [{ path }, verdict] of batch) verdicts.set(path, verdict);
    // A failure to read may pass, so it is not remembered. Nor is a page that another run has just taken out of the cache.
    const settled = batch.filter(
      ([{ path }, { lost }]) => quotations.has(path) && lost.every(({ failure }) => !failure),
    );
    storeVerdicts(
      sql,
      settled.map(([{ path }, verdict]) => [path, verdict]),
    );
  }
  return pages.map((page) => [page, verdicts.get(page.path)?.lost ?? []]);
}

/**
 * A run checked each quotation that it wrote. So if the source has only ever had the content that it has now, what has
 * changed is the reader. Without a history, that is assumed of any source that is no plain note.
 */
function markRereadings(
  { vault, catalog, notes }: LintContext,
  page: Note,
  lost: LostQuotation[],
  historyOf: (path: string) => NoteChange[],
): void {
  for (const quotation of lost.filter(({ exact }) => !exact)) {
    const { source, id, quote } = quotation;
    const record = sourcePages(catalog).find((each) => each.source === source);
    if (!record || record.hash !== notes.get(source)?.hash) continue;
    const isIn = (text = ''): boolean =>
      text.includes(`[^${id}]:`) && citationsOf(text, scan(text)).some((each) => each.quote === quote);
    const changes = historyOf(page.path);
    const isChecked = changes.findLast(({ after }) => isIn(after))?.op !== undefined;
    quotation.isReread = changes.some(({ op }) => op)
      ? isChecked && historyOf(record.path).every(({ after }) => after.includes(record.hash))
      : !isNote(source) && isIn(readNote(vault.root, page.path));
  }
}

function sourceOf({ notes }: LintContext, page: Note, target: string): Note | undefined {
  return notes.get(page.links.find((link) => link.target === target)?.to ?? '');
}

/** Differs whenever the text that is quoted from a file may differ. */
function stateOfNote({ vault, catalog }: LintContext, note: Note | undefined): string {
  const file = note && catalog.file(note.path);
  if (!file) return '';
  return (
    stampOf(file) + (note.hash && !isNote(note.path) ? transcriptionStamp(vault, transcriptionPath(note.hash)) : '')
  );
}

/** Opens each source once, and only one at a time. A source that is gone is a dead link, and no matter for this. */
async function compare(
  context: LintContext,
  batch: [Note, Verdict][],
  quotations: Map<string, Quotation[]>,
): Promise<void> {
  const bySource = new Map<Note, [Quotation, Verdict][]>();
  for (const [page, verdict] of batch) {
    for (const quotation of quotations.get(page.path) ?? []) {
      const source = sourceOf(context, page, quotation.target);
      if (source && (source.kind === 'source' || source.anchors) && !context.catalog.file(source.path)?.absent)
        addTo(bySource, source, [quotation, verdict]);
    }
  }
  for (const [source, quoted] of bySource) {
    let failure: string | undefined;
    const reading = await quotableReading(context, source).catch((error: unknown) => {
      failure = explain(error).message;
      return { text: '', format: '' };
    });
    const { text } = reading;
    const finder = quoteFinder(text);
    for (const [quotation, { lost }] of quoted) {
      const { quote } = quotation;
      // A secret is masked in the source, and the rule on secrets reports it on the page.
      if (standsIn(text, quote) || findSecrets(quote).length > 0) continue;
      let found = finder.find(quote);
      if (found && isPlainlyWhole(text, found, quote)) continue;
      // The readers of markup are slow to load, and are seldom needed.
      const { sourceFinder, restoredQuotation } = await import('../sources/units/finder.ts');
      found ??= sourceFinder(reading).find(quote);
      const exact = found && source.kind === 'source' ? restoredQuotation(reading, found, quote) : undefined;
      if (!found || exact) lost.push({ ...quotation, source: source.path, failure, exact });
    }
  }
}

async function quotableReading({ vault }: LintContext, { path, kind, hash = '' }: Note): Promise<Source> {
  if (kind !== 'source') return pageAsSource(path, readNote(vault.root, path) ?? '');
  return openSource(vault, { path, bytes: sourceBytes(join(vault.root, path), path), hash, isNew: false });
}

/** Most quotations stand in their source letter for letter, which is far quicker to see. */
function standsIn(text: string, quote: string): boolean {
  const at = text.indexOf(quote);
  const end = at + quote.length;
  const isWords = /^\s?$/.test(text.charAt(at - 1)) && /^[.,;:]?(\s|$)/.test(text.slice(end, end + 2));
  return at !== -1 && isWords && !/\d \d/.test(text.slice(Math.max(0, at - 2), at + 1)) && !/\d$/.test(quote);
}

/** A quotation that was only wrapped in another way has lost nothing. */
function isPlainlyWhole(text: string, { start, end }: Span, quote: string): boolean {
  return standsIn(oneLine(text.slice(Math.max(0, start - 4), end + 4)), quote);
}
