import { decodeHTMLStrict } from 'entities/decode';
import { maskSecrets } from './secrets.ts';

/** Text made from other text, with the offset there of each of its characters. */
export interface Traced {
  text: string;
  origin: Int32Array;
}

const TAGS =
  'a|abbr|b|br|cite|code|del|div|em|i|img|ins|kbd|li|mark|ol|p|s|small|span|strong|sub|sup|table|tbody|td|th|tr|u|ul';
const DESTINATION = String.raw`\((?:[^()\\\n]|\\.|\((?:[^()\\\n]|\\.){0,200}\)){0,1000}\)`;

// Every repeat is bounded, which keeps hostile text linear. The groups are named in `strip`.
const MARKUP = new RegExp(
  [
    /^[ \t>]{0,40}(`{3,40}|~{3,40})[^`\n]{0,200}$/.source,
    /^[ \t>]{0,40}(?:([-*+])[ \t]+(?:\[.\] )?|(\d{1,3}[.)])[ \t]+|#{1,6}[ \t]+)|^ {0,3}>[ \t>]{0,40}(?:\[![\w-]{1,30}\][+-]?)?/
      .source,
    /^[ \t]{0,40}[|:=*_-][ \t|:=*_-]{2,400}$/.source,
    /\\([!-/:-@[-`{-~])/.source,
    /(?<!`)(?<ticks>`{1,3})([^`\n]{1,500})\k<ticks>(?!`)/.source,
    String.raw`\[\^[^\]\s]{1,40}\]|\[\\?\[\d{1,3}\\?\]\]${DESTINATION}|(?<!\[)\[\d{1,3}\](?![(\]])`,
    /(!?\[\[(?:[^[\]|\n]{0,300}\|)?)([^[\]\n]{1,300})\]\]/.source,
    String.raw`!?\[(?=(?:[^[\]]|\[[^[\]]{0,200}\]){0,500}\]\()|\]${DESTINATION}`,
    /<((?:https?:|mailto:)[^\s<>]{1,1000})>/.source,
    String.raw`<\/?(${TAGS})(?:\s[^<>]{0,500})?\/?>`,
    /&(#\d{1,6}|#x[\da-fA-F]{1,5}|[a-zA-Z][a-zA-Z\d]{1,31});/.source,
    /(?<![\p{L}\p{N}*_~=])(?:[*_]{1,3}|==)(?=[^\s*_~=])|(?<=[^\s*_~=])(?:[*_]{1,3}|==)(?![\p{L}\p{N}*_~=])|\*\*/u
      .source,
  ].join('|'),
  'gmu',
);

/** The words of markdown as a reader sees them. A list's bullets become `•`; its numerals, and a `[1]` that follows a word, stay unless told otherwise. */
export function tracePlain(markdown: string, numerals = true): Traced {
  // No markup is shorter than what it shows.
  const origin = new Int32Array(markdown.length);
  let text = '';
  strip(markdown, numerals, (piece, from) => {
    for (let index = 0; index < piece.length; index++) origin[text.length + index] = from + index;
    text += piece;
  });
  return { text, origin: origin.subarray(0, text.length) };
}

export function plainText(markdown: string): string {
  let text = '';
  strip(markdown, true, (piece) => {
    text += piece;
  });
  return text;
}

export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

function strip(markdown: string, numerals: boolean, emit: (piece: string, from: number) => void): void {
  let at = 0;
  let fence = '';
  for (const match of markdown.matchAll(MARKUP)) {
    const [whole, marks, bullet, numeral, escaped, ticks, code, opening, label, address, tag, entity] = match;
    const start = match.index;
    if (fence && !marks?.startsWith(fence)) continue;
    emit(markdown.slice(at, start), at);
    at = start + whole.length;
    if (marks) fence = fence ? '' : marks;
    else if (bullet) emit('• ', start);
    else if (numeral) emit(numerals ? `${numeral} ` : '• ', start + whole.indexOf(numeral));
    else if (escaped) emit(escaped, start + 1);
    else if (ticks && code) emit(code, start + ticks.length);
    else if (opening && label) emit(label, start + opening.length);
    else if (address) emit(address, start + 1);
    // An exponent, struck-out text and an index mean something, unlike other markup.
    else if (/^<sup>$/.test(whole) && /[\d+−-]/.test(markdown.charAt(at))) emit('^', start);
    else if (tag === 's' || tag === 'del') emit('~~', start);
    else if (numerals && /^\[\d+\]$/.test(whole) && /\w/.test(markdown.charAt(start - 1))) emit(whole, start);
    else if (tag && /^(br|div|li|p|td|th|tr)$/.test(tag)) emit(' ', start);
    else if (entity) emit(decodeHTMLStrict(whole), start);
  }
  emit(markdown.slice(at), at);
}

export function unescaped(markdown: string): string {
  return markdown.replace(/\\([!-/:-@[-`{-~])/g, '$1');
}

/** A passage as the text of a block, which must not start a list, heading or table of its own. */
export function quotable(passage: string): string {
  return inert(passage).replace(/^([-+>#|=~]|\d+(?=[.)] ))/, (start) =>
    /\d/.test(start) ? `${start}\\` : `\\${start}`,
  );
}

/**
 * At most `length` characters, cut at a word where there is one, with `…` if anything was left out. Half a secret
 * would no longer be known for one, so a text that is cut is masked first.
 */
export function clip(whole: string, length: number): string {
  const text = whole.length <= length ? whole : maskSecrets(whole);
  if (text.length <= length) return text;
  const cut = text.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, '');
  const space = cut.lastIndexOf(' ');
  return `${space > length / 2 ? cut.slice(0, space) : cut}…`;
}

/** Text as markdown that shows it and does nothing else: no link, tag, embed, formula, query or HTML. */
export function inert(text: string): string {
  const active = /[\\`*[\]<]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<!\S)#(?=\S)|(?<=([%=~:]))\1|&(?=#?\w+;)/gu;
  const escaped = oneLine(text).replace(active, '\\$&');
  // A formula ends in a `$` with no space before it, so prices need no escape.
  const canBeMath = /\S\$/.test(escaped.slice(escaped.indexOf('$')));
  return canBeMath ? escaped.replaceAll('$', '\\$') : escaped;
}
