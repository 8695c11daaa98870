import { FIXED_MARK } from '../../gate/content.ts';
import type { MarkedPage } from '../../gate/fault.ts';
import { readProperties } from '../../markdown/frontmatter/read.ts';
import { textsOf } from '../../markdown/frontmatter/values.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { type Section, sectionsOf } from '../../markdown/sections.ts';
import { splice, within } from '../../markdown/splice.ts';
import type { Span } from '../../text/lines.ts';
import { clip, oneLine } from '../../text/plain.ts';
import { pageName } from '../../vault/names.ts';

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

/** Wraps material in a tag that nothing inside it can close. */
export function fenced(
  tag: 'index' | 'page' | 'source' | 'idea' | 'claims',
  attributes: Record<string, string | undefined>,
  text: string,
): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value ? [` ${key}=${JSON.stringify(oneLine(value).replace(/[<>]/g, ''))}`] : [],
  );
  // Quote matching ignores the backslash, so a passage with such a tag can still be quoted.
  const inner = text.replace(/<(?=\/?\s*(index|page|source|idea|claims)\b)/gi, '<\\');
  return `<${tag}${pairs.join('')}>\n${inner.trim()}\n</${tag}>`;
}
