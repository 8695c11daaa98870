import type { Scan } from '../types.ts';
import { inlineLink, wikilinkAt } from './links.ts';
import { matchAt, type Scanner } from './state.ts';
import { HTML_TAG } from './syntax.ts';

/** The text of one paragraph, heading or cell. Each reader below takes an index in it and returns where to go on. */
interface Run {
  text: string;
  /** Where `text` starts in the note. */
  offset: number;
  found: Scan;
  inTable: boolean;
  /** The `[` that are not yet closed. */
  brackets: number[];
  /** Where the latest markdown link starts. Links do not nest, so no `[` before it can open one. */
  linkAt: number;
  escapedAt: number;
  /** The last run of backticks of each length, known once a search has reached the end. */
  lastTicks: Map<number, number> | undefined;
  commentsClose: boolean;
}

const SPECIAL = /[\\`$<[\]#^]/g;
const TICKS = /`+/g;
const MARKER = /\[\^([^\s[\]]+)\]/y;
const TAG_OR_AUTOLINK = new RegExp(String.raw`${HTML_TAG}|<[a-z][a-z\d+.-]{1,31}:[^\s<>]*>`, 'iy');
const TAG = /(?<=(?:^|\s)[*_~=]{0,3})#([\p{L}\p{M}\p{N}_/-]+)/uy;
const BLOCK_ID = /(?<=^|\s|\]\])\^([a-zA-Z\d-]+)[ \t]*(?=[\r\n]|$)/y;
const MATH_STOP = /[\\$`\n]/g;

/** Adds the links, markers, tags, block ids and literals between two offsets of the note. */
export function scanInline(scanner: Scanner, start: number, end: number, inTable = false): void {
  const text = scanner.text.slice(start, end);
  const run: Run = {
    text,
    offset: start,
    found: scanner.found,
    inTable,
    brackets: [],
    linkAt: -1,
    escapedAt: -2,
    lastTicks: undefined,
    commentsClose: true,
  };
  SPECIAL.lastIndex = 0;
  while (SPECIAL.test(text)) SPECIAL.lastIndex = read(run, SPECIAL.lastIndex - 1);
}

function read(run: Run, at: number): number {
  switch (run.text[at]) {
    case '[':
      return readOpening(run, at);
    case ']':
      return readClosing(run, at);
    case '`':
      return readCode(run, at);
    case '$':
      return readMath(run, at);
    case '<':
      return readHtml(run, at);
    case '#':
      return readTag(run, at);
    case '^':
      return readBlockId(run, at);
    default:
      run.escapedAt = at + 1;
      return at + 2;
  }
}

function followsBang(run: Run, at: number): boolean {
  return run.text[at - 1] === '!' && run.escapedAt !== at - 1;
}

function readOpening(run: Run, at: number): number {
  const { text, offset, found } = run;
  const wikilink = text[at + 1] === '[' ? wikilinkAt(text, at, offset, followsBang(run, at)) : undefined;
  if (wikilink) {
    if (wikilink.link) {
      wikilink.link.inTable = run.inTable;
      found.links.push(wikilink.link);
    }
    return wikilink.end;
  }
  const marker = text[at + 1] === '^' ? matchAt(MARKER, text, at) : null;
  if (marker) {
    found.markers.push({ start: offset + at, end: offset + at + marker[0].length, id: marker[1] ?? '' });
    return at + marker[0].length;
  }
  run.brackets.push(followsBang(run, at) ? at - 1 : at);
  return at + 1;
}

function readClosing(run: Run, at: number): number {
  const start = run.brackets.pop();
  if (start === undefined || run.text[at + 1] !== '(') return at + 1;
  const embed = run.text[start] === '!';
  const parsed = embed || start > run.linkAt ? inlineLink(run.text, start, at, run.offset) : undefined;
  if (!parsed) return at + 1;
  if (!embed) run.linkAt = start;
  if (parsed.link) {
    parsed.link.inTable = run.inTable;
    run.found.links.push(parsed.link);
  }
  return parsed.end;
}

function literal(run: Run, start: number, end: number): number {
  run.found.literals.push({ start: run.offset + start, end: run.offset + end });
  return end;
}

function readCode(run: Run, at: number): number {
  const { text } = run;
  let end = at + 1;
  while (text[end] === '`') end++;
  const length = end - at;
  if (run.lastTicks && (run.lastTicks.get(length) ?? -1) < end) return end;
  let seen: Map<number, number> | undefined;
  TICKS.lastIndex = end;
  for (let ticks = TICKS.exec(text); ticks; ticks = TICKS.exec(text)) {
    if (ticks[0].length === length) return literal(run, at, TICKS.lastIndex);
    seen ??= new Map();
    seen.set(ticks[0].length, ticks.index);
  }
  run.lastTicks = seen ?? new Map();
  return end;
}

/** Inline math touches both its `$`, stays on one line, and has no digit after it: `$5 and $10` is money. */
function readMath(run: Run, at: number): number {
  const { text } = run;
  if (text[at + 1] === '$') {
    const closeAt = text.indexOf('$$', at + 2);
    return closeAt === -1 ? at + 2 : literal(run, at, closeAt + 2);
  }
  let stop = matchAt(MATH_STOP, text, at + 1);
  while (stop?.[0] === '\\') stop = matchAt(MATH_STOP, text, stop.index + 2);
  if (stop?.[0] !== '$') return at + 1;
  const math = text.slice(at + 1, stop.index);
  const isPrice = /^\d/.test(math) && /\[[[^]|\]\(/.test(math);
  if (isPrice || math !== math.trim() || /\d/.test(text.charAt(stop.index + 1))) return at + 1;
  return literal(run, at, stop.index + 1);
}

function readHtml(run: Run, at: number): number {
  if (run.commentsClose && run.text.startsWith('<!--', at)) {
    const closeAt = run.text.indexOf('-->', at + 2);
    if (closeAt !== -1) return literal(run, at, closeAt + 3);
    run.commentsClose = false;
  }
  return at + (matchAt(TAG_OR_AUTOLINK, run.text, at)?.[0].length ?? 1);
}

function readTag(run: Run, at: number): number {
  const tag = matchAt(TAG, run.text, at)?.[1];
  if (tag && /\P{N}/u.test(tag)) run.found.tags.push(tag);
  return at + 1;
}

function readBlockId(run: Run, at: number): number {
  const id = matchAt(BLOCK_ID, run.text, at)?.[1];
  if (id) run.found.blockIds.push(id);
  return at + 1;
}
