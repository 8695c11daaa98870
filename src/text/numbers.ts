const NUMBER = String.raw`\d{1,3}(?:[,.\u00a0\u202f' ]\d{3})+(?!\d)(?:[.,]\d+)?|\d+(?:[.,]\d+)*`;
const UNIT =
  'st|nd|rd|th|s|[kmcµn]?[gm]|[kMGT]i?[Bb]|[kMG]?(?:Hz|Wh?)|m[lLs]|[LlVKMBkhx]|bn|min|oz|lbs?|ft|in|mph|[ap]m|px|[CF]';
const SPACED = String.raw`\p{Script=Latin}\p{Script=Cyrillic}\p{Script=Greek}\d_`;
/** A number that stands by itself, or with a unit. `MP3`, `H.264`, `GPT-4` and `3D` are words. */
const CLAIMED = new RegExp(
  String.raw`(?<![${SPACED}]|[${SPACED}]\.|\p{Lu}[\p{L}\d]{0,20}-|\d,)(?:${NUMBER})(?=(?:${UNIT})?(?![${SPACED}]|[.,]\d))`,
  'gu',
);
const SCALED = /^(?: (?:thousand|million|billion|trillion)|k|M|bn)\b/;
const STEP_REFERENCE = /\b(?:steps?|items?|points?) \d+(?:\s*(?:[-–,]|and|to|or|through)\s*\d+)*/gi;

const numbered = (words: string, first: number, step = 1): [string, number][] =>
  words.split(' ').map((word, index) => [word, first + index * step]);

const WORDS = new Map<string, number>([
  ...numbered(
    'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
    0,
  ),
  ...numbered('twenty thirty forty fifty sixty seventy eighty ninety', 20, 10),
  ...numbered(
    'first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth',
    1,
  ),
  ...numbered('once twice thrice', 1),
  ...numbered('single double triple', 1),
  ...numbered('ноль один два три четыре пять шесть семь восемь девять десять', 0),
  ...numbered('zwei drei vier fünf sechs sieben acht neun zehn', 2),
  ...numbered('deux trois quatre cinq six sept huit neuf dix', 2),
  ...numbered('dos tres cuatro cinco seis siete ocho nueve diez', 2),
  ...numbered('零 一 二 三 四 五 六 七 八 九', 0),
  ['两', 2],
]);
const SCALES = new Map<string, number>(
  Object.entries({
    dozen: 12,
    decade: 10,
    decades: 10,
    century: 100,
    centuries: 100,
    hundred: 100,
    thousand: 1e3,
    k: 1e3,
    million: 1e6,
    m: 1e6,
    billion: 1e9,
    bn: 1e9,
    trillion: 1e12,
    十: 10,
    百: 100,
    千: 1e3,
    万: 1e4,
    亿: 1e8,
  }),
);
const MONTHS =
  /\b(?:(jan)(?:uary)?|(feb)(?:ruary)?|(mar)(?:ch)?|(apr)(?:il)?|(may)|(june?)|(july?)|(aug)(?:ust)?|(sep)(?:t|tember)?|(oct)(?:ober)?|(nov)(?:ember)?|(dec)(?:ember)?)\b/g;
const FRACTIONS: Record<string, number[]> = { half: [0.5, 1, 2, 50], quarter: [0.25, 1, 4, 25] };

/** The numbers that prose states, as written. The caller has removed its code and links. */
export function claimedNumbers(prose: string): string[] {
  const text = digits(prose)
    .replace(STEP_REFERENCE, '')
    // "9:00" is nine o'clock, and "1914–18" ends in 1918.
    .replace(/(?<=\b\d{1,2}):00\b/g, '')
    .replace(/\b(\d\d)(\d\d)[–-](\d\d)\b(?![-–]\d)/g, (whole, century, from, to) =>
      to > from && to > '12' ? `${century}${from} to ${century}${to}` : whole,
    );
  const scaleAfter = (end: number): string => SCALED.exec(text.slice(end, end + 10))?.[0] ?? '';
  return [
    ...new Set([...text.matchAll(CLAIMED)].map(({ 0: number, index }) => number + scaleAfter(index + number.length))),
  ];
}

/** A test for whether a text gives a number, in digits or words, however it is grouped. */
export function numbersIn(text: string): (number: string) => boolean {
  const lower = digits(text).toLowerCase();
  const known = new Set<string>(spelledOut(lower).map(String));
  for (const [written] of lower.matchAll(new RegExp(NUMBER, 'g'))) {
    for (const value of valuesOf(written)) known.add(value);
    // "3 400 g loaves" and "1,2,3" are several numbers.
    if (/ |,\d{1,2}(,|$)|\..*\./.test(written))
      for (const part of written.split(/[ ,.]/)) known.add(String(Number(part)));
  }
  for (const month of lower.matchAll(MONTHS)) known.add(String(month.findIndex((name, index) => index > 0 && name)));
  for (const [, decade = ''] of lower.matchAll(/\b\d\d(\d0)s\b/g)) known.add(String(Number(decade)));
  for (const [, century, to] of lower.matchAll(/\b(\d\d)\d\d[–-](\d\d)\b/g)) known.add(`${century}${to}`);
  const has = (number: string): boolean => valuesOf(number).some((value) => known.has(value));
  return (claim) => {
    const [, number = '', scale = ''] = /^(.*?) ?([a-z]*)$/i.exec(claim) ?? [];
    const scaled = valuesOf(number).map((value) =>
      String(Math.round(Number(value) * (SCALES.get(scale.toLowerCase()) ?? Number.NaN))),
    );
    const inParts = number.includes(' ') && number.split(' ').every((part) => Number(part) > 0 && has(part));
    return has(number) || inParts || scaled.some((value) => known.has(value));
  };
}

/** Full-width digits and fractions as plain ones. Exponents, as in m², are no claim. */
function digits(text: string): string {
  return text
    .replace(/[²³¹⁰⁴-⁹₀-₉]/g, '')
    .replace(/[¼-¾⅐-⅞]/g, ' $&')
    .replace(/[０-９¼-¾⅐-⅞]/g, (digit) => digit.normalize('NFKC'));
}

/** What a number could mean: `1.500` is one and a half to some writers, and fifteen hundred to others. */
function valuesOf(written: string): string[] {
  const bare = written.replace(/[\s']/g, '');
  const readings = [
    /^(\d+|\d{1,3}(,\d{2,3})*,\d{3})(\.\d+)?$/.test(bare) ? bare.replaceAll(',', '') : '',
    /^(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?$/.test(bare) ? bare.replaceAll('.', '').replace(',', '.') : '',
  ].filter(Boolean);
  // With three digits after one comma, only the English reading is common enough to accept.
  const likely = /^[1-9]\d{0,2},\d{3}$/.test(bare) ? readings.slice(0, 1) : readings;
  return likely.length > 0 && bare.length < 16 ? likely.map((reading) => String(Number(reading))) : [bare];
}

/** The value of each number word, and of each run of them: "two hundred and five", "1.5 million". */
function spelledOut(text: string): number[] {
  const values: number[] = [];
  let total = 0;
  let part = 0;
  for (const [word] of text.matchAll(
    /\d+(?:\.\d+)?|[零一二两三四五六七八九十百千万亿]|[\p{Script=Latin}\p{Script=Cyrillic}]+|[.,;]/gu,
  )) {
    const value = WORDS.get(word);
    const scale = word.length > 1 || part > 0 || word > 'z' ? SCALES.get(word) : undefined;
    if (value !== undefined) {
      if (part % 10 !== 0 || (part % 100 !== 0 && value >= 10)) total = part = 0;
      part += value;
      values.push(value, total + part);
    } else if (scale) {
      const last = part % scale || (part ? 0 : 1);
      part = scale < 1000 ? part - (part % scale) + last * scale : (part || 1) * scale;
      values.push(part, Math.round(total + part));
      if (scale >= 1000) [total, part] = [total + part, 0];
    } else if (word !== 'and') {
      [total, part] = [0, Number(word) || 0];
      if (Object.hasOwn(FRACTIONS, word)) values.push(...(FRACTIONS[word] ?? []));
    }
  }
  return values;
}
