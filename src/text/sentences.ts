import type { Span } from './lines.ts';

// No pattern here uses \p{L}, which takes milliseconds to compile, and Intl.Segmenter would add ten more to a search.

const MARKERS = String.raw`(?:\[\^[^\]\s]{1,40}\])*`;
/** Where a sentence may end, and the code and links in which none does. */
const ENDING = new RegExp(
  [
    String.raw`([.!?])["”’')*_]{0,3}${MARKERS}\s+`,
    String.raw`[。！？।؟]["”」』）]?${MARKERS}\s*`,
    String.raw`\n[ \t\r]*\n\s*`,
    '(`[^`\\n]{1,300}`|\\[\\[[^\\]\\n]{1,300}\\]\\])',
  ].join('|'),
  'g',
);
const ABBREVIATION = /^(?:e\.g|i\.e|vs|cf|approx|Mrs?|Ms|Dr|St|Mt|Prof|No|Fig|bzw|vgl|z)$/;
/** These may also end a sentence, though not before a number. */
const BEFORE_NUMBER = /^(?:al|pp?|ca?|nr|no|vol|ch|sec|eq|fig|art|ver|jan|feb|mar|apr|ju[nl]|aug|sept?|oct|nov|dec)$/i;

/**
 * The one sentence splitter. Each sentence keeps its footnote markers and the space after them, so that they join back
 * into the text. One longer than `longest` is cut at spaces.
 */
export function splitSentences(text: string, longest = Infinity): string[] {
  const ends = [...text.matchAll(ENDING)]
    .filter((match) => endsSentence(text, match))
    .map((match) => match.index + match[0].length);
  const sentences: string[] = [];
  let start = 0;
  for (const end of [...ends, text.length]) {
    while (start < end) {
      const cut = end - start <= longest ? end : start + breakIn(text.slice(start, start + longest));
      sentences.push(text.slice(start, cut));
      start = cut;
    }
  }
  return sentences;
}

/** A stop ends no sentence after an initial or a common abbreviation, or before a word in lower case. */
function endsSentence(text: string, { 0: ending, 1: stop, 2: literal, index }: RegExpExecArray): boolean {
  if (!stop) return !literal;
  if (/\n\s*\n/.test(ending)) return true;
  const next = text.charAt(index + ending.length);
  if (next !== next.toUpperCase()) return false;
  const word = /[^\s(["“‘*_]*$/.exec(text.slice(Math.max(0, index - 10), index))?.[0] ?? '';
  const last = word.slice(word.lastIndexOf('.') + 1);
  const isInitial = last.length === 1 && last !== last.toLowerCase();
  const isShortened = isInitial || ABBREVIATION.test(word) || (/[\d(]/.test(next) && BEFORE_NUMBER.test(word));
  return !/^\.\s/.test(ending) || !isShortened;
}

/** The sentences of a markdown block, on one line each, without the marks of a quote or callout. */
export function sentencesOf(block: string): string[] {
  const text = block.replace(/^[ \t]*>[ \t>]*(\[![\w-]+\].*)?/gm, '').replace(/\s+/g, ' ');
  return splitSentences(text.trim()).map((sentence) => sentence.trim());
}

/** Where each sentence of a stretch of text is, with its markers and without the space around it. */
export function sentenceSpans(text: string, span: Span): Span[] {
  let end = span.start;
  return splitSentences(text.slice(span.start, span.end)).flatMap((sentence) => {
    end += sentence.length;
    const start = end - sentence.trimStart().length;
    return start < end ? [{ start, end: start + sentence.trim().length }] : [];
  });
}

function breakIn(text: string): number {
  const space = Math.max(text.lastIndexOf(' '), text.lastIndexOf('\n'), text.lastIndexOf('，'));
  if (space > text.length / 2) return space + 1;
  return text.length > 1 && /[\ud800-\udbff]$/.test(text) ? text.length - 1 : text.length;
}

/** A text in pieces of whole sentences, none longer than `longest`. */
export function chunksOf(text: string, longest: number): string[] {
  const pieces: string[] = [];
  let piece = '';
  for (const sentence of splitSentences(text, longest)) {
    if (piece.length + sentence.length > longest) {
      pieces.push(piece);
      piece = '';
    }
    piece += sentence;
  }
  return [...pieces, piece].map((each) => each.trim()).filter(Boolean);
}
