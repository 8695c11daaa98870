import { blocksNotIn, blockText } from '../../../markdown/prose.ts';
import { scan } from '../../../markdown/scan.ts';
import { splice } from '../../../markdown/splice.ts';
import type { Draft } from '../../draft.ts';
import { excerpt } from '../fault.ts';
import { type Check, type PageEdit, textOfBlock } from '../revision.ts';

/** Every block that a person wrote is still on the page, word for word. */
export const personsTextKept: Check = ({ path, before, after }, { draft }) =>
  blocksNotIn(before.text, draft.personsBlocks(path, before.text, before.scan), after.text, after.scan.blocks).map(
    (block) => ({
      check: 'persons-text',
      loss: `changes or removes hand-written text: ${excerpt(textOfBlock(before, block))}`,
      message: `A person wrote ${excerpt(textOfBlock(before, block), 400)}, and it must stay exactly as it is, with no marker added. Write beside it, use "append", or dispute it in a Conflict callout.`,
    }),
  );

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
