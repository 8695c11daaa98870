// Each reader takes a piece of a note and the `offset` at which that piece starts.

import type { Span } from '../../text/lines.ts';
import type { Link } from '../types.ts';
import { matchAt } from './state.ts';

/** Link syntax that ends at `end` in the piece. It has no `link` if it leads out of the vault, or nowhere. */
export interface ParsedLink {
  end: number;
  link: Link | undefined;
}

/** A destination without its `<>`, and the index just past it. */
interface Destination extends Span {
  after: number;
}

/** CommonMark allows a limit, which keeps a run of `[a](` linear. */
const MAX_PARENTHESES = 32;
const WIKILINK_STOP = /\[\[|\]\]|\n/g;
const DEFINITION_LABEL = /^\[(?!\^)((?:[^\\[\]]|\\.){1,999})\]:[ \t]*(?!\[\[)/;
const SPACE = /[ \t]*(?:\r?\n[ \t>]*)?/y;
const EXTERNAL = /^(?:[a-z][a-z\d+.-]*:|\/\/)/i;
const URL = /^[a-z][a-z\d+.-]*:\/\//i;
const PUNCTUATION = /[!-/:-@[-`{-~]/;
const ESCAPE = new RegExp(String.raw`\\(${PUNCTUATION.source})`, 'g');

/** Reads `[[target#fragment|label]]`, where `at` is the first bracket. */
export function wikilinkAt(text: string, at: number, offset: number, embed: boolean): ParsedLink | undefined {
  const stop = matchAt(WIKILINK_STOP, text, at + 1);
  if (stop?.[0] !== ']]') return undefined;
  const inner = text.slice(at + 2, stop.index);
  const pipe = inner.indexOf('|');
  const path = pipe === -1 ? inner : inner.slice(0, inner[pipe - 1] === '\\' ? pipe - 1 : pipe);
  if (path.trim() === '') return undefined;
  const end = stop.index + 2;
  const hash = path.indexOf('#');
  const file = hash === -1 ? path : path.slice(0, hash);
  const target = file.trim();
  if (URL.test(target)) return { end, link: undefined };
  const targetStart = offset + at + 2 + file.indexOf(target);
  const link: Link = {
    start: offset + (embed ? at - 1 : at),
    end: offset + end,
    style: 'wiki',
    embed,
    target,
    targetSpan: { start: targetStart, end: targetStart + target.length },
    fragment: hash === -1 ? '' : path.slice(hash + 1).trim(),
    inTable: false,
  };
  if (pipe !== -1) link.label = inner.slice(pipe + 1).trim();
  return { end, link };
}

/** Reads `[label](destination "title")`, from its `[` or `!` at `start`, where the label's `]` is at `labelEnd`. */
export function inlineLink(text: string, start: number, labelEnd: number, offset: number): ParsedLink | undefined {
  const destination = destinationAt(text, skipSpace(text, labelEnd + 2));
  if (!destination) return undefined;
  const closeAt = skipTitle(text, destination.after);
  if (text[closeAt] !== ')') return undefined;
  const label = text.slice(text[start] === '!' ? start + 2 : start + 1, labelEnd);
  return { end: closeAt + 1, link: markdownLink(text, { start, end: closeAt + 1 }, destination, label, offset) };
}

/** Reads a line that is `[label]: destination "title"`. */
export function linkDefinition(line: string, offset: number): ParsedLink | undefined {
  const opening = DEFINITION_LABEL.exec(line);
  const label = opening?.[1];
  if (!opening || !label?.trim()) return undefined;
  const destination = destinationAt(line, opening[0].length);
  if (!destination || destination.after === opening[0].length) return undefined;
  if (skipTitle(line, destination.after) < line.length) return undefined;
  const end = line.trimEnd().length;
  return { end, link: markdownLink(line, { start: 0, end }, destination, label, offset) };
}

function markdownLink(text: string, span: Span, destination: Span, label: string, offset: number): Link | undefined {
  const written = text.slice(destination.start, destination.end);
  if (written.trim() === '' || EXTERNAL.test(written.trimStart())) return undefined;
  const hash = written.indexOf('#');
  const file = hash === -1 ? written : written.slice(0, written[hash - 1] === '\\' ? hash - 1 : hash);
  return {
    start: offset + span.start,
    end: offset + span.end,
    style: 'markdown',
    embed: text[span.start] === '!',
    target: decode(file).trim(),
    targetSpan: { start: offset + destination.start, end: offset + destination.start + file.length },
    fragment: hash === -1 ? '' : decode(written.slice(hash + 1)).trim(),
    label,
    inTable: false,
  };
}

function decode(written: string): string {
  return written
    .replaceAll('&amp;', '&')
    .replace(ESCAPE, '$1')
    .replace(/(?:%[\da-f]{2}){1,1024}/gi, (encoded) => {
      try {
        return decodeURIComponent(encoded);
      } catch {
        // Not UTF-8, so the percent sign is part of the name.
        return encoded;
      }
    });
}

function skipSpace(text: string, at: number): number {
  return at + (matchAt(SPACE, text, at)?.[0].length ?? 0);
}

function isEscape(text: string, at: number): boolean {
  return text[at] === '\\' && PUNCTUATION.test(text.charAt(at + 1));
}

function destinationAt(text: string, start: number): Destination | undefined {
  if (text[start] === '<') {
    const end = findUnescaped(text, start + 1, '<>\n');
    return text[end] === '>' ? { start: start + 1, end, after: end + 1 } : undefined;
  }
  let depth = 0;
  let end = start;
  for (; end < text.length && text.charCodeAt(end) > 32; end++) {
    const character = text[end];
    if (character === ')') {
      if (depth === 0) break;
      depth--;
    } else if (character === '(' && ++depth > MAX_PARENTHESES) return undefined;
    else if (isEscape(text, end)) end++;
  }
  return depth === 0 ? { start, end, after: end } : undefined;
}

/** Skips the white space after a destination, and a title if there is one. */
function skipTitle(text: string, after: number): number {
  const at = skipSpace(text, after);
  const opening = text[at];
  if (at === after || (opening !== '"' && opening !== "'" && opening !== '(')) return at;
  const end = findUnescaped(text, at + 1, opening === '(' ? '()' : opening);
  return text[end] === (opening === '(' ? ')' : opening) ? skipSpace(text, end + 1) : at;
}

function findUnescaped(text: string, start: number, characters: string): number {
  let at = start;
  while (at < text.length && !characters.includes(text.charAt(at))) at += isEscape(text, at) ? 2 : 1;
  return at;
}
