import { withoutMarkers } from '../../markdown/citation.ts';
import { inOtherLanguages } from '../../text/language.ts';
import { plainText } from '../../text/plain.ts';
import { contentTerms } from '../../text/terms.ts';
import { folded, wordsOf } from '../../text/words.ts';
import type { Numbering } from './numbering.ts';
import { evidenceOfRun, joinedRuns, runAt, type UnitRun, wordsOfRun } from './runs.ts';

/** How many units to either side a wrong number is looked for. */
const NEARBY = 6;
/** Code, a word with a digit or an inner capital or underscore, and a capitalised word inside a sentence. */
const NAME = /`([^`]+)`|[\p{L}\d][\p{L}\d.-]*(?:_|\p{Ll}\p{Lu}|\p{L}\d)[\p{L}\d_]*|(?<=[\p{Ll},;] )\p{Lu}[\p{L}\d]+/gu;

/**
 * A wrong number cites a true but unrelated sentence. This gives the unit that was probably meant: one nearby that
 * shares much more with the sentence than what it cites. `passage` is the text around the sentence, to tell its language.
 */
export function likelierUnit(
  numbering: Numbering,
  sentence: string,
  passage: string,
  cited: UnitRun[],
): UnitRun | undefined {
  const terms = new Set(contentTerms(plainText(sentence)));
  const sharedWith = (text: string): string[] => [...new Set(contentTerms(text))].filter((term) => terms.has(term));
  const own = sharedWith(cited.map(wordsOfRun).join(' ; ')).length;
  if (own >= terms.size / 3) return undefined;

  const near = cited.flatMap(({ number, count, split }) =>
    Array.from({ length: count + 2 * NEARBY }, (_, step) => runAt(numbering, number - NEARBY + step) ?? [])
      .flat()
      .filter((run) => run.split === split),
  );
  if (inOtherLanguages(passage, near.map(wordsOfRun).join(' '))) return undefined;
  // What the footnote adds, such as its heading, is as true of the units around it.
  const given = new Set(sharedWith(cited.map(evidenceOfRun).join(' ; ')));
  const scored = near.map((run) => ({ run, shared: sharedWith(wordsOfRun(run)) }));
  const [best] = scored.sort((a, b) => b.shared.length - a.shared.length);
  const more = best?.shared.filter((term) => !given.has(term)).length ?? 0;
  return best && more >= 2 && best.shared.length >= Math.max(terms.size / 2, 2 * own + 1) ? best.run : undefined;
}

/** The runs, each widened to a neighbouring unit that has a name or an identifier which the sentence uses and they lack. */
export function widenedRuns(numbering: Numbering, sentence: string, cited: UnitRun[]): UnitRun[] {
  const has = (text: string, name: string): boolean => ` ${wordsOf(text).map(folded).join(' ')} `.includes(` ${name} `);
  const names = [
    ...withoutMarkers(sentence)
      .replace(/\[\[(?:[^\]|]*\|)?|\]\]/g, '')
      .matchAll(NAME),
  ].map(([word, code]) =>
    wordsOf(code ?? word)
      .map(folded)
      .join(' '),
  );
  const runs = [...cited];
  for (const [at, given] of cited.entries()) {
    for (const number of [given.number + given.count, given.number - 1]) {
      const evidence = runs.map(evidenceOfRun).join(' ; ');
      const lacking = names.filter((name) => name && !has(evidence, name));
      const [run = given, next] = [runs[at], runAt(numbering, number)];
      if (!next || !lacking.some((name) => has(wordsOfRun(next), name))) continue;
      runs[at] = (number > run.number ? joinedRuns(run, next) : joinedRuns(next, run)) ?? run;
    }
  }
  return runs;
}
