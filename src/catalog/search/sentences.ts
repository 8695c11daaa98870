/** A stop, then a space, unless the stop ends an initial or a common abbreviation, or the next word is in lower case. */
const SENTENCE_END =
  /[.!?](?<!(?:^|[\s.(])(?:[A-ZА-Я]|Mrs?|Ms|Dr|St|Prof|vs|No|Fig|e\.g|i\.e)\.)["”’')]?\s+(?![a-zа-я\s])|[。！？।؟]["”」』）]?\s*|\n[ \t\r]*\n\s*/g;

/**
 * A text cut into sentences, each with the space that follows it, so that they join back into the text. One longer
 * than `longest` is cut at spaces. Intl.Segmenter would add over 10 ms to every search.
 */
export function sentencesOf(text: string, longest: number): string[] {
  const sentences: string[] = [];
  let start = 0;
  const ends = Array.from(text.matchAll(SENTENCE_END), (match) => match.index + match[0].length);
  for (const end of [...ends, text.length]) {
    while (start < end) {
      const cut = end - start <= longest ? end : start + breakIn(text.slice(start, start + longest));
      sentences.push(text.slice(start, cut));
      start = cut;
    }
  }
  return sentences;
}

function breakIn(text: string): number {
  const space = Math.max(text.lastIndexOf(' '), text.lastIndexOf('\n'), text.lastIndexOf('，'));
  if (space > text.length / 2) return space + 1;
  return text.length > 1 && /[\ud800-\udbff]$/.test(text) ? text.length - 1 : text.length;
}

/** A text in pieces of whole sentences, none longer than `longest`. */
export function piecesOf(text: string, longest: number): string[] {
  const pieces: string[] = [];
  let piece = '';
  for (const sentence of sentencesOf(text, longest)) {
    if (piece.length + sentence.length > longest) {
      pieces.push(piece);
      piece = '';
    }
    piece += sentence;
  }
  return [...pieces, piece].map((each) => each.trim()).filter(Boolean);
}
