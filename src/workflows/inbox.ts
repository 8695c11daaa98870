import { WikiError } from '../errors.ts';
import { oneLine } from '../markdown/plain.ts';
import { scan } from '../markdown/scan.ts';
import { clip } from '../markdown/summary.ts';
import type { Span } from '../markdown/types.ts';
import { readNote } from '../vault/files.ts';
import { linkKey } from '../vault/names.ts';
import type { Vault } from '../vault/vault.ts';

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
  const ways = [
    ideas.filter(({ number }) => String(number) === key),
    ideas.filter(({ text }) => linkKey(text) === key).slice(0, 1),
    /^\d*$/.test(key) ? [] : ideas.filter(({ text }) => linkKey(text).includes(key)),
  ];
  const [idea, ...others] = ways.find((found) => found.length > 0) ?? [];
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
