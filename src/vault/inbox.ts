import { firstMatches } from '../collections.ts';
import { WikiError } from '../errors.ts';
import { scan } from '../markdown/scan/scan.ts';
import type { Span } from '../text/lines.ts';
import { clip, oneLine } from '../text/plain.ts';
import { readNote } from './files.ts';
import { linkKey } from './names.ts';
import type { Vault } from './vault.ts';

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

export function inboxOf({ root, layout }: Vault): Idea[] {
  return ideasIn(readNote(root, layout.inbox) ?? '');
}

export function requireIdeas(vault: Vault): Idea[] {
  const ideas = inboxOf(vault);
  if (ideas.length === 0)
    throw new WikiError('empty-inbox', 'The inbox is empty.', 'Add an idea with `wiki capture "…"`.');
  return ideas;
}

/** The idea with this number, or these words. */
export function pickIdea(ideas: Idea[], name: string): Idea {
  const key = linkKey(name.trim());
  const [idea, ...others] = firstMatches(ideas, [
    ({ number }) => String(number) === key,
    // Of two with the very same words, the first will do.
    (each) => each === ideas.find(({ text }) => linkKey(text) === key),
    ({ text }) => !/^\d*$/.test(key) && linkKey(text).includes(key),
  ]);
  if (idea && others.length === 0) return idea;
  const list = (idea ? [idea, ...others] : ideas)
    .slice(0, 15)
    .map(({ number, text }) => `\n  ${number}. ${clip(text, 90)}`)
    .join('');
  throw new WikiError(
    idea ? 'ambiguous-idea' : 'unknown-idea',
    idea ? `"${name}" matches ${others.length + 1} ideas.` : `No idea in the inbox matches "${name}".`,
    `Give its number:${list}`,
  );
}
