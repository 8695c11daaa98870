import { generatedSpan } from '../change/index-file.ts';

import { lineFinder } from '../markdown/lines.ts';
import { readNote } from '../vault/files.ts';
import type { Vault } from '../vault/vault.ts';
import { entryOf, unreadFacts } from './facts.ts';
import type { Facts } from './note.ts';

export interface IndexNote {
  /** Of the user's part alone. */
  facts: Facts;
  /** The part that code writes, markers included, and the line at which it starts. */
  generated?: { lines: string[]; line: number };
}

/** The index changes with most runs, so it is not cached. Its generated part, which may be huge, is never parsed. */
export function readIndex({ root, layout: { index: path } }: Vault): IndexNote | undefined {
  let text: string | undefined;
  try {
    text = readNote(root, path);
  } catch (error) {
    return { facts: unreadFacts(path, error) };
  }
  if (text === undefined) return undefined;
  const factsOf = (own: string): Facts => entryOf({ path, kind: 'special' }, Buffer.from(own)).facts;
  const span = generatedSpan(text);
  if (!span) return { facts: factsOf(text) };
  const [head, lines] = [text.slice(0, span.start), text.slice(span.start, span.end).split(/\r?\n/)];
  const facts = factsOf(head + '\n'.repeat(lines.length - 1) + text.slice(span.end));
  for (const line of lines) if (line[0] === '#') facts.anchors?.push(line.replace(/^#+ /, ''));
  return { facts, generated: { lines, line: lineFinder(head)(head.length) } };
}
