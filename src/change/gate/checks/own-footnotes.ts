import { within } from '../../../markdown/splice.ts';
import { excerpt } from '../fault.ts';
import { type Check, textOfBlock } from '../revision.ts';

/** Only code writes footnotes. One that a model wrote, in any of markdown's forms, would pass for a checked quotation. */
export const noOwnFootnotes: Check = ({ before, after, added, edit }) => {
  const { text, scan } = after;
  const opensLine = (offset: number): boolean =>
    /^(?:[\s>]|[-*+] |\d+[.)] )*$/.test(text.slice(text.lastIndexOf('\n', offset) + 1, offset));
  const isInCode = (offset: number): boolean => scan.literals.some(({ start, end }) => start <= offset && offset < end);
  const nested = added.filter(
    (block) =>
      within(scan.markers, block).some(({ start, end }) => text[end] === ':' && opensLine(start)) ||
      [...text.slice(block.start, block.end).matchAll(/(?<![\\[])\^\[/g)].some(
        ({ index }) => !isInCode(block.start + index),
      ),
  );
  // Mending a link can leave a line that reads as a definition.
  const known = new Set(
    [...before.scan.footnotes.map(({ start, end }) => before.text.slice(start, end)), ...edit.footnotes.values()].map(
      firstLine,
    ),
  );
  const forged = scan.blocks.filter(
    ({ kind, start, end }) => kind === 'footnote' && !known.has(firstLine(text.slice(start, end))),
  );
  return [...nested, ...forged].map((block) => ({
    check: 'format',
    at: block,
    message: `${excerpt(textOfBlock(after, block), 60)} defines a footnote. Put quotations in "quotes": code writes the definitions.`,
  }));
};

function firstLine(definition: string): string {
  return definition.trim().split(/\r?\n/, 1)[0]?.trim() ?? '';
}
