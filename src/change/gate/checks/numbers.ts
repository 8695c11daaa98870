import { isInference } from '../../../markdown/citation.ts';
import { claimedNumbers, numbersIn } from '../../../markdown/numbers.ts';
import { proseOf } from '../../../markdown/prose.ts';
import { within } from '../../../markdown/splice.ts';
import type { Block } from '../../../markdown/types.ts';
import { excerpt } from '../fault.ts';
import { type Check, type Revision, textOfBlock } from '../revision.ts';
import { isRetirement } from './cited.ts';

/** A number in a new cited block is in a quote that the block cites, or in a source's name or date. */
export const numbersQuoted: Check = (revision, { source, given = '' }) => {
  const { after, added } = revision;
  const ofSource = source ? `${source.path} ; ${source.title} ; ${source.date ?? ''}` : '';
  return added.flatMap((block) => {
    const ids = new Set(within(after.scan.markers, block).map(({ id }) => id));
    if (ids.size === 0 || isInference(block) || isRetirement(revision, block) || isTask(revision, block)) return [];
    const cited = after.scan.footnotes.filter(({ id }) => ids.has(id));
    const evidence = cited.map((footnote) => {
      const citation = after.citations.find((other) => other.footnote === footnote);
      const date = citation && /\d{4}(-\d\d){0,2}$/.exec(citation.details)?.[0];
      return citation
        ? `${citation.quote} ; ${citation.link.target} ; ${citation.link.label ?? ''} ; ${date ?? ''}`
        : footnote.text;
    });
    const isGiven = numbersIn([...evidence, ofSource, given].join(' ; '));
    const missing = claimedNumbers(proseOf(after.text, after.scan, block)).filter((number) => !isGiven(number));
    if (missing.length === 0) return [];
    const message = `${missing.join(', ')} in ${excerpt(textOfBlock(after, block))} is in none of the quotes that it cites. Cite a quote that gives the number, correct it, or move a figure that you worked out to an Inference callout.`;
    return [{ check: 'number', at: block, message }];
  });
};

function isTask({ after }: Revision, block: Block): boolean {
  return after.scan.tasks.some(({ boxAt }) => boxAt === block.textStart + 1);
}
