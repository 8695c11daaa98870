import { firstMatches } from '../../collections.ts';
import { markersIn } from '../../markdown/citation.ts';
import { blocksUnder, withListsRenumbered } from '../../markdown/lists.ts';
import { idsCitedIn, isRetired, type ParsedPage, parsePage } from '../../markdown/page.ts';
import {
  blocksTouched,
  claimSpans,
  findPassage,
  isInCode,
  isSamePassage,
  wholePassage,
  withPassageReplaced,
  withWholeLinks,
} from '../../markdown/passages.ts';
import { sectionAt } from '../../markdown/sections.ts';
import { splice } from '../../markdown/splice.ts';
import type { Block } from '../../markdown/types.ts';
import type { Span } from '../../text/lines.ts';
import { clip, oneLine } from '../../text/plain.ts';
import { splitSentences } from '../../text/sentences.ts';
import { likest } from '../../text/similarity.ts';
import type { EditOf } from '../changeset.ts';
import { FIXED_MARKS } from '../content.ts';
import { excerpt } from '../fault.ts';
import { citedText, type EditProblem, type EditTarget } from './target.ts';

export function replacePassage(target: EditTarget, written: EditOf<'replace'>): EditProblem {
  const page = parsePage(target.page.text);
  const edit = withLinksCompleted(page, written);
  const found = passageMeant(page, edit.old);
  if (typeof found === 'string') return found;
  if (isInCode(page.scan, found)) {
    target.page.text = withCodeReplaced(target, page, found, edit.text);
    return undefined;
  }
  const content = citedText(target, edit.text);
  const whole = wholePassage(page, found);
  const span = !content && isSamePassage(page.text, found, whole) ? whole : found;
  const problem = splitBlocks(page, span) ?? (content ? undefined : strandedItems(page, span));
  if (!problem) target.page.text = withListsRenumbered(page.text, withPassageReplaced(page, span, content));
  return problem;
}

/** The last words before a marker may be the end of a link. If the new text keeps that piece, both get the rest of the link. */
function withLinksCompleted(page: ParsedPage, edit: EditOf<'replace'>): EditOf<'replace'> {
  const [cut, another] =
    findPassage(page, edit.old).length > 0 ? [] : findPassage(page, edit.old, { mayCutLinks: true });
  if (!cut || another) return edit;
  const { start, end } = withWholeLinks(page.scan, cut);
  const [head, tail] = [page.text.slice(start, cut.start), page.text.slice(cut.end, end)];
  const text = head + edit.text.trim() + tail;
  const linkAt = (isCut: (link: Span) => boolean): string => {
    const link = page.scan.links.find(isCut);
    return link ? page.text.slice(link.start, link.end) : '';
  };
  const isKept =
    (!head || text.startsWith(linkAt((link) => link.start === start))) &&
    (!tail || text.endsWith(linkAt((link) => link.end === end)));
  return isKept ? { ...edit, old: page.text.slice(start, end), text } : edit;
}

/** Code holds no markers, so those of its new text, and any in `more`, go on the sentence that introduces it. */
export function withCodeReplaced(target: EditTarget, page: ParsedPage, span: Span, written: string, more = ''): string {
  const [, code = '', trailing = ''] =
    /^(.*?)((?:\[\^[^\]\s]+\])*)$/s.exec(written.replace(/\r\n?/g, '\n').trim()) ?? [];
  const leadIn = leadInOf(page, span);
  const cited = new Set([...(leadIn ? idsCitedIn(page.scan, leadIn) : [])].map((id) => `[^${id}]`));
  const markers = markersIn(citedText(target, `x${trailing}`) + more).filter((marker) => !cited.has(marker));
  const text = withPassageReplaced(page, span, code);
  return leadIn ? splice(text, [{ start: leadIn.end, end: leadIn.end, text: markers.join('') }]) : text;
}

export function leadInOf({ scan }: ParsedPage, code: Span): Block | undefined {
  const block = scan.blocks.findLast(({ kind, end }) => end <= code.start && kind !== 'code');
  return block?.kind === 'paragraph' || block?.kind === 'item' ? block : undefined;
}

/** The one place that an edit's `old` means, or what would have matched. */
export function passageMeant(page: ParsedPage, written: string): Span | string {
  const { text, scan, sections } = page;
  const old = written.replace(FIXED_MARKS, '').trim();
  if (!old) return '"old" is empty. Give a passage that the page has once.';
  const all = findPassage(page, old);
  const isHeading = (span: Span): boolean =>
    sections.some(({ heading }) => heading && heading.start < span.end && span.start < heading.end);
  const found = firstMatches(all, [
    (span) => !isHeading(span) && !isRetired(page, span.start),
    (span) => !isHeading(span),
  ]);
  const [only, another] = found;
  if (only && !another) return only;

  const shown = ({ start, end }: Span): string => `“${clip(oneLine(text.slice(start, end)), 400)}”`;
  const said = `"old" (“${clip(oneLine(old), 100)}”)`;
  if (another) {
    const places = found
      .slice(0, 4)
      .map((span) => `${shown(wholePassage(page, span))} in ${sectionAt(sections, span.start)?.name || 'the lead'}`);
    return `${said} occurs ${found.length} times: ${places.join('; ')}. Give enough of one to tell it from the others.`;
  }
  if (all.length > 0)
    return `${said} takes in a section's heading. Give text from under it, or rename the section with "move".`;
  const [cut] = findPassage(page, old, { mayCutLinks: true });
  if (cut) return `${said} starts or ends inside a link. Give the link whole: ${shown(withWholeLinks(scan, cut))}.`;
  const claims = scan.blocks.filter(({ kind }) => kind !== 'footnote').flatMap((block) => claimSpans(text, block));
  const nearest = splitSentences(old)
    .slice(0, 3)
    .flatMap((sentence) => likest(sentence, claims, ({ start, end }) => text.slice(start, end)) ?? []);
  const help =
    nearest.length > 0
      ? `The nearest is ${[...new Set(nearest)].map(shown).join(', then ')}. Copy it exactly.`
      : 'Nothing there is like it.';
  return `${said} is not on the page. ${help}`;
}

/** Items whose parent goes would fall under another, and say something else there. */
export function strandedItems({ text, scan }: ParsedPage, span: Span): EditProblem {
  const gone = blocksTouched(scan, span).filter(({ textStart, end }) => span.start <= textStart && end <= span.end);
  const left = gone.flatMap((item) => blocksUnder(text, scan.blocks, item)).find(({ start }) => start >= span.end);
  return (
    left &&
    `The item has others under it, such as ${excerpt(text.slice(left.textStart, left.end), 80)}. Put them in "old" too, or give the item new text.`
  );
}

/** What is left of two rows or items would be joined into one. */
export function splitBlocks(page: ParsedPage, span: Span): EditProblem {
  const blocks = blocksTouched(page.scan, span);
  const whole = wholePassage(page, span);
  if (blocks.length < 2 || blocks.every(({ kind }) => kind === 'paragraph') || isSamePassage(page.text, span, whole))
    return undefined;
  return `"old" starts or ends in the middle of one of several rows or items. Give them whole: “${clip(page.text.slice(whole.start, whole.end), 600)}”.`;
}
