import type { Scan } from '../markdown/types.ts';
import type { Span } from '../text/lines.ts';
import { wordsOf } from '../text/words.ts';

/**
 * A page's own words, in lower case but for acronyms, each followed by a space. The lines are the note's, and `. `
 * stands wherever punctuation, a link or code came between two words. Names are looked for in this, with no parse.
 */
export interface Prose {
  text: string;
  count: number;
}

const [SPACE, STOP] = [32, 46];
const NOT_PROSE = new Set(['heading', 'footnote', 'definition', 'comment', 'html', 'table-header']);
const BREAK = /[.,;:!?()]{1,10}(?!\w)|[|。，、]/g;
/** A phrase that is not plain ASCII, or that has a sign as `C++` does. */
const UNUSUAL = /(?<![^\n\0])[^\n\0+#\x80-\uffff]*[+#\x80-\uffff][^\n\0]*/g;
const SYMBOLS = /[^\n\0 +#\da-zA-Z\x80-\uffff]+/g;
const ADDRESS =
  /\[[^[\]\n]{0,300}\]\((?:[^()\n]|\([^()\n]{0,200}\)){1,1000}\)|:(?<=[a-z]{2}:)\/\/\S+|www\.\S+|mailto:\S+|<[^<>\n]{1,1000}>|\.(?:com|org|net|io)\/\S*|\[![\w-]{1,30}\]|#(?<!\S#)[^\s#]+/g;

export function proseWords(text: string, scanned: Scan): Prose {
  const { bodyStart, blocks, literals, links, markers } = scanned;
  const skipped: Span[] = [{ start: 0, end: bodyStart }, ...literals, ...links, ...markers];
  for (const block of blocks) if (NOT_PROSE.has(block.kind)) skipped.push(block);
  let kept = '';
  let at = 0;
  for (const { start, end } of skipped.sort((a, b) => a.start - b.start)) {
    if (end <= at) continue;
    kept += `${text.slice(at, start)}\0`;
    for (let feed = text.indexOf('\n', Math.max(at, start)); feed !== -1 && feed < end; ) {
      kept += '\n';
      feed = text.indexOf('\n', feed + 1);
    }
    at = end;
  }
  const bare = withoutEmails(kept + text.slice(at)).replace(ADDRESS, '\0');
  const spelled = spell(
    text.includes('://') ? bare.replace(/(?<![a-z])(?:https?|obsidian|file|zotero)\0/g, '\0') : bare,
  );
  let count = 0;
  for (let at = 1, last = spelled.charCodeAt(0); at < spelled.length; at++) {
    const code = spelled.charCodeAt(at);
    if (code === SPACE && last > SPACE && (last !== STOP || spelled.charCodeAt(at - 2) > SPACE)) count++;
    last = code;
  }
  return { text: spelled, count };
}

function withoutEmails(text: string): string {
  return text.includes('@') ? text.replace(/(?<![\w.+-])[\w.+-]{1,64}@[\w-]+\.[\w.-]*\w/g, '\0') : text;
}

/** A name as it would stand in `Prose`. */
export function spelling(name: string): string {
  return spell(name).replace(/^[ .]+|(?<= )[ .]+$/g, '');
}

/** Whole texts go through a few expressions that match seldom, since a list of each page's words is slow to make. */
function spell(text: string): string {
  const phrases = text.replace(BREAK, '\0');
  const usual = /[+#\x80-\uffff]/.test(phrases)
    ? phrases.replace(UNUSUAL, (phrase) => wordsOf(phrase).join(' '))
    : phrases;
  const words = usual.replace(SYMBOLS, ' ');
  const lower = /[A-Z]{2}/.test(words)
    ? words.replace(/[^\s\0]+/g, (word) => (/^[A-Z]{2,5}$/.test(word) ? word : word.toLowerCase()))
    : words.toLowerCase();
  const spaced = lower.replace(/\0[\0 ]*/g, ' . ').replace(/\n+/g, ' $&');
  return `${spaced} `.replace(/ {2,}/g, ' ');
}

/** Calls `visit` with a hash of each word of a `Prose`, where the word starts and ends, and its line. */
function eachWord(text: string, visit: (hash: number, start: number, end: number, line: number) => void): void {
  let hash = 0;
  let start = 0;
  let line = 1;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 32) {
      hash = withLetter(hash, code);
      continue;
    }
    if (at > start) visit(hash, start, at + 1, line);
    if (code === 10) line++;
    hash = 0;
    start = at + 1;
  }
}

function withLetter(hash: number, code: number): number {
  return (Math.imul(hash ^ code, 0x01000193) + 1) | 0;
}

/** The hash of a run of words, from that of the run so far and that of the next word. */
export function mix(run: number, word: number): number {
  const mixed = Math.imul(Math.imul(run, 31) ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** A small number that two texts seldom share. */
export function numberFor(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash >>> 2;
}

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
  // The table is nearly empty, so that few words hit by chance, and no larger, so that it is quick to reach.
  const bits = Math.min(22, 7 + Math.ceil(Math.log2(names.size + 1)));
  const slot = (run: number): number => run >>> (32 - bits);
  const runs = new Uint8Array(2 ** bits);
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

const FEWEST_WORDS = 20;
const BANDS = 8;
const ROWS = 4;

/**
 * A min-hash of a page's three-word runs, in bands. Two texts that share most of their runs almost always have one
 * band in common, so near copies are found without comparing every pair.
 */
export function sketchOf({ text, count }: Prose): number[] | undefined {
  if (count < FEWEST_WORDS) return undefined;
  const none = 2 ** 31 - 1;
  const least = new Int32Array(BANDS * ROWS).fill(none);
  eachRun(text, (run) => {
    const bin = (run >>> 8) % (BANDS * ROWS);
    if (run < (least[bin] ?? 0)) least[bin] = run;
  });
  // Thirty bits fit V8's small integers, which are quick to parse and to use as keys.
  const sketch: number[] = [];
  for (let band = 0; band < BANDS; band++) {
    let [hash, isEmpty] = [band, true];
    for (let at = band * ROWS; at < (band + 1) * ROWS; at++) {
      hash = mix(hash, least[at] ?? none);
      isEmpty &&= least[at] === none;
    }
    // A short page leaves some bands empty, and so would have them in common with any other.
    if (!isEmpty) sketch.push(hash >>> 2);
  }
  return sketch;
}

export function runsOf(text: string): Set<number> {
  const runs = new Set<number>();
  eachRun(text, (run) => runs.add(run));
  return runs;
}

/** This goes over every character of a vault, so it has a loop of its own. */
function eachRun(text: string, visit: (run: number) => void): void {
  let [older, last, word, seen] = [0, 0, 0, 0];
  for (let at = 0, start = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > SPACE) {
      word = withLetter(word, code);
      continue;
    }
    if (at > start && text.charCodeAt(start) !== STOP) {
      if (++seen > 2) visit(mix(mix(older, last), word));
      older = last;
      last = word;
    }
    word = 0;
    start = at + 1;
  }
}
