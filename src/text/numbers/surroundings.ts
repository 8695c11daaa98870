// What the words around a number do to it: its sign and its scale.

/** A letter of a Latin, Greek or Cyrillic word. With `\p{L}` in so many places, the expression would be slow to compile. */
const ENDING = '[a-zß-öø-ɏά-ώа-џґ]';
const POWERS: [power: number, words: string][] = [
  [2, 'hundred'],
  [
    3,
    `thousand|tausend|tsd\\.?|mille|mila|mil|duizend|tusen|тыс(?:яч${ENDING}{0,3}|\\.)?|tys(?:i[ąę]c${ENDING}?|\\.)?|ألف|آلاف|हज़?ार|k(?=\\p{Sc})|ribu|nghìn|ngàn|ezer|tisíc${ENDING}?|tuhat${ENDING}{0,2}|χιλ(?:ιάδ${ENDING}{2}|\\.)|אלף|هزار|พัน(?=ล้าน)`,
  ],
  [5, 'lakhs?|लाख'],
  [
    6,
    `mill?i[oó]n${ENDING}{0,3}|mill[oó]n(?:es)?|milh(?:ão|ões)|miljo${ENDING}{1,5}|milyon|mio\\.?|mln\\.?|mn|м[иі]л[лья]{1,2}[иі]?[йо]о?н${ENDING}{0,3}|млн\\.?|مليون|ملايين|m(?=\\p{Sc})|juta|triệu|millió${ENDING}{0,3}|milioane|milij[ou]n${ENDING}{0,2}|milj\\.|mkr|εκατ(?:ομμ${ENDING}{3,5}|\\.)|מיליון|میلیون|ล้าน(?:บาท|คน)?`,
  ],
  [7, 'crores?|करोड़?'],
  [
    9,
    `billions?|bn|mill?iard${ENDING}{0,3}|miljard${ENDING}{0,3}|milyar|bilh(?:ão|ões)|mrd\\.?|mld\\.?|м[иі]л[лья]{1,2}[иі]?[ая]?рд${ENDING}{0,3}|млрд\\.?|مليار(?:ات)?|mds?(?=\\p{Sc})|miliar|tỷ|tỉ|milliárd${ENDING}{0,3}|milijard${ENDING}{0,2}|mdkr|δισ(?:εκατομμ${ENDING}{3,5}|\\.)|מיליארד|میلیارد`,
  ],
  [12, `trillions?|tn|billionen|bill[oó]n(?:es)?|bio\\.|трлн\\.?|триллион${ENDING}{0,3}`],
];
const SCALE = new RegExp(`^[ -]?(?:${POWERS.map(([, words]) => `(${words})`).join('|')})(?![\\p{L}\\p{M}])`, 'iu');

/** The scale words at the start of a text, as in "million" or "mil millones". */
export function scaleAt(text: string): { factor: number; length: number } {
  const match = /^[ -]?[^ -@]/.test(text) ? SCALE.exec(text) : null;
  if (!match) return { factor: 1, length: 0 };
  const [power = 0] = POWERS.find((_, at) => match[at + 1]) ?? [];
  const rest = scaleAt(text.slice(match[0].length));
  return { factor: 10 ** power * rest.factor, length: match[0].length + rest.length };
}

/** A scale that stands apart from its figures, as in a table's header: "Revenue (in millions)". */
export function scalesApart(text: string): number[] {
  const heads = text.matchAll(/(?:\b(?:in|en|em)|[(,$€£¥]|USD|EUR|\sв) ?\p{Sc}? ?(?=\p{L}|0{3})|['’](?=000)/gu);
  return [...heads].flatMap(({ 0: head, index }) => {
    const rest = text.slice(index + head.length, index + head.length + 20);
    const letter = /\p{Sc}|USD|EUR/u.test(head) ? LETTERS[/^(\w)\b/.exec(rest)?.[1] ?? ''] : undefined;
    const isZeros = /^000s?\)/.test(rest) && !/\d/.test(text.charAt(index - 1));
    const factor = letter ?? (isZeros ? 1e3 : scaleAt(rest.replace(/^thousands/i, 'thousand')).factor);
    return factor > 100 ? [factor] : [];
  });
}

export const LETTERS: Record<string, number | undefined> = { k: 1e3, K: 1e3, m: 1e6, M: 1e6, b: 1e9, B: 1e9, T: 1e12 };

const MINUS =
  /(?:(?:^|[^\p{Script=Latin}\p{Script=Cyrillic}\p{Script=Greek}\d)\]%°\ue000-])[-–]|−)\p{Sc}?$|(?:\b(?:minus|negative|moins|menos|meno) |минус |零下|[负負]|マイナス|영하 ?)\p{Sc}?$/iu;
const BELOW_ZERO =
  /^ ?(?:°\w?|degrees?|grad|градус\S*)? ?(?:\p{L}+ )?(?:below (?:zero|freezing)|unter null|sous zéro|bajo cero|ниже нуля|мороза)/iu;
/** After a number, a dash or "minus" may be a range or a subtraction. */
const EITHER =
  /(?:\d ?(?!(?:to|and|or|bis|und|à|et|до|и) )\S{0,3} [-–−]|[▲△]|\d[−]|\d minus |±|\+\/?[-−]|plus or minus ) ?\p{Sc}?$/u;
const FALL =
  'fell|fall|drop|decl|decreas|down|loss|los[te]|deficit|shr[aiu]nk|reduc|cut|lower|sank|fiel|rückgang|baiss|recul|caíd|cay|сни[жз]|паден|упал';
const AFTER_FALL = new RegExp(
  `(?:(?<!\\p{L})(?:${FALL})\\p{L}{0,5} (?:(?:by|of|was|is|um|de|un|на) )?(?:(?:about|around|nearly|roughly|almost) )?|[降减減跌少]了?)\\p{Sc}?$`,
  'iu',
);
const BEFORE_FALL = new RegExp(`^ ?\\S{0,8} (?:${FALL}|less|fewer|below)`, 'i');

/** The signs that a number may have. "Fell by 5%" and "-5%" say the same. */
export function signsBetween(before: string, after: string): number[] {
  if (EITHER.test(before)) return [1, -1];
  if (MINUS.test(before) || BELOW_ZERO.test(after)) return [-1];
  const isBracketed = /\(\p{Sc}?$/u.test(before) && /^%?\)/.test(after);
  return isBracketed || AFTER_FALL.test(before) || BEFORE_FALL.test(after) ? [1, -1] : [1];
}
