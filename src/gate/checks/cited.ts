import type { Draft } from '../../change/draft.ts';
import { isInference, withoutMarkers } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter/read.ts';
import { isTask, type ParsedPage } from '../../markdown/page.ts';
import { endsInColon, introductionOf, isLiteral, proseOf } from '../../markdown/prose.ts';
import { headingKey, sectionAt } from '../../markdown/sections.ts';
import { within } from '../../markdown/splice.ts';
import type { Block, Link } from '../../markdown/types.ts';
import { claimedNumbers } from '../../text/numbers/numbers.ts';
import { sentencesOf } from '../../text/sentences.ts';
import { excerpt } from '../fault.ts';
import { pagesMeant } from '../place.ts';
import { REFERENCE } from '../references/numbering.ts';
import { type Check, type Revision, textOfBlock } from '../revision.ts';

const FREE_SECTIONS = ['Goal', 'Plan', 'Open questions', 'Related'].map(headingKey);
const LONGEST_POINTER = 160;
const LONGEST_DEAD_POINTER = 30;
const LONGEST_LABEL = 40;
const LONGEST_LEAD_IN = 240;

/** Each new paragraph, list item and table row has a footnote marker, unless it makes no claim of its own. */
export const cited: Check = (revision, { draft }) => {
  const { type, hash } = readProperties(revision.after.text).properties;
  if (type === 'source' && hash) return [];
  return revision.added
    .filter((block) => !isCited(revision.after, block) && !isExempt(revision, block, draft))
    .map((block) => ({
      check: 'uncited',
      at: block,
      message: `${excerpt(textOfBlock(revision.after, block))} has no citation. ${
        isLiteral(block)
          ? 'Introduce it with a sentence that has one.'
          : 'Add the marker of a sentence that supports it, put it in a "> [!note] Inference" callout, or drop it.'
      }`,
    }));
};

function isCited({ scan }: ParsedPage, block: Block): boolean {
  // A reference that is left was refused, and is one fault already.
  return within(scan.markers, block).some(
    ({ id }) => REFERENCE.test(id) || scan.footnotes.some((footnote) => footnote.id === id),
  );
}

function isRetirement({ edit, after }: Revision, block: Block): boolean {
  return edit.retirements.has(textOfBlock(after, block));
}

function isExempt(revision: Revision, block: Block, draft: Draft): boolean {
  const { after } = revision;
  const { blocks, links } = after.scan;
  if (['heading', 'table-header', 'rule'].includes(block.kind) || isInference(block) || isRetirement(revision, block))
    return true;
  if (revision.edit.persons.some((own) => own.includes(textOfBlock(after, block)))) return true;
  if (FREE_SECTIONS.includes(headingKey(sectionAt(after.sections, block.start)?.name ?? ''))) return true;
  if (block.kind === 'item' && isTask(after, block)) return true;

  const index = blocks.indexOf(block);
  const prose = proseOf(after.text, after.scan, block).trim();

  if (isLiteral(block) || (prose === '\uFFFC' && within(links, block).length === 0)) {
    const leadIn = introductionOf(blocks, index);
    return leadIn !== undefined && isCited(after, leadIn);
  }
  if (block.kind !== 'paragraph' && block.kind !== 'item') return false;

  const isOneSentence = !/[.!?]\s+\p{Lu}\p{Ll}*\s.*\s.*\s|[。！？]./u.test(prose);
  const next = blocks[index + 1]?.kind;
  const leadsIn = endsInColon(withoutMarkers(textOfBlock(after, block))) && next !== undefined && next !== 'footnote';
  if (leadsIn && isOneSentence && prose.length <= LONGEST_LEAD_IN) return true;
  if (claimedNumbers(prose).length > 0) return false;

  const following = blocks[index + 1];
  const hasSubItems =
    block.kind === 'item' &&
    following?.kind === 'item' &&
    following.textStart - following.start > block.textStart - block.start + 1;
  const isLabel =
    prose.length <= LONGEST_LABEL &&
    (!/[.!?。]\**$/.test(prose) || (hasSubItems && /^\*\*[^*]+\*\*$/.test(prose))) &&
    (hasSubItems || (/^(\*\*|__).*\1$/.test(prose) && next !== undefined && next !== 'footnote'));
  const leadsSomewhere = ({ target }: Link): boolean =>
    target === '@source' ||
    Boolean(draft.resolver.resolve(target, revision.path)) ||
    pagesMeant(draft, target).length > 0;
  const own = within(links, block);
  // A link to nothing will be plain text, which is harmless only if there is little else.
  const points = own.some(leadsSomewhere)
    ? prose.length <= LONGEST_POINTER
    : own.length > 0 && prose.length <= LONGEST_DEAD_POINTER;
  return isLabel || (points && sentencesOf(prose).every((sentence) => sentence.includes('\uFFFC')));
}
