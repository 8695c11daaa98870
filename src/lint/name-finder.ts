import { eachWord, mix } from './words.ts';

const BITS = 22;
const [BEGINS, ENDS] = [1, 2];

export interface FoundName {
  name: string;
  line: number;
}

/**
 * Finds any of a set of names, as `spelling` gives them, in a page's `Prose`. It costs one table look-up for most
 * words, however many names there are. Where names overlap, the longest wins.
 */
export function nameFinder(given: Iterable<string>): (prose: string) => FoundName[] {
  const names = new Set(given);
  const slot = (run: number): number => run >>> (32 - BITS);
  const runs = new Uint8Array(2 ** BITS);
  for (const name of names) {
    let run = 0;
    eachWord(name, (word, _, end) => {
      run = mix(run, word);
      runs[slot(run)] = (runs[slot(run)] ?? 0) | (end === name.length ? ENDS : BEGINS);
    });
  }

  return (prose) => {
    const found: (FoundName & { start: number; end: number })[] = [];
    // The runs of words, up to the last one, that could begin a name.
    let open: { run: number; start: number }[] = [];
    eachWord(prose, (word, at, end, line) => {
      if (open.length === 0 && runs[slot(mix(0, word))] === 0) return;
      const tried = [...open, { run: 0, start: at }];
      open = [];
      for (const { run: before, start } of tried) {
        const run = mix(before, word);
        const kind = runs[slot(run)] ?? 0;
        if (kind & BEGINS) open.push({ run, start });
        const name = kind & ENDS ? prose.slice(start, end) : '';
        if (!names.has(name) || (found.at(-1)?.end === end && (found.at(-1)?.start ?? 0) < start)) continue;
        while ((found.at(-1)?.start ?? -1) >= start) found.pop();
        found.push({ name, line, start, end });
      }
    });
    return found;
  };
}
