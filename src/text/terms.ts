import { stem } from 'porter2';
import { STOP_WORDS, UNSPACED_QUESTION_WORDS } from './stop-words.ts';
import { folded, isUnspaced, unaccented, wordsOf } from './words.ts';

/** Endings of case, number and tense, after at least three letters. `й` has been folded to `и` by then. */
const RUSSIAN_ENDING =
  /(?<=...)(?:иями|[ая]ми|иях|иям|ием|[ое]го|[ое]му|[ыи]ми|[аяеи](?:л[аио]?|ть)|[ая]?[еи]т|[уюая]ют|[иь][еиюя]|[оеы][еим]|[аяыи][хм]|[ое]в|ая|яя|[ую]ю|[аеиоуыьюя])?(?:с[яь])?$/;
const ARABIC_AFFIXES = /^(?:[وبكف]?ال|لل)(?=..)|(?<=...)(?:ات|ون|ين|ها|ية|[ةهي])$/g;
/** `ADR-004` and `IL-6` are terms as a whole too, the same ones as `ADR004` and `IL6`. */
const CODE = /\b([a-z]{1,8})[-\u2010\u2011(](\d{1,8})\b/gi;
const LONGEST_TERM = 40;
const MOST_REMEMBERED = 200_000;

const stopWords = new Set(unaccented(STOP_WORDS).split(/\s+/));
const remembered = new Map<string, string>();

/** The words of a text that carry its meaning, folded and stemmed, in order and with repeats. */
export function contentTerms(text: string): string[] {
  return termsOf(text, false);
}

/** The same, but a text of nothing but stop words, such as "The Who", keeps them. */
export function someTerms(text: string): string[] {
  const terms = termsOf(text, false);
  return terms.length > 0 ? terms : termsOf(text, true);
}

/** Finds which of some terms a text has, in any form. It stems only the words that begin like one, which is far quicker. */
export function termFinder(terms: string[]): (text: string) => string[] {
  const starts = new Set(terms.map((term) => term.slice(0, 2)));
  // Stemming keeps a word's first two letters, but for "dying" and its like.
  const isLikely = (word: string): boolean => !/^[a-z][a-xz]/i.test(word) || starts.has(word.slice(0, 2).toLowerCase());
  const prefixes = terms.map(formPrefix);
  return (text) => {
    const found = termsOf(text, false, isLikely);
    return terms.filter((term, index) => {
      const prefix = prefixes[index];
      return found.some(
        (other) => other === term || (prefix && other.startsWith(prefix) && other.length <= term.length + 3),
      );
    });
  };
}

/** A longer prefix than `shortPrefix`: a word that has it is most likely the same word with another ending. */
export function formPrefix(term: string): string | undefined {
  const shortest = shortPrefix(term);
  return shortest && term.slice(0, Math.max(shortest.length, term.length - 3));
}

/** Two neighbouring characters of a script with no spaces. They may or may not be a word. */
export function isPair(term: string): boolean {
  return isUnspaced(term) && wordsOf(term).length > 2;
}

/** What the other forms of a word begin with, in languages and cases that the stemmers miss. None for a short word. */
export function shortPrefix(term: string): string | undefined {
  return /^[a-z\u0100-\u0dff]{5}(?=\D*$)/.exec(term)?.[0];
}

function termsOf(text: string, keepStopWords: boolean, isWanted: (word: string) => boolean = Boolean): string[] {
  const words = wordsOf(keepStopWords ? text : text.replace(UNSPACED_QUESTION_WORDS, ' '));
  const mixedCase = /[a-z]/.test(text);
  const terms: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (isUnspaced(word)) {
      const next = words[at + 1] ?? '';
      if (standsAlone(word, words[at - 1] ?? '', next) && (keepStopWords || !stopWords.has(word))) terms.push(word);
      if (isUnspaced(next) && (keepStopWords || !stopWords.has(word + next))) terms.push(word + next);
    } else if (word && isWanted(word)) {
      const term = termOf(word);
      if (term) terms.push(term);
      // "IT", "US" and "WHO" are names.
      else if (keepStopWords || (mixedCase && /^[A-Z]{2,3}$/.test(word) && !/^(AND|OR|NOT)$/.test(word))) {
        terms.push(folded(word));
      }
    }
  }
  for (const [, letters = '', digits] of text.matchAll(CODE)) terms.push(letters.toLowerCase() + digits);
  return terms;
}

/** A Chinese character means something by itself. A letter of Thai or kana does not, unless it is all there is. */
function standsAlone(character: string, before: string, after: string): boolean {
  const isHan = character >= '\u3400' && !/^[\uac00-\ud7a3]/.test(character);
  return isHan || (!isUnspaced(before) && !isUnspaced(after) && !/^[\u3041-\u309f]/.test(character));
}

/** Empty for a stop word. */
function termOf(word: string): string {
  let term = remembered.get(word);
  if (term === undefined) {
    const lower = folded(word)
      .slice(0, LONGEST_TERM)
      .replace(/[\ud800-\udbff]$/, '');
    term = stopWords.has(lower) ? '' : stemmed(lower);
    if (remembered.size === MOST_REMEMBERED) remembered.clear();
    remembered.set(word, term);
  }
  return term;
}

function stemmed(word: string): string {
  if (/^[a-z]+$/.test(word)) return stem(word);
  if (/^[а-я]+$/.test(word)) return word.replace(RUSSIAN_ENDING, '');
  return /^[\u0621-\u064a]+$/.test(word) ? word.replace(ARABIC_AFFIXES, '') : word;
}
