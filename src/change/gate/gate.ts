import { sourcePages, UNFINISHED } from '../../catalog/source-states.ts';
import { addFootnotes } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter.ts';
import { scan } from '../../markdown/scan.ts';
import { removeLines } from '../../markdown/sections.ts';
import { type Changeset, summaryOf } from '../changeset.ts';
import type { Draft } from '../draft.ts';
import { evidenceOf, stampPage, withChangeNoted } from '../page-properties.ts';
import { forgottenPath, includeSource, sourcePagePath, updateCitedBy, withSourceRecorded } from '../source-page.ts';
import { cited } from './checks/cited.ts';
import { keptCitations, keptNumbers, uncitedFootnotes } from './checks/kept-citations.ts';
import { numbersQuoted } from './checks/numbers.ts';
import { noOwnFootnotes } from './checks/own-footnotes.ts';
import { personsTextKept, withPersonsSpacing } from './checks/persons-text.ts';
import { propertiesFit } from './checks/properties.ts';
import { safe } from './checks/safety.ts';
import { rewroteOnlyWhatWasShown } from './checks/shown.ts';
import { describeFault, type Fault, Refusal } from './fault.ts';
import { footnoter } from './footnotes.ts';
import { mendLinks } from './mend-links.ts';
import { openPage, pageFinder } from './pages.ts';
import { bareName } from './place.ts';
import { applyPageEdit, applySet } from './property-edits.ts';
import { checkQuotes, quoteId } from './quotes.ts';
import { type Check, type GateOptions, type Passage, type Revision, revisionOf } from './revision.ts';
import { applyTextEdit } from './text-edits.ts';

const CHECKS: Check[] = [rewroteOnlyWhatWasShown, cited, numbersQuoted, propertiesFit];
const LOSS_CHECKS: Check[] = [keptCitations, keptNumbers, personsTextKept];

export interface Accepted {
  /** The pages that the changeset changed, before and after. */
  revisions: Revision[];
  /** How many quotes were found in their sources. */
  quotes: number;
  /** What an approved changeset loses: the faults that approval waived. */
  losses: Fault[];
}

/**
 * Checks a changeset and makes its edits in the draft. If anything is wrong it throws a `Refusal` with every fault,
 * and the draft is of no further use.
 */
export async function passGate(draft: Draft, changeset: Changeset, options: GateOptions): Promise<Accepted> {
  const passage: Passage = { ...options, draft, pages: new Map(), faults: [], quoted: new Map() };
  openSourcePage(passage);
  const { quotes, created } = await applyEdits(passage, changeset);

  const drafted = [...passage.pages.values()].map(revisionOf);
  const losses = faultsOf(passage, drafted, LOSS_CHECKS);
  passage.faults.push(...faultsOf(passage, drafted, CHECKS), ...(options.approved ? [] : losses));
  const mended = drafted.map((revision) => mendLinks(revision, passage, (name) => created.get(name)));
  const revisions = drafted.map(({ edit }, index) => revisionOf({ ...edit, text: mended[index] ?? edit.text }));
  // Last, so that they see the text as it will be written.
  passage.faults.push(...faultsOf(passage, revisions, [safe, noOwnFootnotes]));
  if (passage.faults.length > 0) throw refusalOf(passage, revisions);

  const changed = revisions.filter(({ before, after }) => before.text !== after.text);
  writePages(passage, changed, summaryOf(changeset) || (options.source ? `Add ${options.source.title}` : 'Edit'));
  return { revisions: changed, quotes, losses };
}

function openSourcePage(passage: Passage): void {
  const { draft, source, unfinished } = passage;
  const engine = unfinished ? UNFINISHED : passage.engine;
  if (!source) return;
  includeSource(draft, source);
  const path = sourcePagePath(draft, source);
  const page = openPage(passage, path, withSourceRecorded(draft, path, undefined, source, engine));
  if (page) page.text = withSourceRecorded(draft, path, page.text, source, engine);
  if (draft.exists(forgottenPath(source.hash))) draft.remove(forgottenPath(source.hash));
  passage.sourcePage = path;
}

async function applyEdits(
  passage: Passage,
  { quotes, edits }: Changeset,
): Promise<{ quotes: number; created: Map<string, string> }> {
  // A quote that nothing cites never reaches the vault, so it is not worth a repair.
  const written = edits.map((edit) => ('text' in edit ? edit.text : '')).join('\n');
  const checked = await checkQuotes(
    passage,
    quotes.filter(({ id }) => written.includes(`[^${quoteId(id)}]`)),
  );
  const footnote = footnoter(passage, checked);
  const finder = pageFinder(passage);

  // Pages first, so that any edit can name any of them.
  const created = new Map<string, string>();
  for (const edit of edits.filter((edit) => edit.op === 'page')) {
    const page = finder.declare(edit);
    if (page) applyPageEdit(passage, page, edit);
    if (page?.isNew) created.set(bareName(edit.page), page.path);
  }
  for (const edit of edits.filter((edit) => edit.op !== 'page')) {
    const named = finder.find(edit.page);
    const page = named && edit.op === 'task' ? finder.taskListOf(named) : named;
    if (page && edit.op === 'set') applySet(passage, page, edit.key.trim(), edit.values);
    else if (page && edit.op !== 'set') applyTextEdit(passage, page, edit, footnote);
  }
  for (const page of passage.pages.values()) {
    page.text = withPersonsSpacing(passage.draft, page);
    const scanned = scan(page.text);
    const used = [...page.footnotes].filter(([id]) => scanned.markers.some((marker) => marker.id === id));
    page.text = addFootnotes(
      page.text,
      scanned,
      used.map(([, line]) => line),
    );
  }
  return { quotes: checked.size, created };
}

function faultsOf(passage: Passage, revisions: Revision[], checks: Check[]): Fault[] {
  return revisions.flatMap((revision) =>
    checks.flatMap((check) => check(revision, passage, revisions).map((fault) => ({ ...fault, page: revision.path }))),
  );
}

function refusalOf({ faults, draft }: Passage, revisions: Revision[]): Refusal {
  const distinct = [...new Map(faults.map((fault) => [describeFault(fault), fault])).values()];
  const pages = revisions
    .filter(({ path }) => faults.some(({ page, show }) => page === path && show !== undefined))
    .map(({ path, before }) => ({
      path,
      text: before.text,
      fixed: draft.personsBlocks(path, before.text, before.scan),
    }));
  return new Refusal(distinct, pages);
}

function writePages({ draft, source, sourcePage, quoted }: Passage, revisions: Revision[], note: string): void {
  const recounted = new Set<string>();
  for (const revision of revisions) {
    const { path, before } = revision;
    const text = withoutUncitedFootnotes(revision);
    const isSourcePage = readProperties(text).properties.type === 'source';
    const stamped = isSourcePage
      ? withChangeNoted(draft, path, text, note)
      : stampPage(draft, path, text, before.text, note);
    draft.writeAsMachine(path, stamped, before.text);
    const [was, now] = [evidenceOf(draft, path, before.text).sources, evidenceOf(draft, path, text).sources];
    for (const file of [...was, ...now]) if (was.includes(file) !== now.includes(file)) recounted.add(file);
  }
  for (const other of quoted.values())
    if (draft.vault.layout.kindOf(other.path) === 'source') includeSource(draft, other);
  if (source && sourcePage) updateCitedBy(draft, sourcePage, source.path);
  if (source) recounted.delete(source.path);
  for (const page of recounted.size > 0 ? sourcePages(draft.catalog) : []) {
    if (page.source && recounted.has(page.source)) updateCitedBy(draft, page.path, page.source);
  }
}

/** Drops the definitions of footnotes that moved to another page. A line typed under one is a person's, and stays. */
function withoutUncitedFootnotes(revision: Revision): string {
  const gone = new Set(uncitedFootnotes(revision).map(({ id }) => id));
  return revision.after.citations
    .map(({ footnote }) => footnote)
    .filter(({ id }) => gone.has(id))
    .reduceRight((text, { start, end }) => {
      const [line = '', ...typed] = text.slice(start, end).split(/(?=\r\n|(?<!\r)\n)/);
      return typed.length > 0
        ? text.slice(0, start) + text.slice(start + line.length)
        : removeLines(text, { start, end });
    }, revision.after.text);
}
