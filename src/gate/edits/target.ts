import { type Citation, citationsOf, withoutFootnotes } from '../../markdown/citation.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { tidyContent } from '../content.ts';
import type { Footnoter } from '../footnotes.ts';
import type { PageFinder } from '../pages.ts';
import type { GateContext, PageEdit } from '../revision.ts';

/** What every edit of a page's text works with. */
export interface EditTarget {
  context: GateContext;
  finder: PageFinder;
  footnoter: Footnoter;
  page: PageEdit;
}

/** Why an edit cannot be made, or nothing if it was made. */
export type EditProblem = string | undefined;

/** A model's text, mended where code can, and with the page's footnote numbers. */
export function citedText({ page, footnoter }: EditTarget, written: string, section = ''): string {
  return footnoter.cite(page, withoutFootnotes(tidyContent(written, section, page.before)));
}

/** The footnotes that a piece of the page's text cites, be they old or new. */
export function citationsIn(page: PageEdit, text: string): Citation[] {
  const lines = `${page.before}\n\n${[...page.footnotes.values()].join('\n')}`;
  return citationsOf(lines, scan(lines)).filter(({ footnote }) => text.includes(`[^${footnote.id}]`));
}
