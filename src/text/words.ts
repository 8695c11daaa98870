// The classes are spelled as ranges because \p{L} takes several milliseconds to compile, in every search.

/** Scripts that put no space between words: Thai, Lao, Burmese, Khmer, kana and Han. Korean joins its particles on. */
const UNSPACED = String.raw`\u0e01-\u0eff\u1000-\u1049\u1780-\u17d3\u3005\u3041-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7a3\u{20000}-\u{3ffff}`;
/** Their vowel and tone marks. */
const MARKS = String.raw`\u0e31\u0e34-\u0e3a\u0e47-\u0e4e\u0eb1\u0eb4-\u0ebc\u0ec8-\u0ecd\u102b-\u103e\u17b4-\u17d3`;
/** The blocks of the other scripts, less their common punctuation. */
const SPACED = [
  String.raw`a-zA-Z\d\xc0-\xd6\xd8-\xf6\xf8-\u02af\u0391-\u0556\u0561-\u0587\u05d0-\u05f2\u0620-\u0669\u066e-\u06d3`,
  String.raw`\u06d5-\u0963\u0966-\u0dff\u0f40-\u0fbc\u10a0-\u135f\u1369-\u177f\u1810-\u1fff\u2c00-\u2dff\u3105-\u312f`,
  String.raw`\ua000-\uabff\u{10000}-\u{1efff}`,
].join('');
const SIGNS = String.raw`(?:(?<=[a-zA-Z])(?:\+\+|#)(?![a-zA-Z\d]))?`;

const ASCII_WORD = new RegExp(`[a-zA-Z\\d]+${SIGNS}`, 'g');
const RUN_END = new RegExp(`(?<=[${UNSPACED}])(?![${UNSPACED}])`, 'gu');
const WORD = new RegExp(`[${SPACED}]+${SIGNS}|[${UNSPACED}][${MARKS}]*|${RUN_END.source}`, 'gu');
const UNSPACED_CHARACTER = new RegExp(`[${UNSPACED}]`, 'u');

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

/**
 * The words of a text, without accents or punctuation but in their own case. `C++` and `C#` keep their signs.
 * In a script with no spaces each character, with its marks, is a word, and `''` stands where a run of them ends.
 */
export function wordsOf(text: string): string[] {
  if (!/[\x80-\u200f\u2028-\uffff]/.test(text)) return text.match(ASCII_WORD) ?? [];
  const plain = unaccented(text);
  // The character after an empty match is skipped, so a run must end at a space.
  return (UNSPACED_CHARACTER.test(plain) ? plain.replace(RUN_END, ' ') : plain).match(WORD) ?? [];
}

export function unaccented(text: string): string {
  return text.normalize('NFKD').replace(IGNORED, '').normalize('NFC');
}

export function isUnspaced(word: string): boolean {
  return word.charCodeAt(0) >= 0xe01 && UNSPACED_CHARACTER.test(word);
}

/** Lower case, with letters such as `ø` and `ß` as people type them on another keyboard. */
export function folded(word: string): string {
  const lower = word.toLowerCase();
  return /[^ -~]/.test(lower) ? lower.replace(/[ßæœøłđðıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter) : lower;
}
