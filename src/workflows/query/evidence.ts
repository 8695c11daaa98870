import type { Draft } from '../../change/draft.ts';
import { type Confidence, evidenceOf } from '../../change/page-properties.ts';
import { placeOf } from '../../change/source-link.ts';
import { lastCommitOf } from '../../git/commits.ts';
import { findRepository, uncommitted } from '../../git/repository.ts';
import { citationsOf, isConflict, withoutMarkers } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter.ts';
import { oneLine, plainText } from '../../markdown/plain.ts';
import { quoteFinder } from '../../markdown/quotes.ts';
import { scan } from '../../markdown/scan.ts';
import { isSuperseded, sectionAt, sectionsOf } from '../../markdown/sections.ts';
import { within } from '../../markdown/splice.ts';
import { dayOf } from '../../vault/dates.ts';
import type { Vault } from '../../vault/vault.ts';
import type { Support } from './answer.ts';

export interface EvidenceItem {
  path: string;
  quote: string;
  /** The last commit of the file, or null if it has none. */
  commit: string | null;
  /** The file has been edited since that commit. */
  uncommitted: boolean;
  title: string;
  /** A source's own date, or the day on which a page was last updated. */
  date: string | null;
  /** Where in a source the quote is, and whether a model transcribed it. */
  place: string | null;
  /** How many raw sources the page cites. A source counts as one. */
  evidence: number;
  /** Null for a raw source, and for a page that cites none. */
  confidence: Confidence | null;
  /** The raw sources that the page cites for the quoted passage. */
  sources: { path: string; date: string | null }[];
  label?: 'archived' | 'superseded';
}

export interface OpenConflict {
  path: string;
  text: string;
}

/** What a reader needs to weigh each quote. Git is asked in `history.vault`, as of `history.commit`. */
export async function describeEvidence(
  draft: Draft,
  supports: Support[],
  history: { vault: Vault; commit?: string },
): Promise<EvidenceItem[]> {
  const paths = [...new Set(supports.map(({ source }) => source.path))];
  const repository = paths.length > 0 ? await findRepository(history.vault).catch(() => undefined) : undefined;
  const [edited, ...commits] = await Promise.all([
    repository && !history.commit ? uncommitted(repository, paths) : undefined,
    ...paths.map((path) => repository && lastCommitOf(repository, path, history.commit)),
  ]);
  return supports.map(({ source, found }) => {
    const { path, title } = source;
    const common = {
      path,
      quote: found.wording,
      commit: commits[paths.indexOf(path)] ?? null,
      uncommitted: edited?.has(path) ?? false,
      title,
    };
    if (source.format === 'page') return { ...common, place: null, ...aboutPage(draft, path, found.wording) };
    const { fragment, details } = placeOf(source, found);
    return {
      ...common,
      date: source.date ?? null,
      place: [fragment, ...details].filter(Boolean).join(', ') || null,
      evidence: 1,
      confidence: null,
      sources: [],
    };
  });
}

function aboutPage(
  draft: Draft,
  path: string,
  quote: string,
): Pick<EvidenceItem, 'date' | 'evidence' | 'confidence' | 'sources' | 'label'> {
  const text = draft.peek(path) ?? '';
  const scanned = scan(text);
  const { properties } = readProperties(text);
  const { sources, confidence } = evidenceOf(draft, path, text);
  const found = quoteFinder(text.slice(scanned.bodyStart)).find(quote);
  const [start, end] = [scanned.bodyStart + (found?.start ?? 0), scanned.bodyStart + (found?.end ?? 0)];
  // The markers inside the passage, and those that next follow it in its block.
  const following = within(scanned.markers, {
    start: end,
    end: scanned.blocks.find((block) => block.end >= end)?.end ?? end,
  });
  const run = following.filter((marker) => withoutMarkers(text.slice(following[0]?.start, marker.start)) === '');
  const ids = new Set([...within(scanned.markers, { start, end }), ...run].map(({ id }) => id));
  const behind = citationsOf(text, scanned).flatMap(({ footnote, link, details }) => {
    const file = draft.resolver.resolve(link.target, path);
    return file && ids.has(footnote.id) && sources.includes(file)
      ? [[file, /\d{4}(-\d\d){0,2}$/.exec(details)?.[0] ?? null] as const]
      : [];
  });
  const superseded = properties.status === 'superseded' || isSuperseded(sectionAt(sectionsOf(scanned), start));
  const archived = properties.status === 'archived' || draft.vault.layout.paraOf(path) === 'archive';
  return {
    date: dayOf(properties.updated) ?? dayOf(properties.date) ?? null,
    evidence: sources.length,
    confidence: sources.length > 0 ? confidence : null,
    sources: [...new Map(behind)].map(([file, date]) => ({ path: file, date })),
    ...(superseded ? { label: 'superseded' } : archived ? { label: 'archived' } : {}),
  };
}

/** The Conflict callouts that still stand on these pages. */
export function openConflicts(draft: Draft, paths: string[]): OpenConflict[] {
  return [...new Set(paths)].flatMap((path) => {
    const text = draft.vault.layout.kindOf(path) === 'page' ? (draft.peek(path) ?? '') : '';
    const scanned = scan(text);
    const sections = sectionsOf(scanned);
    return scanned.blocks
      .filter((block) => isConflict(block) && !isSuperseded(sectionAt(sections, block.start)))
      .map(({ start, end }) => ({
        path,
        text: oneLine(plainText(text.slice(start, end))).replace(/^conflict:? /i, ''),
      }));
  });
}
