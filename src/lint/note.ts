import { type Properties, textOf } from '../markdown/frontmatter.ts';
import type { FileKind, Layout } from '../vault/layout.ts';

/** Lists the rules that a page turns off. */
export const IGNORE_PROPERTY = 'lint-ignore';
/** In bytes. A larger note is reported, and not parsed. */
export const LARGEST_NOTE = 5_000_000;

export interface NoteLink {
  target: string;
  line: number;
  fragment?: string;
  property?: string;
  /** It is under Superseded. */
  retired?: boolean;
  /** The file that it opens, and any others that it could mean. These are not cached. */
  to?: string;
  namesakes?: string[];
}

/** A footnote's quotation. One that is cited only under Superseded is left out. */
export interface Quotation {
  id: string;
  line: number;
  target: string;
  quote: string;
}

/** What is cached of a file. Past `anchors`, only pages have them. */
export interface Facts {
  path: string;
  links: NoteLink[];
  /** Why the file could not be read. */
  unreadable?: string;
  /** A source's identity. */
  hash?: string;
  secrets?: { kind: string; line: number }[];
  /** Headings, and block ids with their `^`. Absent if the file was not parsed as a note. */
  anchors?: string[];
  properties?: Properties;
  /** The line of each property, in their order. */
  propertyLines?: number[];
  yamlError?: { message: string; line: number; unquoted?: boolean };
  /** The properties that hold a link without quotation marks. */
  unquoted?: string[];
  /** What stands in for a description, if the page has none. */
  opening?: string;
  lines?: number;
  words?: number;
  sketch?: number[];
  /** Those in the body. */
  tags?: string[];
  /** The link targets of its quotations. */
  quoted?: string[];
  /** The lines of its open Conflict callouts. */
  conflicts?: number[];
  /** It has an embed, a query or code, so its words are not all that it shows. */
  showsMore?: boolean;
  notUtf8?: boolean;
}

/** One file's row in the cache. The bulky parts are loaded only by the rules that need them. */
export interface Entry {
  facts: Facts;
  prose?: string;
  quotations?: Quotation[];
}

export interface Note extends Facts {
  kind: FileKind;
  hidden: boolean;
  stamp: string;
  /** The properties with the folder's defaults. */
  values: Properties;
}

export function lineOfProperty({ properties = {}, propertyLines = [] }: Facts, key: string): number {
  return propertyLines[Object.keys(properties).indexOf(key)] ?? 1;
}

export function statusOf(properties: Properties): string {
  return textOf(properties.status).toLowerCase();
}

/** Archived, superseded and rejected pages are records of the past, and nobody is asked to keep them up. */
export function isClosed(properties: Properties): boolean {
  return ['archived', 'superseded', 'rejected'].includes(statusOf(properties));
}

export function isLive(layout: Layout, { path, values }: Note): boolean {
  return !isClosed(values) && layout.paraOf(path) !== 'archive';
}

export function isSourcePage({ values }: Note): boolean {
  return values.type === 'source';
}

/** A note that goes by its folder: `_overview`, `_tasks`, or a README, index or log. */
export function isFolderNote(path: string): boolean {
  return /(^|\/)(_?overview|_tasks|_?index|readme|log|changelog|contributing)\.md$/i.test(path);
}

const LANGUAGE_FOLDER =
  /(?:^|[/_-])(ar|cs|da|de|el|en|es|fa|fi|fr|he|hi|hu|it|ja|ko|nl|pl|pt|ro|ru|sv|th|tr|uk|vi|zh)(?:[_-][a-z]{2})?\//i;

function languageOf({ path, values }: Note): string {
  return (textOf(values.lang ?? values.language) || LANGUAGE_FOLDER.exec(path)?.[1] || '').toLowerCase();
}

/** Whether a `lang` or `language` property, or a folder such as `wiki-ru/`, puts two notes in different languages. */
export function differInLanguage(a: Note, b: Note): boolean {
  const [one, other] = [languageOf(a), languageOf(b)];
  return one !== '' && other !== '' && one !== other;
}
