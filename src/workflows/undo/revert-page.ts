import { isDeepStrictEqual } from 'node:util';
import type { Draft } from '../../change/draft.ts';
import { alignFootnotes } from '../../change/merge/footnotes.ts';
import { withEvidence } from '../../change/page-properties.ts';
import { addFootnotes } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter.ts';
import { mergeText } from '../../markdown/merge.ts';
import { scan } from '../../markdown/scan.ts';
import { type PropertyValue, setProperties } from '../../markdown/set-properties.ts';
import { CODE_PROPERTIES } from '../../vault/property-rules.ts';

export interface Versions {
  /** Before and after the run, and now. */
  before: string;
  after: string;
  current: string;
}

/**
 * A page without one run's changes and with every later one, or undefined if the two overlap. Properties are taken
 * back one by one, because every run touches `updated` and `changelog`.
 */
export function revertPage(draft: Draft, path: string, versions: Versions): string | undefined {
  const { before, after, current } = versions;
  const bodyOf = (text: string): string => text.slice(scan(text).bodyStart);
  const headOf = (text: string): string => text.slice(0, scan(text).bodyStart);
  // A sync may have renumbered the footnotes since.
  const bodies = alignFootnotes({ base: bodyOf(after), ours: bodyOf(before), theirs: bodyOf(current) });
  const body = mergeText(bodies.base, bodies.theirs, bodies.ours);
  const headIsAsLeft = headOf(current) === headOf(after);
  const head = headIsAsLeft ? headOf(before) : revertProperties(headOf(current), versions);
  if (body === undefined || head === undefined) return undefined;

  const text = withCitedFootnotes(head + body, current);
  const isCounted = !headIsAsLeft && 'evidence' in readProperties(text).properties;
  return isCounted ? withEvidence(draft, path, text, current) : text;
}

function revertProperties(head: string, versions: Versions): string | undefined {
  const read = [versions.before, versions.after, versions.current].map(readProperties);
  if (read.some(({ error }) => error)) return undefined;
  const [before = {}, after = {}, current = {}] = read.map(({ properties }) => properties);
  // A later run has written on the page, so what code keeps of it must stay.
  const hasLaterRun = !isDeepStrictEqual(after.changelog, current.changelog);
  const changes: Record<string, PropertyValue | undefined> = {};
  for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const [was, left, now] = [before[key], after[key], current[key]];
    if (isDeepStrictEqual(was, left) || isDeepStrictEqual(was, now)) continue;
    if (hasLaterRun && key !== 'changelog' && CODE_PROPERTIES.includes(key)) continue;
    if (isDeepStrictEqual(left, now)) changes[key] = asValue(was);
    else if (Array.isArray(left) && Array.isArray(now)) {
      const old = [was ?? []].flat();
      changes[key] = [
        ...old.filter((item) => !left.includes(item)),
        ...now.filter((item) => old.includes(item) || !left.includes(item)),
      ];
    } else if (!CODE_PROPERTIES.includes(key)) return undefined;
  }
  return setProperties(head, changes);
}

/** Code writes no nested values, so what it replaced was flat too. */
function asValue(value: unknown): PropertyValue | undefined {
  if (Array.isArray(value) || typeof value === 'number' || typeof value === 'boolean' || value === undefined)
    return value;
  return String(value ?? '');
}

/** A later edit may cite a footnote that the run added, which must then stay. */
function withCitedFootnotes(text: string, current: string): string {
  const scanned = scan(text);
  const isMissing = (id: string): boolean =>
    scanned.markers.some((marker) => marker.id === id) && !scanned.footnotes.some((footnote) => footnote.id === id);
  const needed = scan(current).footnotes.filter(({ id }) => isMissing(id));
  return addFootnotes(
    text,
    scanned,
    needed.map(({ start, end }) => current.slice(start, end)),
  );
}
