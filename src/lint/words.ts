import { wordsOf } from '../catalog/search/words.ts';
import type { Scan, Span } from '../markdown/types.ts';

/**
 * A page's own words, in lower case but for acronyms, each followed by a space. The lines are the note's, and `. `
 * stands wherever punctuation, a link or code came between two words. Names are looked for in this, with no parse.
 */
export interface Prose {
  text: string;
  count: number;
}

const NOT_PROSE = new Set(['heading', 'footnote', 'definition', 'comment', 'html', 'table-header']);
const BREAK = /\n|[.,;:!?|()。，、]+(?!\w)|\0|\|/;
const ADDRESS = /\[[^[\]\n]{0,300}\]\([^()\s]{1,1000}\)|https?:\/\/\S+|\[![\w-]{1,30}\]|(?<!\S)#[^\s#]+/g;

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
  let count = 0;
  const lines = (kept + text.slice(at)).replace(ADDRESS, '\0').split('\n');
  const spelled = lines.map((line) => {
    if (line.length < 2) return '';
    const phrases = phrasesOf(line);
    for (const words of phrases) count += words.length;
    return joined(phrases);
  });
  return { text: spelled.join('\n').trimEnd().concat(' '), count };
}

/** A name as it would stand in `Prose`. */
export function spelling(name: string): string {
  return joined(phrasesOf(name));
}

function phrasesOf(line: string): string[][] {
  return line
    .split(BREAK)
    .map((phrase) => wordsOf(phrase).filter(Boolean))
    .filter((words) => words.length > 0);
}

function joined(phrases: string[][]): string {
  const spell = (word: string): string =>
    word.length > 1 && word.length < 6 && word.charCodeAt(1) < 91 && /^[A-Z]+$/.test(word) ? word : word.toLowerCase();
  return phrases.map((words) => `${words.map(spell).join(' ')} `).join('. ');
}

/** Calls `visit` with a hash of each word of a `Prose`, where the word starts and ends, and its line. */
export function eachWord(text: string, visit: (hash: number, start: number, end: number, line: number) => void): void {
  let hash = 0;
  let start = 0;
  let line = 1;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 32) {
      hash = Math.imul(hash ^ code, 0x01000193) + 1;
      continue;
    }
    if (at > start) visit(hash, start, at + 1, line);
    if (code === 10) line++;
    hash = 0;
    start = at + 1;
  }
}

/** The hash of a run of words, from that of the run so far and that of the next word. */
export function mix(run: number, word: number): number {
  const mixed = Math.imul(Math.imul(run, 31) ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}
