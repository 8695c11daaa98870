import { eachWord, mix, type Prose } from './words.ts';

const FEWEST_WORDS = 20;
const BANDS = 8;
const ROWS = 4;

/**
 * A min-hash of a page's three-word runs, in bands. Two texts that share most of their runs almost always have one
 * band in common, so near copies are found without comparing every pair.
 */
export function sketchOf({ text, count }: Prose): number[] | undefined {
  if (count < FEWEST_WORDS) return undefined;
  const least = new Int32Array(BANDS * ROWS).fill(2 ** 31 - 1);
  eachRun(text, (run) => {
    const bin = (run >>> 8) % least.length;
    if (run < (least[bin] ?? 0)) least[bin] = run;
  });
  // Thirty bits fit V8's small integers, which are quick to parse and to use as keys.
  return Array.from(
    { length: BANDS },
    (_, band) => least.subarray(band * ROWS, (band + 1) * ROWS).reduce(mix, band) >>> 2,
  );
}

export function runsOf(text: string): Set<number> {
  const runs = new Set<number>();
  eachRun(text, (run) => runs.add(run));
  return runs;
}

/** The share of two texts' runs that both have, from 0 to 1. */
export function likeness(a: Set<number>, b: Set<number>): number {
  let shared = 0;
  for (const run of a) if (b.has(run)) shared++;
  return shared / (a.size + b.size - shared);
}

function eachRun(text: string, visit: (run: number) => void): void {
  let [older, last, seen] = [0, 0, 0];
  eachWord(text, (word, start) => {
    if (text[start] === '.') return;
    if (++seen > 2) visit(mix(mix(older, last), word));
    older = last;
    last = word;
  });
}
