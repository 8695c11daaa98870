import { FIXED_MARK } from '../../change/gate/content.ts';
import type { MarkedPage } from '../../change/gate/fault.ts';
import { readProperties, textsOf } from '../../markdown/frontmatter.ts';
import { scan } from '../../markdown/scan.ts';
import { type Section, sectionsOf } from '../../markdown/sections.ts';
import { splice, within } from '../../markdown/splice.ts';
import { clip } from '../../markdown/summary.ts';
import type { Span } from '../../markdown/types.ts';
import { pageName } from '../../vault/names.ts';
import { fenced } from './fence.ts';

/** Bookkeeping that tells a model nothing. */
const UNSHOWN = new Set(['title', 'para', 'created', 'sources', 'changelog', 'hash', 'engine', 'cssclasses']);

/** A page, or some of its sections, with its footnotes, and with a person's blocks marked. */
export function pageView({ path, text, fixed }: MarkedPage, only?: Section[]): string {
  const { bodyStart, footnotes, markers } = scan(text);
  const marked = ({ start, end }: Span): string => {
    const marks = within(fixed, { start, end })
      .filter(({ kind }) => kind !== 'rule')
      .map((block) => ({ start: block.end - start, end: block.end - start, text: ` ${FIXED_MARK}` }));
    return splice(text.slice(start, end), marks).replaceAll('\r', '');
  };
  if (!only)
    return fenced(
      'page',
      { name: pageName(path), path },
      `${propertyLines(text)}\n\n${marked({ start: bodyStart, end: text.length })}`,
    );

  const spans = only.map(({ heading, start, end }) => ({ start: heading?.start ?? start, end }));
  const cited = new Set(spans.flatMap((span) => within(markers, span)).map(({ id }) => id));
  const notes = footnotes.filter(({ id }) => cited.has(id)).map(({ start, end }) => text.slice(start, end));
  const shown = only.map(({ name }) => name || 'the lead').join('; ');
  return fenced(
    'page',
    { name: pageName(path), path, only: shown },
    [...spans.map(marked), notes.join('\n')].join('\n\n'),
  );
}

/** One line that tells what a page holds, without showing it. */
export function outlineOf(path: string, text: string): string {
  const names = sectionsOf(scan(text))
    .slice(1)
    .map(({ name }) => name);
  return clip(`- ${path}${names.length > 0 ? `: ${names.join(' | ')}` : ''}`, 400);
}

function propertyLines(text: string): string {
  const lines = Object.entries(readProperties(text).properties).flatMap(([key, value]) => {
    const shown = textsOf(value).join(', ');
    return shown && !UNSHOWN.has(key) ? [clip(`${key}: ${shown}`, 300)] : [];
  });
  return lines.length > 0 ? `---\n${lines.slice(0, 30).join('\n')}\n---` : '';
}
