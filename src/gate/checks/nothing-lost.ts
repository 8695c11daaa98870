import type { Citation } from '../../markdown/citation.ts';
import { idsCitedIn, type ParsedPage } from '../../markdown/page.ts';
import { blocksNotIn, proseOf } from '../../markdown/prose.ts';
import { sectionsNamed } from '../../markdown/sections.ts';
import { within } from '../../markdown/splice.ts';
import type { Footnote } from '../../markdown/types.ts';
import { claimedNumbers, numbersIn } from '../../text/numbers/numbers.ts';
import { foldQuote } from '../../text/quotes.ts';
import { sectionHash, sectionKey } from '../base.ts';
import { excerpt } from '../fault.ts';
import type { Check, GateContext, Revision } from '../revision.ts';

/** The footnotes that the page cited, and no longer does. */
export function uncitedFootnotes({ before, after }: Revision): Footnote[] {
  const cites = ({ scan }: ParsedPage, id: string): boolean => scan.markers.some((marker) => marker.id === id);
  return before.scan.footnotes.filter(({ id }) => cites(before, id) && !cites(after, id));
}

/** The pages of this changeset that cite a footnote's quotation, or a longer one that holds it. */
function homesOf({ link, quote }: Citation, from: Revision, { draft }: GateContext, all: Revision[]): Revision[] {
  const source = draft.resolver.resolve(link.target, from.path);
  const words = foldQuote(quote).replace(/[.,;:]+$/, '');
  return all.filter(({ path, after, added }) => {
    const newlyCited = new Set(added.flatMap((block) => within(after.scan.markers, block)).map(({ id }) => id));
    return after.citations.some(
      (other) =>
        newlyCited.has(other.footnote.id) &&
        draft.resolver.resolve(other.link.target, path) === source &&
        foldQuote(other.quote).includes(words),
    );
  });
}

/** Every footnote that the page had is still cited, is retired, or has moved to another page of the changeset. */
export const keptCitations: Check = (revision, context, all) =>
  uncitedFootnotes(revision).flatMap((footnote) => {
    const citation = revision.before.citations.find((other) => other.footnote === footnote);
    if (citation && homesOf(citation, revision, context, all).length > 0) return [];
    const message = `Footnote [^${footnote.id}] (${excerpt(citation?.quote ?? footnote.text)}) is no longer cited. Keep its fact with that marker, "move" it, or "supersede" it if it no longer holds.`;
    return [
      { check: 'lost-citation', message, loss: `drops the citation ${excerpt(citation?.quote ?? footnote.text)}` },
    ];
  });

/** A number that the page took from a footnote's quote stays for as long as that footnote does. */
export const keptNumbers: Check = (revision, context, all) => {
  const { before, after, edit } = revision;
  const proseOfPage = ({ text, scan }: ParsedPage): string =>
    scan.blocks
      .filter(({ kind }) => kind !== 'footnote')
      .map((block) => text.slice(block.textStart, block.end).replace(/\[\^[^\]\s]+\]/g, ' ; '))
      .join(' ; ');
  // A block that stands as it did has lost nothing.
  const changed = blocksNotIn(before.text, before.scan.blocks, after.text, after.scan.blocks);
  if (changed.length === 0) return [];
  const isStated = numbersIn(proseOfPage(after));
  const dropped = new Set(uncitedFootnotes(revision));
  const faults = new Map<string, string>();
  for (const block of changed) {
    const ids = idsCitedIn(before.scan, block);
    const lost =
      ids.size > 0
        ? claimedNumbers(proseOf(before.text, before.scan, block)).filter((number) => !isStated(number))
        : [];
    for (const number of lost) {
      const givers = before.citations.filter(({ footnote, quote }) => ids.has(footnote.id) && numbersIn(quote)(number));
      const isAccountedFor = givers.some((giver) => {
        if (edit.retired.has(giver.footnote.id)) return true;
        const homes = homesOf(giver, revision, context, all);
        // A footnote that is simply gone is the other check's to report.
        return (
          homes.some((home) => numbersIn(proseOfPage(home.after))(number)) ||
          (homes.length === 0 && dropped.has(giver.footnote))
        );
      });
      const [giver] = givers;
      if (giver && !isAccountedFor) {
        faults.set(
          number.written,
          `The figure ${number.written}, from footnote [^${giver.footnote.id}] (${excerpt(giver.quote)}), is gone. Keep it, or "supersede" its sentence if it no longer holds.`,
        );
      }
    }
  }
  return [...faults].map(([number, message]) => ({
    check: 'lost-number',
    message,
    loss: `drops the figure ${number}`,
  }));
};

/** `write` replaces only a section that the model was shown, and that has not changed since. */
export const rewroteOnlyWhatWasShown: Check = ({ path, edit, before }, { base }) => {
  if (!base) return [];
  return [...edit.rewritten].flatMap((name) => {
    const [section] = sectionsNamed(before.sections, name);
    const shown = base[path]?.[sectionKey(name)];
    const label = name ? `The section "${name}"` : 'The lead';
    if (!section)
      return shown
        ? [
            {
              check: 'not-shown',
              show: '*',
              message: `${label} has been removed or renamed since you saw it. Work from the page as it is now.`,
            },
          ]
        : [];
    if (shown ? shown.includes(sectionHash(before.text, section)) : section.blocks.length === 0) return [];
    const reason = shown ? 'has changed since you saw it' : 'has text that you were not shown';
    return [
      {
        check: 'not-shown',
        show: name,
        message: `${label} ${reason}. Write it again from its present text, or use "append".`,
      },
    ];
  });
};
