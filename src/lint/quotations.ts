import { statSync } from 'node:fs';
import { join } from 'node:path';
import { openSource, sourceBytes, transcriptionPath } from '../catalog/source.ts';
import { explain } from '../errors.ts';
import { quoteFinder } from '../markdown/quotes.ts';
import { readNote } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import { addTo } from './links.ts';
import { quotationsFor, store, stored } from './lint-part.ts';
import type { Note, Quotation } from './note.ts';
import type { Survey } from './survey.ts';

const PAGES_AT_ONCE = 5000;

export interface LostQuotation extends Quotation {
  source: string;
  /** Why the source has no text to look in. */
  failure?: string;
}

interface Verdict {
  /** The state of the page and its sources when they were compared. */
  stamps: string;
  lost: LostQuotation[];
}

/** The quotations that their sources no longer hold, by page. A page is compared again only if it or a source changed. */
export async function lostQuotations(survey: Survey): Promise<[Note, LostQuotation[]][]> {
  const { sql } = survey.catalog;
  const verdicts = new Map(stored<Verdict>(sql, 'lint_verdicts'));
  const pages = survey.pages.filter(({ quoted }) => quoted);
  const due = new Map<Note, Verdict>();
  for (const page of pages) {
    const stamps = [
      page.stamp,
      ...(page.quoted ?? []).map((target) => stampOf(survey, sourceOf(survey, page, target))),
    ].join();
    if (verdicts.get(page.path)?.stamps !== stamps) due.set(page, { stamps, lost: [] });
  }
  const queue = [...due];
  for (let at = 0; at < queue.length; at += PAGES_AT_ONCE) {
    const batch = queue.slice(at, at + PAGES_AT_ONCE);
    await compare(survey, batch);
    for (const [{ path }, verdict] of batch) verdicts.set(path, verdict);
    // A failure to read may pass, so it is not remembered.
    const settled = batch.filter(([, { lost }]) => lost.every(({ failure }) => !failure));
    sql.transaction(() =>
      store(
        sql,
        'lint_verdicts',
        settled.map(([{ path }, verdict]) => [path, JSON.stringify(verdict)]),
      ),
    );
  }
  return pages.map((page) => [page, verdicts.get(page.path)?.lost ?? []]);
}

function sourceOf({ notes }: Survey, page: Note, target: string): Note | undefined {
  return notes.get(page.links.find((link) => link.target === target)?.to ?? '');
}

function stampOf({ vault }: Survey, source: Note | undefined): string {
  if (!source?.hash || isNote(source.path)) return source?.stamp ?? '';
  const transcription = statSync(join(vault.root, transcriptionPath(source.hash)), { throwIfNoEntry: false });
  return `${source.stamp}${transcription?.ctimeMs ?? ''}`;
}

/** Opens each source once, and only one at a time. A source that is gone is a dead link, and no matter for this. */
async function compare(survey: Survey, batch: [Note, Verdict][]): Promise<void> {
  const quotations = quotationsFor(
    survey.catalog.sql,
    batch.map(([{ path }]) => path),
  );
  const bySource = new Map<Note, [Quotation, Verdict][]>();
  for (const [page, verdict] of batch) {
    for (const quotation of quotations.get(page.path) ?? []) {
      const source = sourceOf(survey, page, quotation.target);
      if (source && (source.kind === 'source' || source.anchors)) addTo(bySource, source, [quotation, verdict]);
    }
  }
  for (const [source, quoted] of bySource) {
    let failure: string | undefined;
    const text = await quotableText(survey, source).catch((error: unknown) => {
      failure = explain(error).message;
      return '';
    });
    const finder = quoteFinder(text);
    for (const [quotation, { lost }] of quoted) {
      if (!standsIn(text, quotation.quote) && !finder.find(quotation.quote))
        lost.push({ ...quotation, source: source.path, failure });
    }
  }
}

async function quotableText({ vault }: Survey, { path, kind, hash = '' }: Note): Promise<string> {
  if (kind === 'source') {
    const bytes = sourceBytes(join(vault.root, path), path);
    return (await openSource(vault, { path, bytes, hash, isNew: false })).text;
  }
  const { pageAsSource } = await import('../change/gate/quotes.ts');
  return pageAsSource(path, readNote(vault.root, path) ?? '').text;
}

/** Most quotations stand in their source letter for letter, which is far quicker to see. */
function standsIn(text: string, quote: string): boolean {
  const at = text.indexOf(quote);
  const end = at + quote.length;
  return at !== -1 && /^\s?$/.test(text.charAt(at - 1)) && /^[.,;:]?(\s|$)/.test(text.slice(end, end + 2));
}
