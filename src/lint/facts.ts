import { isUtf8 } from 'node:buffer';
import { summaryOf } from '../catalog/note-facts.ts';
import { messageOf } from '../errors.ts';
import { agentContext } from '../markdown/agent-context.ts';
import { canvasStrings } from '../markdown/canvas.ts';
import { citationsOf, isConflict } from '../markdown/citation.ts';
import { type Properties, readProperties } from '../markdown/frontmatter.ts';
import { frontmatterSpan } from '../markdown/frontmatter-span.ts';
import { lineFinder } from '../markdown/lines.ts';
import { scan } from '../markdown/scan.ts';
import { findSecrets } from '../markdown/secrets.ts';
import { isSuperseded, sectionAt, sectionsOf } from '../markdown/sections.ts';
import type { Link, Scan } from '../markdown/types.ts';
import { sourceHash } from '../sources/identity.ts';
import { looseText } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import type { VaultFile } from '../vault/walk.ts';
import { type Entry, type Facts, IGNORE_PROPERTY, LARGEST_NOTE, type NoteLink, type Quotation } from './note.ts';
import { sketchOf } from './sketch.ts';
import { proseWords } from './words.ts';

type LineAt = (offset: number) => number;

/** All that the rules need of one file, from one parse. None of it depends on another file or on the config. */
export function entryOf({ path, kind }: Pick<VaultFile, 'path' | 'kind'>, bytes: Buffer): Entry {
  const hash = kind === 'source' ? sourceHash(path, bytes) : undefined;
  if (path.endsWith('.canvas')) return { facts: { path, links: [], ...canvasFacts(looseText(bytes)) } };
  if (!isNote(path) || bytes.length > LARGEST_NOTE) return { facts: { path, hash, links: [] } };

  const text = looseText(bytes);
  const scanned = scan(text);
  const lineAt = lineFinder(text);
  const isRetired = retiredTest(scanned);
  const facts: Facts = {
    path,
    hash,
    links: scanned.links.map((link) => noteLink(link, lineAt(link.start), isRetired(link.start))),
    anchors: [...scanned.headings.map((heading) => heading.text), ...scanned.blockIds.map((id) => `^${id}`)],
  };
  if (kind === 'source' || kind === 'template') return { facts };
  facts.secrets = some(secretsIn(text, lineAt));
  if (kind !== 'page') return { facts };

  const prose = proseWords(text, scanned);
  const quotations = quotationsIn(text, scanned, lineAt, isRetired);
  const conflicts = scanned.blocks.filter((block) => isConflict(block) && !isRetired(block.start));
  Object.assign(facts, propertyFacts(path, text, scanned), {
    lines: lineAt(text.trimEnd().length),
    words: prose.count + scanned.links.filter((link) => !link.property).length,
    sketch: sketchOf(prose),
    tags: some(scanned.tags),
    quoted: some([...new Set(quotations.map(({ target }) => target))]),
    conflicts: some(conflicts.map(({ start }) => lineAt(start))),
    showsMore:
      scanned.links.some(({ embed }) => embed) || scanned.blocks.some(({ kind }) => kind === 'code') || undefined,
    notUtf8: !isUtf8(bytes) || undefined,
  } satisfies Partial<Facts>);
  return { facts, prose: prose.text, quotations: some(quotations) };
}

export function unreadFacts(path: string, error: unknown): Facts {
  return { path, links: [], unreadable: `The file cannot be read (${messageOf(error).split(',')[0]})` };
}

function noteLink({ target, fragment, property }: Link, line: number, retired = false): NoteLink {
  return { target, line, fragment: fragment || undefined, property, retired: retired || undefined };
}

function secretsIn(text: string, lineAt: LineAt): NonNullable<Facts['secrets']> {
  return findSecrets(text).map(({ kind, start }) => ({ kind, line: lineAt(start) }));
}

/** Empty lists are left out, since every run loads these facts. */
function some<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** A test for whether an offset is under Superseded. Footnote definitions that follow the section are not. */
function retiredTest(scanned: Scan): (offset: number) => boolean {
  if (!scanned.headings.some(({ text }) => /superseded/i.test(text))) return () => false;
  const sections = sectionsOf(scanned);
  return (offset) => {
    const section = sectionAt(sections, offset);
    return isSuperseded(section) && offset < (section?.end ?? 0);
  };
}

function quotationsIn(text: string, scanned: Scan, lineAt: LineAt, isRetired: (at: number) => boolean): Quotation[] {
  const retired = new Set(scanned.markers.filter(({ start }) => isRetired(start)).map(({ id }) => id));
  for (const { id, start } of retired.size > 0 ? scanned.markers : []) if (!isRetired(start)) retired.delete(id);
  return citationsOf(text, scanned)
    .filter(({ footnote }) => !retired.has(footnote.id))
    .map(({ footnote, link, quote }) => ({
      id: footnote.id,
      line: lineAt(footnote.start),
      target: link.target,
      quote,
    }));
}

function propertyFacts(path: string, text: string, scanned: Scan): Partial<Facts> {
  const { properties: own, error } = readProperties(text);
  const commented = Object.entries(agentContext(text, scanned)).filter(([key]) => key !== IGNORE_PROPERTY);
  const properties: Properties = commented.length > 0 ? { ...Object.fromEntries(commented), ...own } : own;
  const span = frontmatterSpan(text);
  const yaml = span ? text.slice(0, span.end).split('\n') : [];
  const lineOfKey = new Map<string, number>();
  yaml.forEach((line, at) => void lineOfKey.set(line.slice(0, line.indexOf(':')), at + 1));
  const unclosed = !span && /^\uFEFF?---[ \t]*\r?\n[\p{L}_][\p{L}\d_-]*:\s/u.test(text.slice(0, 200));
  const { description } = summaryOf(path, text, properties, scanned);
  return {
    properties,
    propertyLines: Object.keys(properties).map((key) => lineOfKey.get(key) ?? 1),
    opening: description === properties.description ? undefined : description,
    yamlError: unclosed
      ? { message: 'The opening --- has no closing ---', line: 1 }
      : error && { ...error, unquoted: hasUnquotedLink(yaml[error.line - 1] ?? '') },
    unquoted: some(
      Object.keys(own).filter((key) => {
        const value = own[key];
        return Array.isArray(value) && value.some(Array.isArray) && isWrittenAsLink(yaml, lineOfKey.get(key) ?? 1);
      }),
    ),
  };
}

function hasUnquotedLink(line: string): boolean {
  return /(?:^\s*-|:)\s+\[?\s*\[\[[^[\]]+\]\]/.test(line.slice(0, 2000));
}

/** Whether a list of lists, whose key is on this line, was meant as links. A table of numbers was not. */
function isWrittenAsLink(yaml: string[], line: number): boolean {
  const end = yaml.findIndex((text, at) => at >= line && /^[^\s-]/.test(text));
  return yaml.slice(line - 1, end === -1 ? undefined : end).some(hasUnquotedLink);
}

function canvasFacts(json: string): Partial<Facts> {
  try {
    JSON.parse(json.replace(/^\uFEFF/, '').trim() || '{}');
  } catch {
    return { unreadable: 'The canvas is not valid JSON, so Obsidian cannot open it' };
  }
  const lineAt = lineFinder(json);
  return {
    links: canvasStrings(json).flatMap(({ kind, value, start }) =>
      kind === 'file'
        ? [{ target: value, line: lineAt(start) }]
        : scan(value, { frontmatter: false }).links.map((link) => noteLink(link, lineAt(start))),
    ),
  };
}
