import { lineEnd, lineStart, type Span } from '../text/lines.ts';
import { readProperties } from './frontmatter/read.ts';
import type { Properties } from './frontmatter/values.ts';
import { scan } from './scan/scan.ts';
import { firstFrom, splice } from './splice.ts';
import type { Scan } from './types.ts';

/** A note's body as a reader gets it: without `%% comments %%` and `<!-- comments -->`. */
export function withoutComments(body: string): string {
  if (!body.includes('%%') && !body.includes('<!--')) return body;
  const { literals } = scan(body, { frontmatter: false });
  const inCode = (at: number): boolean => {
    const literal = literals[firstFrom(literals, at + 1) - 1];
    return literal !== undefined && at < literal.end && !body.startsWith('<!--', literal.start);
  };
  const comments: Span[] = [];
  const neverClosed = new Set<string>();
  const opening = /(?<!\\)(?:%%|<!--)/g;
  for (let match = opening.exec(body); match; match = opening.exec(body)) {
    const start = match.index;
    if (inCode(start)) continue;
    const closing = match[0] === '%%' ? '%%' : '-->';
    const closeAt = neverClosed.has(closing) ? -1 : body.indexOf(closing, start + 2);
    const startsLine = /(^|\n)[ \t]*$/.test(body.slice(Math.max(0, start - 20), start));
    if (closeAt === -1) neverClosed.add(closing);
    // One that starts a line and is never closed hides the rest. In a sentence it is more likely a slip.
    if (closeAt === -1 && !startsLine) continue;
    const end = closeAt === -1 ? body.length : closeAt + closing.length;
    const fillsLines = startsLine && !body.slice(end, lineEnd(body, end)).trim();
    const comment = fillsLines
      ? { start: Math.max(lineStart(body, start), comments.at(-1)?.end ?? 0), end: lineEnd(body, end) + 1 }
      : { start, end };
    comments.push(comment);
    opening.lastIndex = comment.end;
  }
  return splice(
    body,
    comments.map((comment) => ({ ...comment, text: '' })),
  );
}

/** The fields of an `<!-- agent-context … -->` comment: `key: value` lines, or `key=value` pairs. */
export function agentContext(text: string, { literals }: Scan): Properties {
  const fields: Properties = {};
  if (!text.includes('agent-context')) return fields;
  for (const { start, end } of literals) {
    const opening = /^\s*<!--\s*agent-context\b:?/.exec(text.slice(start, start + 80));
    if (!opening) continue;
    const body = text.slice(start + opening[0].length, end).replace(/-->.*$/s, '');
    const { properties, error } = readProperties(`---\n${body.replace(/^ +(?=\S)/, '').trimEnd()}\n---\n`);
    Object.assign(fields, error ? loosePairs(body) : properties);
  }
  return fields;
}

function loosePairs(body: string): Properties {
  const pairs = body.matchAll(/(?<![\w-])([\w-]+)(?:=("[^"\n]*"|[^\s;|]+)|: +([^\n;|]*))/g);
  return Object.fromEntries(
    [...pairs].map(([, key, word, rest]) => [key, (word ?? rest ?? '').trim().replace(/^"|"$/g, '')]),
  );
}
