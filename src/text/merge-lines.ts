import { diffArrays } from 'diff';

interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

/** Each line with the breaks before it, so that a diff cannot slide along blank lines. */
function linesOf(text: string): string[] {
  return `\n${text}`.match(/[\r\n]+[^\r\n]*/g) ?? [];
}

function hunksOf(base: string[], changed: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  let at = 0;
  for (const { added, removed, value } of diffArrays(base, changed)) {
    const last = hunks.at(-1);
    const hunk = last?.end === at ? last : { start: at, end: at, lines: [] };
    if (added) hunk.lines.push(...value);
    else at += value.length;
    if (removed) hunk.end = at;
    if ((added || removed) && hunk !== last) hunks.push(hunk);
  }
  return hunks;
}

export interface MergeOptions {
  /** Where both sides insert at one place, keep both, ours first. */
  keepBothInsertions?: boolean;
}

/** Both sets of changes to `base`, or undefined if they overlap. Changes to neighbouring lines do not overlap. */
export function mergeText(base: string, ours: string, theirs: string, options: MergeOptions = {}): string | undefined {
  if (ours === base || ours === theirs) return theirs;
  if (theirs === base) return ours;
  const lines = linesOf(base);
  const hunks = [...hunksOf(lines, linesOf(ours)), ...hunksOf(lines, linesOf(theirs))].sort(
    (a, b) => a.start - b.start || a.end - b.end,
  );
  let merged = '';
  let previous: Hunk | undefined;
  for (const hunk of hunks) {
    if (previous?.start === hunk.start && previous.end === hunk.end && previous.lines.join('') === hunk.lines.join(''))
      continue;
    let text = hunk.lines.join('');
    if (previous && hunk.start <= previous.end) {
      const sameSpot = previous.start === hunk.end;
      if (hunk.start < previous.end || (sameSpot && !options.keepBothInsertions)) return undefined;
      const dropped = lines.slice(previous.start, previous.end).join('');
      if (previous.lines.length === 0 && text.trim()) {
        if (losesItsHeading(dropped, text)) return undefined;
        text = text.replace(/^[\r\n]+/, (own) => (own.length < breaksOf(dropped).length ? breaksOf(dropped) : own));
      }
    }
    merged += lines.slice(previous?.end ?? 0, hunk.start).join('') + text;
    previous = hunk;
  }
  return (merged + lines.slice(previous?.end ?? 0).join('')).replace(/^\r?\n/, '');
}

function breaksOf(text: string): string {
  return /^[\r\n]*/.exec(text)?.[0] ?? '';
}

/** Text added under a heading or table header that the other side removed would land somewhere it does not belong. */
function losesItsHeading(dropped: string, added: string): boolean {
  if (/^\s*(#{1,2} |\[\^)/.test(added) || /\n\[\^[^\n]*$/.test(dropped)) return false;
  return /\n#{1,6} /.test(dropped) || (/\n\|[ :|-]+\r?\n/.test(dropped) && /^\s*\|/.test(added));
}
