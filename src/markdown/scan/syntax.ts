// What a line is, judged from its text past the indentation and the markers of its containers.
import type { Span } from '../../text/lines.ts';

const BLOCK_TAGS =
  'address|article|aside|base|basefont|blockquote|body|caption|center|col|colgroup|dd|details|dialog|dir|div|dl|dt|' +
  'fieldset|figcaption|figure|footer|form|frame|frameset|h[1-6]|head|header|hr|html|iframe|legend|li|link|main|menu|' +
  'menuitem|nav|noframes|ol|optgroup|option|p|param|search|section|summary|table|tbody|td|tfoot|th|thead|title|tr|' +
  'track|ul';
// A value may not hold `<`, so a failed match never reads past the start of the next tag.
const ATTRIBUTE = String.raw`\s+[a-z_:][\w.:-]*(?:\s*=\s*(?:[^\s"'=<>\x60]+|'[^'<]*'|"[^"<]*"))?`;
export const HTML_TAG = String.raw`<[a-z][a-z\d-]*(?:${ATTRIBUTE}){0,64}\s*/?>|</[a-z][a-z\d-]*\s*>`;

export interface HtmlKind {
  opening: RegExp;
  /** Without one, the block runs to a blank line. */
  closing?: RegExp;
  /** Its content is not prose. */
  opaque?: boolean;
}

const HTML_KINDS: HtmlKind[] = [
  {
    opening: /^<(?:pre|script|style|textarea)(?:[\s>]|$)/i,
    closing: /<\/(?:pre|script|style|textarea)>/i,
    opaque: true,
  },
  { opening: /^<!--/, closing: /-->/ },
  { opening: /^<\?/, closing: /\?>/, opaque: true },
  { opening: /^<![a-z]/i, closing: />/, opaque: true },
  { opening: /^<!\[CDATA\[/, closing: /\]\]>/, opaque: true },
  { opening: new RegExp(String.raw`^</?(?:${BLOCK_TAGS})(?:[\s>]|/>|$)`, 'i') },
];
const LONE_TAG: HtmlKind = { opening: new RegExp(String.raw`^(?:${HTML_TAG})\s*$`, 'i') };

export function htmlKind(rest: string, inParagraph: boolean): HtmlKind | undefined {
  const kind = HTML_KINDS.find(({ opening }) => opening.test(rest));
  return kind ?? (!inParagraph && LONE_TAG.opening.test(rest) ? LONE_TAG : undefined);
}

export function isRule(rest: string): boolean {
  return /^(?:-[ \t]*-[ \t]*-[- \t]*|\*[ \t]*\*[ \t]*\*[* \t]*|_[ \t]*_[ \t]*_[_ \t]*)$/.test(rest);
}

/** The depth of the heading that this line underlines, or 0. */
export function underlineDepth(rest: string): number {
  if (!/^(?:=+|-+)[ \t]*$/.test(rest)) return 0;
  return rest[0] === '=' ? 1 : 2;
}

export function atxHeading(rest: string): { depth: number; text: string } | undefined {
  const depth = /^#{1,6}(?=[ \t]|$)/.exec(rest)?.[0].length;
  if (!depth) return undefined;
  const text = rest.slice(depth).trimEnd();
  let end = text.length;
  while (text[end - 1] === '#') end--;
  const closed = text[end - 1] === ' ' || text[end - 1] === '\t';
  return { depth, text: (closed ? text.slice(0, end) : text).trim() };
}

export function openingFence(rest: string): string | undefined {
  const fence = /^(?:```+|~~~+)/.exec(rest)?.[0];
  return fence?.[0] === '`' && rest.includes('`', fence.length) ? undefined : fence;
}

export function closesFence(rest: string, fence: string): boolean {
  return rest.startsWith(fence) && /^(?:`+|~+)[ \t]*$/.test(rest);
}

/** Whether `rest` is the row of dashes that makes `header` the start of a table. */
export function isTableRule(rest: string, header: string): boolean {
  if (!/^[-|:][-|: \t]*$/.test(rest)) return false;
  const cells = cellsOf(rest);
  if (cells.length === 0 || !cells.every(({ start, end }) => /^:?-+:?$/.test(rest.slice(start, end).trim())))
    return false;
  return cellsOf(header).length === cells.length;
}

/** The cells of a table row. A pipe in a wikilink does not end one if `keepLinks` is set. */
export function cellsOf(row: string, keepLinks = false): Span[] {
  const pattern = keepLinks ? /\\.|\[\[[^[\]]*\]\]|\|/g : /\\.|\|/g;
  const cells: Span[] = [];
  let start = 0;
  for (let match = pattern.exec(row); match; match = pattern.exec(row)) {
    if (match[0] !== '|') continue;
    if (match.index > 0) cells.push({ start, end: match.index });
    start = match.index + 1;
  }
  if (row.slice(start).trim() !== '') cells.push({ start, end: row.length });
  return cells;
}
