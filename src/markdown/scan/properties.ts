import { nextLine, type Span } from '../../text/lines.ts';
import type { Link } from '../types.ts';
import { inlineLink, wikilinkAt } from './links.ts';
import { matchAt } from './state.ts';

/** A line's indentation and list dashes, its key if it has one, and any anchor or tag before its value. */
const LEAD = /( *)((?:- +){0,16})(?:("[^"\n]*"|'[^'\n]*'|[^\s"'[{#][^\n]*?):(?:[ \t]+|(?=\r?\n)))?(?:[&!]\S* +){0,2}/y;
const FLOW_TOKEN = /[[\]{},"']|:(?=\s)|(?<=\s)#[^\n]*|\n(?=[^\s\]}])|[^\s]/g;
const ESCAPES = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|(["\\/ ]))/g;

/**
 * The links in the quoted values of the frontmatter. Unquoted, `[[a]]` is a list in a list and not a link. This
 * reads the YAML loosely, so that it is fast, and a mistake in one property does not hide the links in the others.
 */
export function propertyLinks(text: string, frontmatter: Span): Link[] {
  const yaml = text.slice(0, frontmatter.end);
  const links: Link[] = [];
  if (!yaml.includes('[[') && !yaml.includes('](')) return links;
  let property = '';
  let propertyIndent = Number.POSITIVE_INFINITY;
  // Lines indented further than this continue an unquoted value.
  let textIndent = Number.POSITIVE_INFINITY;
  const readQuoted = (start: number): number => {
    const end = closingQuote(yaml, start);
    for (const link of linksIn(yaml.slice(start + 1, end), start + 1)) {
      links.push(unquoted(link, yaml.charAt(start), property));
    }
    return end;
  };
  for (let at = frontmatter.start; at < yaml.length; at = nextLine(yaml, at)) {
    const [lead = '', { length: indent } = '', dashes = '', key] = matchAt(LEAD, yaml, at) ?? [];
    at += lead.length;
    const first = yaml.charAt(at);
    const hasValue = !'#\r\n'.includes(first);
    if (indent > textIndent || (!hasValue && lead.length === indent)) continue;
    textIndent = Number.POSITIVE_INFINITY;
    if (key !== undefined && dashes === '' && indent <= propertyIndent) {
      property = /^["']/.test(key) ? key.slice(1, -1) : key.trimEnd();
      propertyIndent = indent;
    }
    if (first === '"' || first === "'") at = readQuoted(at);
    else if (first === '[' || first === '{') at = readFlow(yaml, at, readQuoted);
    else if (hasValue) textIndent = key === undefined ? indent : indent + dashes.length;
  }
  return links;
}

/** Where the value that opens at `start` closes. An unclosed one ends before the next line that is not indented. */
function closingQuote(yaml: string, start: number): number {
  const quote = yaml[start];
  for (let at = start + 1; at < yaml.length; at++) {
    const character = yaml[at];
    if (quote === '"' ? character === '\\' : character === "'" && yaml[at + 1] === "'") at++;
    else if (character === quote || (character === '\n' && /\S/.test(yaml.charAt(at + 1)))) return at;
  }
  return yaml.length;
}

/** Reads the quoted values of a `[…]` or `{…}`, and returns where it ends. */
function readFlow(yaml: string, start: number, readQuoted: (start: number) => number): number {
  let depth = 0;
  let atValue = true;
  for (let match = matchAt(FLOW_TOKEN, yaml, start); match; match = FLOW_TOKEN.exec(yaml)) {
    const token = match[0];
    if (token === '[' || token === '{') depth++;
    else if (token === '\n' || ((token === ']' || token === '}') && --depth === 0)) return match.index;
    else if (atValue && (token === '"' || token === "'")) FLOW_TOKEN.lastIndex = readQuoted(match.index) + 1;
    if (token[0] !== '#') atValue = '[{,:'.includes(token);
  }
  return yaml.length;
}

/** Every wikilink in a value; a markdown link only if it is the whole value, as clipped prose has stray ones. */
function linksIn(value: string, offset: number): Link[] {
  const labelEnd = /^!?\[[^[\]]*(?=\]\()/.exec(value)?.[0].length;
  const whole = labelEnd === undefined ? undefined : inlineLink(value, 0, labelEnd, offset);
  if (whole?.end === value.length) return whole.link ? [whole.link] : [];
  const links: Link[] = [];
  for (let at = value.indexOf('[['); at !== -1; ) {
    const parsed = wikilinkAt(value, at, offset, value[at - 1] === '!');
    if (parsed?.link) links.push(parsed.link);
    at = value.indexOf('[[', parsed?.end ?? at + 1);
  }
  return links;
}

function unquoted(link: Link, quote: string, property: string): Link {
  link.property = property;
  link.target = unquote(link.target, quote);
  link.fragment = unquote(link.fragment, quote);
  if (link.label !== undefined) link.label = unquote(link.label, quote);
  return link;
}

function unquote(written: string, quote: string): string {
  if (quote === "'") return written.replaceAll("''", "'");
  if (!written.includes('\\')) return written;
  return written.replace(
    ESCAPES,
    (_, byte?: string, unit?: string, point?: string, character?: string) =>
      character ?? String.fromCodePoint(Number.parseInt(byte ?? unit ?? point ?? '', 16)),
  );
}
