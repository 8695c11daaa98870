import type { VaultView } from '../catalog/catalog.ts';
import { WikiError } from '../errors.ts';
import { type Citation, formatLink } from '../markdown/citation.ts';
import { readProperties } from '../markdown/frontmatter/read.ts';
import { type Properties, textsOf } from '../markdown/frontmatter/values.ts';
import { type PropertyValue, setProperties } from '../markdown/frontmatter/write.ts';
import { parsePage, standingCitations, standingConflicts } from '../markdown/page.ts';
import { scan } from '../markdown/scan/scan.ts';
import { inert } from '../text/plain.ts';
import { noteName } from '../vault/names.ts';
import type { Draft } from './draft.ts';
import { headline } from './runs.ts';
import { pageOfSource, sourceLink } from './source-page.ts';

export const CHANGELOG_LENGTH = 10;

export type Confidence = 'low' | 'medium' | 'high';

/** One source is low, two medium, and three or more high. An open conflict lowers it a step. */
function confidenceOf(currentSources: number, hasConflict: boolean): Confidence {
  const level = Math.min(currentSources, 3) - Number(hasConflict);
  return level === 3 ? 'high' : level === 2 ? 'medium' : 'low';
}

export interface Evidence {
  /** The raw sources that the page's footnotes quote. Quotes of other pages do not count. */
  sources: string[];
  confidence: Confidence;
}

export function evidenceOf({ resolver, vault }: VaultView, path: string, text: string): Evidence {
  const page = parsePage(text);
  const sourcesOf = (citations: Citation[]): string[] => {
    const files = new Set(citations.flatMap(({ link }) => resolver.resolve(link.target, path) ?? []));
    return [...files].filter((file) => vault.layout.kindOf(file) === 'source');
  };
  const confidence = confidenceOf(sourcesOf(standingCitations(page)).length, standingConflicts(page).length > 0);
  return { sources: sourcesOf(page.citations), confidence };
}

/**
 * Brings `sources`, `evidence` and `confidence` up to date with the footnotes. An entry of `sources` that no footnote
 * accounted for before is the user's, and stays.
 */
export function withEvidence(draft: Draft, path: string, text: string, before: string): string {
  const { properties } = readProperties(text);
  const { sources, confidence } = evidenceOf(draft, path, text);
  const formerly = new Set(evidenceOf(draft, path, before).sources);
  const fileOf = (entry: string): string | undefined => {
    const link = scan(entry, { frontmatter: false }).links[0];
    return draft.resolver.resolve(link?.target ?? entry, path);
  };
  const kept = textsOf(properties.sources).filter((entry) => {
    const file = fileOf(entry);
    return !file || sources.includes(file) || !formerly.has(file);
  });
  const listed = new Set(kept.map(fileOf));
  const added = sources.filter((source) => !listed.has(source)).map((source) => sourceLink(source));
  const unchanged = added.length === 0 && kept.length === textsOf(properties.sources).length && 'sources' in properties;
  return setProperties(text, {
    ...(unchanged || !isFlatList(properties.sources) ? {} : { sources: [...kept, ...added] }),
    ...(typeof (properties.evidence ?? 0) === 'number' ? { evidence: sources.length } : {}),
    confidence,
    ...sourcePageLinks(draft, path, sources, properties.source_pages),
  });
}

/** `source_pages` leads from a page to the summary of each source that it cites. Entries of any other kind are the user's. */
function sourcePageLinks(
  draft: Draft,
  path: string,
  sources: string[],
  value: Properties[string],
): { source_pages?: string[] } {
  const isOwn = (entry: string): boolean => {
    const target = scan(entry, { frontmatter: false }).links[0]?.target;
    const file = target && draft.resolver.resolve(target, path);
    return target !== undefined && (!file || draft.note(file)?.type === 'source');
  };
  const pages = sources.flatMap((source) => pageOfSource(draft, source) ?? []);
  const links = pages
    .filter((page) => !draft.vault.layout.isExcluded(page))
    .map((page) => formatLink({ target: draft.resolver.shortest(page) }));
  const entries = [...textsOf(value).filter((entry) => !isOwn(entry)), ...links];
  if (!isFlatList(value) || entries.join() === textsOf(value).join()) return {};
  return { source_pages: entries.length > 0 ? entries : undefined };
}

/** Sets `para` and `updated`, and adds a line to the changelog. */
export function withChangeNoted(draft: Draft, path: string, text: string, note: string): string {
  const { properties } = readProperties(text);
  const para = draft.vault.layout.paraOf(path);
  const changes: Record<string, PropertyValue> = { ...(para ? { para } : {}), updated: draft.today };
  const entry = `${draft.today}: ${inert(headline(note))
    .replaceAll('\\', '')
    .replace(/\[\[|\]\]|\](?=\()/g, '')}`;
  const entries = textsOf(properties.changelog).filter((old) => old !== entry);
  if (isFlatList(properties.changelog)) changes.changelog = [...entries, entry].slice(-CHANGELOG_LENGTH);
  return setProperties(text, changes);
}

/** All that code writes on a page whose text a run has changed. A list of tasks is kept bare. */
export function stampPage(draft: Draft, path: string, text: string, before: string, note: string): string {
  if (noteName(path) === '_tasks') return text;
  return withChangeNoted(draft, path, withEvidence(draft, path, text, before), note);
}

/** A new page, with its properties in their usual order. */
export function blankPage(
  draft: Draft,
  path: string,
  own: { title: string; type: string; status?: string; description?: string },
): string {
  return setProperties('', {
    title: own.title,
    description: own.description ?? '',
    type: own.type,
    para: draft.vault.layout.paraOf(path),
    status: own.status ?? 'active',
    tags: [],
    aliases: [],
    created: draft.today,
    updated: draft.today,
  });
}

/** A value of another shape, such as a nested one, is the user's own use of the name, and is left alone. */
function isFlatList(value: Properties[string]): boolean {
  return [value ?? []].flat().every((item) => typeof item === 'string');
}

/** The properties of a page that is about to be edited, which cannot be done safely if its YAML is invalid. */
export function requireProperties(path: string, text: string): Properties {
  const { properties, error } = readProperties(text);
  if (!error) return properties;
  throw new WikiError(
    'bad-frontmatter',
    `${path} has invalid YAML on line ${error.line}: ${error.message}.`,
    'Correct it, then try again.',
  );
}
