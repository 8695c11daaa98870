import type { Span } from '../text/lines.ts';
import { type Citation, citationsOf, isConflict } from './citation.ts';
import { scan } from './scan/scan.ts';
import { isSuperseded, type Section, sectionAt, sectionsOf } from './sections.ts';
import { within } from './splice.ts';
import type { Block, Scan } from './types.ts';

export interface ParsedPage {
  text: string;
  scan: Scan;
  sections: Section[];
  citations: Citation[];
}

export function parsePage(text: string, scanned: Scan = scan(text)): ParsedPage {
  return { text, scan: scanned, sections: sectionsOf(scanned), citations: citationsOf(text, scanned) };
}

/** Whether an offset is under Superseded. Footnote definitions that follow the section are not. */
export function isRetired({ sections }: ParsedPage, offset: number): boolean {
  const section = sectionAt(sections, offset);
  return isSuperseded(section) && offset < (section?.end ?? 0);
}

/** The citations with a marker outside Superseded. */
export function standingCitations(page: ParsedPage): Citation[] {
  const ids = new Set(page.scan.markers.filter(({ start }) => !isRetired(page, start)).map(({ id }) => id));
  return page.citations.filter(({ footnote }) => ids.has(footnote.id));
}

/** The Conflict callouts outside Superseded. */
export function standingConflicts(page: ParsedPage): Block[] {
  return page.scan.blocks.filter((block) => isConflict(block) && !isRetired(page, block.start));
}

/** The ids of the footnotes that a stretch of the page cites. */
export function idsCitedIn({ markers }: Scan, span: Span): Set<string> {
  return new Set(within(markers, span).map(({ id }) => id));
}

export function isTask({ scan }: ParsedPage, block: Block): boolean {
  return scan.tasks.some(({ boxAt }) => boxAt === block.textStart + 1);
}
