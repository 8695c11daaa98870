import { oneLine } from '../markdown/plain.ts';
import { scan } from '../markdown/scan.ts';
import type { Span } from '../markdown/types.ts';

/** A top-level bullet of the inbox. The span takes in its sub-bullets and later paragraphs. */
export interface Idea extends Span {
  /** From 1. */
  number: number;
  /** The bullet's own words, on one line. */
  text: string;
  /** All of it, as written. */
  markdown: string;
}

export function ideasIn(inbox: string): Idea[] {
  const ideas: Idea[] = [];
  let open: { idea: Idea; indent: number } | undefined;
  for (const { kind, start, textStart, end } of scan(inbox).blocks) {
    const indent = (/^[ \t]*/.exec(inbox.slice(start, end))?.[0] ?? '').replaceAll('\t', '    ').length;
    if (open && indent >= open.indent + 2) open.idea.end = end;
    else if (kind === 'item') {
      const text = oneLine(inbox.slice(textStart, end)).replace(/^\[ \]( |$)/, '');
      open = { idea: { number: 0, start, end, text, markdown: '' }, indent };
      // An empty bullet is where the cursor was left, and a ticked one is dealt with.
      if (text && !/^\[[xX-]\] /.test(text)) ideas.push(open.idea);
    } else open = undefined;
  }
  return ideas.map((idea, index) => ({
    ...idea,
    number: index + 1,
    markdown: inbox.slice(idea.start, idea.end).replaceAll('\r', ''),
  }));
}
