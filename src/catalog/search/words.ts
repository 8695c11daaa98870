/** Chinese characters. */
const HAN = '\\u3005\\u3400-\\u9fff\\u{20000}-\\u{3ffff}';
/** Scripts that put no space between words: Thai, Lao, Burmese, Khmer, kana and Han. Korean joins its particles on. */
const UNSPACED = `\\u0e01-\\u0eff\\u1000-\\u109f\\u1780-\\u17d3\\u3041-\\u30fa\\u30fc\\uac00-\\ud7a3${HAN}`;

/** Accents, Hebrew and Arabic vowel points, variation selectors, and characters with no width. */
const IGNORED =
  /[\u0300-\u036f]|[\u0591-\u05bd]|[\u064b-\u065f]|[\ufe00-\ufe0f]|[\u00ad\u0640\u200c\u2060\ufeff]|\u200d/g;
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ı: 'i',
  ς: 'σ',
};

const ASCII_WORD = /[a-z\d]+(?:(?<=[a-z])(?:\+\+|#)(?![a-z\d]))?/gi;
/** The same, with the other letters of Latin, Greek and Cyrillic. */
const EUROPEAN_WORD =
  /[a-z\d\xc0-\xd6\xd8-\xf6\xf8-\u02af\u0391-\u0481\u048a-\u052f]+(?:(?<=[a-z])(?:\+\+|#)(?![a-z\d]))?/gi;
// Unicode classes take milliseconds to compile, so these are not literals, and European text never meets them.
let anyWord: RegExp | undefined;
let unspacedStart: RegExp | undefined;

/**
 * The words of a text, without accents or punctuation but in their own case. `C++` and `C#` keep their signs.
 * In a script with no spaces each character, with its marks, is a word, and `''` stands where a run of them ends.
 */
export function wordsOf(text: string): string[] {
  if (!/[\x80-\u200f\u2028-\uffff]/.test(text)) return text.match(ASCII_WORD) ?? [];
  const plain = unaccented(text);
  if (!/[\u0530-\u1fff\u2c00-\uffff]/.test(plain)) return plain.match(EUROPEAN_WORD) ?? [];
  anyWord ??= new RegExp(
    `[${UNSPACED}]\\p{M}*|(?<=[${UNSPACED}])(?![${UNSPACED}])|` +
      `(?:(?![${UNSPACED}])[\\p{L}\\p{N}]\\p{M}*)+(?:(?<=[a-zA-Z])(?:\\+\\+|#)(?![a-zA-Z\\d]))?`,
    'gu',
  );
  // An empty match would make the search skip a character, so a run always ends at a space.
  const spaced = plain.replace(/(?<=[\u0e01-\ud7a3])(?=[^\s\u0e01-\ud7a3])/g, ' ');
  return spaced.match(anyWord) ?? [];
}

function unaccented(text: string): string {
  return text.normalize('NFKD').replace(IGNORED, '').normalize('NFC');
}

export function isUnspaced(word: string): boolean {
  if (!(word.charCodeAt(0) >= 0xe01)) return false;
  unspacedStart ??= new RegExp(`^[${UNSPACED}]`, 'u');
  return unspacedStart.test(word);
}

/** Lower case, with letters such as `ø` and `ß` as people type them on another keyboard. */
export function folded(word: string): string {
  const lower = word.toLowerCase();
  return /[^ -~]/.test(lower) ? lower.replace(/[ßæœøłđðıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter) : lower;
}
