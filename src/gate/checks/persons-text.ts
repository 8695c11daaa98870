import type { Draft } from '../../change/draft.ts';
import { groupBy } from '../../collections.ts';
import type { ParsedPage } from '../../markdown/page.ts';
import { blockText } from '../../markdown/prose.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { headingKey, sectionAt } from '../../markdown/sections.ts';
import { splice } from '../../markdown/splice.ts';
import type { Block } from '../../markdown/types.ts';
import { excerpt } from '../fault.ts';
import { type Check, type PageEdit, textOfBlock } from '../revision.ts';

/** Every block that a person wrote is still in its section, in its order, word for word. */
export const personsTextKept: Check = ({ path, before, after, edit }, { draft }) => {
  const persons = draft.personsBlocks(path, before.text, before.scan);
  const places = groupBy(persons.length > 0 ? after.scan.blocks : [], (block) => identityOf(after, block, edit.ticked));
  const reached = new Map<string, number>();
  const lost = persons.filter((block) => {
    const section = sectionOf(before, block);
    const found = places.get(identityOf(before, block))?.find(({ start }) => start > (reached.get(section) ?? -1));
    if (found) reached.set(section, found.start);
    return !found;
  });
  return lost.map((block) => ({
    check: 'persons-text',
    loss: `changes or removes hand-written text: ${excerpt(textOfBlock(before, block))}`,
    message: `A person wrote ${excerpt(textOfBlock(before, block), 400)}, and it must stay exactly as it is and where it is, with no marker added. Write beside it, use "append", or dispute it in a Conflict callout.`,
  }));
};

function sectionOf({ sections }: ParsedPage, block: Block): string {
  return headingKey(sectionAt(sections, block.start)?.name ?? '');
}

/** A step that became a bullet, or a sub-point that became a point, no longer says the same. */
function identityOf(page: ParsedPage, block: Block, ticked?: PageEdit['ticked']): string {
  const words = blockText(page.text, block);
  const marker = block.kind === 'item' ? page.text.slice(block.start, block.textStart) : '';
  return [sectionOf(page, block), /^\s/.test(marker), /\d/.test(marker), ticked?.get(words) ?? words].join('\n');
}

/** A person's block that the model repeated with other spacing or line breaks gets its own back, which costs no repair. */
export function withPersonsSpacing(draft: Draft, { path, before, text, rewritten }: PageEdit): string {
  if (rewritten.size === 0) return text;
  const originals = new Map<string, string[]>();
  for (const block of draft.personsBlocks(path, before, scan(before))) {
    const key = blockText(before, block);
    originals.set(key, [...(originals.get(key) ?? []), before.slice(block.textStart, block.end)]);
  }
  const restored = scan(text).blocks.flatMap((block) => {
    const original = originals.get(blockText(text, block))?.shift();
    return original === undefined ? [] : [{ start: block.textStart, end: block.end, text: original }];
  });
  return splice(text, restored);
}
