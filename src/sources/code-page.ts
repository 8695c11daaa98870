import { createRequire } from 'node:module';

export const WESTERN = 'windows-1252';

const SAMPLE_BYTES = 64 * 1024;
/** The likelier first, which settles a tie. */
const LATIN_PAGES = [WESTERN, 'windows-1250', 'iso-8859-2', 'windows-1254', 'macintosh', 'cp850'];
const MARKS = '\u00a0‘’“”„«»–—…•·°€£§©®™×±µ½';
/** The letters beyond ASCII of a language, or of a few that share them. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûüÿ',
  'äöüßé',
  'áéíóúñü¿¡ºª',
  'áàâãçéêíóôõúºª',
  'àèéìòù',
  'åäöæøé',
  'áðéíóúýþæö',
  'áčďéěíňóřšťúůýžäľĺôŕ',
  'ąćęłńóśźż',
  'áéíóöőúüű',
  'čćđšž',
  'ăâîşţ',
  'çğıİöşüâ',
];

// Both are large, and nearly every file is UTF-8, so they load on first use.
const load = createRequire(import.meta.url);
const chardet = (): typeof import('chardet') => load('chardet');
export const iconv = (): typeof import('iconv-lite') => load('iconv-lite');

/** Files labelled with these standards are nearly always in the Windows code page that extends them. */
export function superset(label: string): string {
  if (/^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(label)) return WESTERN;
  if (/^iso-?8859-8$/i.test(label)) return 'windows-1255';
  return /^iso-?8859-9$/i.test(label) ? 'windows-1254' : label;
}

/**
 * chardet judges by language, so markup or English around the letters in question leads it astray. It is asked about
 * other scripts only, and shown only their words. A Latin code page is chosen by whose alphabet the accents spell.
 */
export function guessCodePage(buffer: Buffer): string {
  const start = buffer.findIndex((byte) => byte > 127);
  const sample = buffer.toString('latin1', start, start + SAMPLE_BYTES);
  const runs = sample.match(/[\x80-\xff]+/g) ?? [];
  const high = Buffer.from(runs.join(''), 'latin1');
  const fits = LATIN_PAGES.map((page) => alphabetFit(iconv().decode(high, page)));
  const [westernFit = 0] = fits;
  const bestFit = Math.max(...fits);
  // Accents come one or two at a time, where other scripts fill whole words.
  const isAccented = runs.filter((run) => run.length > 2).join('').length < high.length * 0.4;
  if (westernFit === 1) return WESTERN;
  // Foreign names mix alphabets in any Western text, so a rival has to fit nearly every letter.
  if (isAccented) return (bestFit > 0.9 && bestFit > westernFit + 0.1 && LATIN_PAGES[fits.indexOf(bestFit)]) || WESTERN;
  // In a two-byte encoding, the second byte of a letter may look like ASCII.
  const words = `${sample.replace(/(?<![\x80-\xff])[^\x80-\xff]/g, ' ').replace(/ +/g, ' ')} `;
  const best = chardet()
    .analyse(Buffer.from(words.repeat(high.length < 100 ? 10 : 1), 'latin1'))
    .map(({ name }) => superset(name))
    .find((name) => !/^utf/i.test(name) && !LATIN_PAGES.includes(name.toLowerCase()) && iconv().encodingExists(name));
  return best ?? WESTERN;
}

/** The share of the characters that one alphabet and the usual marks account for. */
function alphabetFit(characters: string): number {
  const counts = ALPHABETS.map((letters) => {
    const known = new Set(letters + letters.toUpperCase() + MARKS);
    return [...characters].filter((character) => known.has(character)).length;
  });
  return Math.max(...counts) / characters.length;
}
