import { type Figure, valueKey } from './figure.ts';
import { signsBetween } from './surroundings.ts';
import { unitAt } from './units.ts';

// Numbers in English words and in Chinese characters, which are read as digits are.

const counting = (words: string, first: number, step = 1): [string, number][] =>
  words.split(' ').map((word, index) => [word, first + index * step]);
const WORDS = new Map([
  ...counting(
    'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
    0,
  ),
  ...counting(
    'first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth',
    1,
  ),
  ...counting('twenty thirty forty fifty sixty seventy eighty ninety', 20, 10),
  ...counting('twentieth thirtieth fortieth fiftieth sixtieth seventieth eightieth ninetieth', 20, 10),
  ...counting('once twice thrice', 1),
  ...counting('single double triple', 1),
]);
const SCALES = new Map(
  Object.entries({ hundred: 100, thousand: 1e3, lakh: 1e5, million: 1e6, crore: 1e7, billion: 1e9, trillion: 1e12 }),
);
/** "Two decades" shows 2 as well as 20. */
const MULTIPLES = new Map(Object.entries({ dozen: 12, decade: 10, decades: 10, century: 100, centuries: 100 }));
const FRACTIONS = new Map(
  Object.entries({ half: [0.5, 1, 2, 50], quarter: [0.25, 1, 4, 25], quarters: [0.75, 4, 75] }),
);
const ALL_WORDS = new Set([WORDS, SCALES, MULTIPLES, FRACTIONS].flatMap((words) => [...words.keys()]));
const WORD = `(?:${[...ALL_WORDS].join('|')})\\b`;
const RUN = new RegExp(`\\b${WORD}(?:[ -](?:and |point |a |of a |and a )?${WORD}){0,20}`, 'gi');

export function englishFigures(text: string): Figure[] {
  // Most sentences have none, and the expression is slow to compile.
  if (
    text.length < 2000 &&
    !text
      .toLowerCase()
      .match(/[a-z]+/g)
      ?.some((word) => ALL_WORDS.has(word))
  )
    return [];
  return [...text.matchAll(RUN)].flatMap(({ 0: written, index: start }) => {
    const end = start + written.length;
    const after = text.slice(end, end + 48);
    const signs = signsBetween(text.slice(Math.max(0, start - 48), start), after);
    const words = written.toLowerCase().split(/[ -]/);
    const { values, also } = valuesOfWords(words);
    const keys = (some: number[]): string[] => some.flatMap((value) => signs.map((sign) => valueKey(sign * value)));
    // A writer may count things up to "two kilns", but "five billion" comes from somewhere.
    const isClaim = values.length === 1 && WORDS.has(words[0] ?? '') && (SCALES.get(words.at(-1) ?? '') ?? 0) >= 100;
    return { start, end, written, values: keys(values), also: keys(also), unit: unitAt(after), isClaim };
  });
}

/** A run of number words is one number, or several where they do not add up: "nineteen eighty-four". */
function valuesOfWords(words: string[]): { values: number[]; also: number[] } {
  const values: number[] = [];
  const also: number[] = [];
  let [total, part, decimal] = [0, 0, 0];
  for (const [at, word] of words.entries()) {
    const [value, scale, multiple, fraction] = [
      WORDS.get(word),
      SCALES.get(word),
      MULTIPLES.get(word),
      FRACTIONS.get(word),
    ];
    if (word === 'point') decimal = 1;
    else if (value !== undefined && decimal > 0) {
      also.push(part, value);
      decimal /= 10;
      part += value * decimal;
    } else if (value !== undefined) {
      const isApart =
        part % 10 !== 0 ||
        part % 100 === 10 ||
        (part % 100 !== 0 && value >= 10) ||
        (part > 0 && part < 100 && words[at - 1] === 'and');
      if (isApart) values.push(total + part);
      // The "second" of "a thirty-second pause" is a unit.
      if (word === 'second') also.push(part);
      [total, part] = isApart ? [0, value] : [total, part + value];
    } else if (scale) {
      part = (part || 1) * scale;
      if (scale >= 1000)
        [total, part, decimal] = [
          total < part && total > 0
            ? total * scale + (words[at - 1] && SCALES.has(words[at - 1] ?? '') ? 0 : part)
            : total + part,
          0,
          0,
        ];
    } else if (multiple) {
      also.push(part);
      part = (part || 1) * multiple;
    } else if (fraction) {
      if (!SCALES.has(words.at(-1) ?? '')) also.push(part, ...fraction);
      part = (words[at - 1] === 'a' ? part : 0) + (fraction[0] ?? 0);
    }
  }
  values.push(total + part);
  const [century = 0, year] = values;
  return { values, also: year !== undefined && century >= 10 ? [...also, century * 100 + year] : also.filter(Boolean) };
}

/** Roman numerals up to 39, as for a century or a chapter. One letter is too often something else. */
export function romanFigures(text: string): Figure[] {
  return [...text.matchAll(/\b(?=[IVX]{2})(X{0,3})(IX|IV|V?I{0,3})(?:e|ème)?\b/g)].map(
    ({ 0: written, 1: tens = '', 2: ones = '', index: start }) => {
      const value = 10 * tens.length + ['', 'I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX'].indexOf(ones);
      return { start, end: start + written.length, written, values: [String(value)], unit: '', isClaim: false };
    },
  );
}

const DIGITS = new Map([...counting('零 一 二 三 四 五 六 七 八 九', 0), ...Object.entries({ 〇: 0, 两: 2, 兩: 2 })]);
const PLACES = new Map(
  Object.entries({
    十: 10,
    百: 100,
    千: 1e3,
    万: 1e4,
    萬: 1e4,
    亿: 1e8,
    億: 1e8,
    兆: 1e12,
    백: 100,
    천: 1e3,
    만: 1e4,
    억: 1e8,
    조: 1e12,
  }),
);
const AMOUNT = String.raw`\d{1,12}(?:,\d{3}){0,3}(?:\.\d{1,6})?`;
const CHINESE = new RegExp(
  String.raw`(?<![\d.,])(?:${AMOUNT} ?[百千万萬亿億兆백천만억조]{1,2}(?: (?=\d+[백천만억]))?){1,4}(?:\d{1,4}(?![\d年月日]))?|[零〇一二两兩三四五六七八九十百千万萬亿億]{1,20}(?:点[零一二三四五六七八九]{1,6}[万亿]?)?`,
  'g',
);

/** Numbers in Chinese and Japanese characters, and digits with their scale characters, as in `3億` and `5만`. */
export function chineseFigures(text: string): Figure[] {
  return [...text.matchAll(CHINESE)].map(({ 0: written, index: start }) => {
    const end = start + written.length;
    const value = valueOfCharacters(written);
    const signs = signsBetween(text.slice(Math.max(0, start - 12), start), '');
    // 千 is also the kilo of 千克, 兆 the mega of 兆瓦, and 조 an article of a law.
    const isPrefix = /千[克米瓦卡焦赫]|兆[^円元]|百分|조/.test(written.slice(-1) + text.charAt(end));
    const values = [value, ...(isPrefix ? [valueOfCharacters(written.slice(0, -1))] : [])];
    // "三四个" is three or four.
    const also = /^[^十百千万萬亿億\d]+$/.test(written) ? [...written].map((each) => String(DIGITS.get(each))) : [];
    const keys = values.flatMap((each) => signs.map((sign) => valueKey(sign * each)));
    return {
      start,
      end,
      written,
      values: keys,
      also,
      unit: '',
      isClaim: /\d|^[二两兩三四五六七八九][百千万萬亿億]/.test(written),
    };
  });
}

function valueOfCharacters(written: string): number {
  const inDigits = written
    .replace(/[, ]/g, '')
    .replace(/./g, (each) => (each === '点' ? '.' : String(DIGITS.get(each) ?? each)));
  let [total, part, last] = [0, 0, 0];
  for (const [token] of inDigits.matchAll(/[\d.]+|./g)) {
    const place = PLACES.get(token);
    if (!place) last = Number(token);
    else if (place < 1e4) [part, last] = [part + (last || 1) * place, 0];
    else
      [total, part, last] = [total < place ? (total + part + last || 1) * place : total + (part + last) * place, 0, 0];
  }
  return total + part + last;
}
