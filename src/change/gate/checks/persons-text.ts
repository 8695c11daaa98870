import { blocksNotIn } from '../../../markdown/prose.ts';
import { excerpt } from '../fault.ts';
import { type Check, textOfBlock } from '../revision.ts';

/** Every block that a person wrote is still on the page, word for word. */
export const personsTextKept: Check = ({ path, before, after }, { draft }) =>
  blocksNotIn(before.text, draft.personsBlocks(path, before.text, before.scan), after.text, after.scan.blocks).map(
    (block) => ({
      check: 'persons-text',
      loss: `changes or removes hand-written text: ${excerpt(textOfBlock(before, block))}`,
      message: `A person wrote ${excerpt(textOfBlock(before, block), 400)}, and it must stay exactly as it is, with no marker added. Write beside it, use "append", or dispute it in a Conflict callout.`,
    }),
  );
