import { LONGEST_UNIT, type Unit } from '../../sources/units/types.ts';
import { surroundingsOf, wordingOf } from '../../sources/units/wording.ts';
import type { Span } from '../../text/lines.ts';
import type { NumberedUnit, Numbering } from './numbering.ts';

/** So many characters past the limit are not worth a second footnote. */
const LONGEST_RUN = LONGEST_UNIT * 1.15;
const LONGEST_LIST = 3000;

/** Units that follow each other in one source, and become one footnote. */
export interface UnitRun extends NumberedUnit {
  /** The number of its first unit. */
  number: number;
  count: number;
}

export function unitsOf({ split, index, count }: UnitRun): Unit[] {
  return split.units.slice(index, index + count);
}

export function spanOfRun(run: UnitRun): Span {
  const units = unitsOf(run);
  return { start: units[0]?.start ?? 0, end: units.at(-1)?.end ?? 0 };
}

export function wordsOfRun(run: UnitRun): string {
  return wordingOf(run.split, spanOfRun(run));
}

/** The unit with this number, as a run of one. */
export function runAt(numbering: Numbering, number: number): UnitRun | undefined {
  const found = numbering.at(number);
  return found && 'split' in found ? { ...found, number, count: 1 } : undefined;
}

/** Two runs as one, if the second follows the first under the same heading, and they are short enough or one list. */
export function joinedRuns(first: UnitRun, second: UnitRun): UnitRun | undefined {
  if (first.split !== second.split || first.index + first.count !== second.index) return undefined;
  const run = { ...first, count: first.count + second.count };
  const units = unitsOf(run);
  if (units[0]?.headings !== units.at(-1)?.headings) return undefined;
  // The first may be the sentence that introduces the list.
  const list = units.at(-1)?.block.list;
  const isList = list !== undefined && units.slice(1).every(({ block }) => block.list === list);
  return wordsOfRun(run).length <= (isList ? LONGEST_LIST : LONGEST_RUN) ? run : undefined;
}

/** All that a run's footnote will show. */
export function evidenceOfRun(run: UnitRun): string {
  const [unit] = unitsOf(run);
  const { speaker, headings = [], labels = [] } = unit ? surroundingsOf(run.split, unit) : {};
  return [wordsOfRun(run), speaker, ...headings, ...labels, run.source.title, run.source.author].join(' ; ');
}
