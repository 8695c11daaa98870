import type { ParsedPage } from '../../markdown/page.ts';
import { claimSpans } from '../../markdown/passages.ts';
import { isSuperseded, type Section } from '../../markdown/sections.ts';
import { tokensIn } from '../../model/budget.ts';
import { passagesOf, type Topic } from '../../search/relevance.ts';
import type { Span } from '../../text/lines.ts';

const PIECE_CHARACTERS = 1200;
/** A part that is so much further from the topic than the nearest is left out, even if there is room. */
const SHARE_OF_BEST = 0.15;

/** A section, or some blocks of one that is too long to show whole. */
export interface PagePart extends Span {
  section: Section;
  isWhole: boolean;
}

export function wholePart(section: Section): PagePart {
  return { section, start: section.start, end: section.end, isWhole: true };
}

/** The parts of a page in the order in which they deserve room: the lead, and then those nearest the topic. */
export function nearestParts({ text, sections }: ParsedPage, name: string, topic: Topic, tokens: number): PagePart[] {
  const parts = sections
    .filter(({ blocks }) => blocks.length > 0)
    .flatMap((section) =>
      tokensIn(text.slice(section.start, section.end)) <= tokens / 2
        ? [wholePart(section)]
        : piecesOfSection(text, section),
    );
  const worth = ({ section, start, end }: PagePart): number => {
    if (start === sections[0]?.start) return Infinity;
    return (
      topic.bearingOn(passagesOf(`${name} ${section.name}`, text.slice(start, end))) * (isSuperseded(section) ? 0.2 : 1)
    );
  };
  const ranked = parts.map((part) => ({ part, worth: worth(part) })).sort((a, b) => b.worth - a.worth);
  const best = ranked.find((each) => each.worth < Infinity)?.worth ?? 0;
  return ranked.filter((each) => each.worth >= best * SHARE_OF_BEST).map(({ part }) => part);
}

function piecesOfSection(text: string, section: Section): PagePart[] {
  const pieces: PagePart[] = [];
  const spans = section.blocks.flatMap((block) => {
    const sentences = block.end - block.start > PIECE_CHARACTERS ? claimSpans(text, block) : [block];
    return block.kind === 'footnote'
      ? []
      : sentences.map(({ start, end }, at) => ({ start: at > 0 ? start : block.start, end }));
  });
  for (const { start, end } of spans) {
    const last = pieces.at(-1);
    if (last && end - last.start <= PIECE_CHARACTERS) last.end = end;
    else pieces.push({ section, start, end, isWhole: false });
  }
  return pieces;
}
