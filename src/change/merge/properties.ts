import { isDeepStrictEqual } from 'node:util';
import { UNFINISHED } from '../../catalog/source-states.ts';
import { readProperties, textOf, textsOf } from '../../markdown/frontmatter.ts';
import { mergeText } from '../../markdown/merge.ts';
import { type PropertyValue, setProperties } from '../../markdown/set-properties.ts';
import { CODE_PROPERTIES, isBlank, RELATIONS } from '../../vault/property-rules.ts';
import { CHANGELOG_LENGTH, joinChangelogs } from '../page-properties.ts';
import { leadingSide, mapSides, mergeLists, mergeOrder, type Referee, type Side, type Sides } from './sides.ts';

const LISTS = new Set<string>(['tags', 'aliases', 'sources', ...RELATIONS]);
/** What code records on a source's page. */
const OF_SOURCE = new Set(['source', 'hash', 'title', 'author', 'date', 'url', 'transcribed']);

/** One property as it is written, with the comments above it. */
interface Entry {
  text: string;
  value: unknown;
}

export interface MergedProperties {
  yaml: string;
  /** Our values that have no place, because both were to be kept and a property holds one. */
  leftOver: string;
}

/** Merges the YAML of a note property by property. One that a single side changed keeps that side's bytes. */
export function mergeProperties(yamls: Sides<string>, referee: Referee): MergedProperties {
  const leading = leadingSide(yamls);
  if (leading) return { yaml: yamls[leading], leftOver: '' };
  const { base, ours, theirs } = mapSides(yamls, entriesOf);
  if (!base || !ours || !theirs) return mergeAsText(yamls, referee);

  const all = { base, ours, theirs };
  const changed = (key: string): Sides<unknown> => mapSides(all, (entries) => entries.get(key)?.value);
  const isSourcePage = theirs.get('type')?.value === 'source';
  const wereRuns = [ours, theirs].every((own) => own.get('changelog')?.text !== base.get('changelog')?.text);
  const leftOver: string[] = [];
  const merged = mergeOrder(mapSides(all, (entries) => [...entries.keys()])).map((key) => {
    const texts = mapSides(all, (entries) => entries.get(key)?.text ?? '');
    const values = changed(key);
    const side = leadingSide(texts) ?? leadingSide(values, isDeepStrictEqual);
    if (side) return texts[side];
    const combined = combine(key, values);
    if (combined !== undefined) return yamlOf(setProperties(fenced(texts.theirs || texts.ours), { [key]: combined }));
    const isMachines =
      CODE_PROPERTIES.includes(key) ||
      (isSourcePage && OF_SOURCE.has(key)) ||
      (wereRuns && (key === 'description' || (base.size === 0 && key === 'type')));
    const choice = fullerSide(key, values) ?? (isMachines ? 'theirs' : base.size === 0 ? 'both' : referee(texts));
    if (choice !== 'both') return texts[choice];
    if (texts.theirs) leftOver.push(texts.ours);
    return texts.theirs || texts.ours;
  });
  return { yaml: merged.join(''), leftOver: leftOver.join('') };
}

/** The value that has both sides' changes, for a property that can hold them. */
function combine(key: string, values: Sides<unknown>): PropertyValue | undefined {
  const { ours, theirs } = values;
  if (![ours ?? [], theirs ?? []].flat().every((item) => ['string', 'number'].includes(typeof item))) return undefined;
  const days = [textOf(ours), textOf(theirs)].filter(Boolean).sort();
  if (key === 'created') return days[0];
  if (key === 'updated') return days.at(-1);
  if (key === 'changelog') return joinChangelogs(textsOf(theirs), textsOf(ours)).slice(-CHANGELOG_LENGTH);
  if (!LISTS.has(key) && !(Array.isArray(ours) && Array.isArray(theirs))) return undefined;
  return mergeLists(
    mapSides(values, (value) => [value ?? []].flat().filter((item) => item !== '') as (string | number)[]),
  );
}

/** A value beats a blank that was never filled, and a model's reading of a source beats a filing. */
function fullerSide(key: string, { base, ours, theirs }: Sides<unknown>): Side | undefined {
  if (key === 'engine') return theirs === 'offline' || theirs === UNFINISHED ? 'ours' : 'theirs';
  if (!isBlank(base)) return undefined;
  return isBlank(ours) ? 'theirs' : isBlank(theirs) ? 'ours' : undefined;
}

/** For YAML that cannot be taken apart, because it is broken or has anchors. */
function mergeAsText(yamls: Sides<string>, referee: Referee): MergedProperties {
  const yaml = mergeText(yamls.base, yamls.theirs, yamls.ours);
  const isBroken = (text: string): boolean => readProperties(fenced(text)).error !== undefined;
  if (yaml !== undefined && (!isBroken(yaml) || isBroken(yamls.ours) || isBroken(yamls.theirs)))
    return { yaml, leftOver: '' };
  const choice = referee(yamls);
  return choice === 'both' ? { yaml: yamls.theirs, leftOver: yamls.ours } : { yaml: yamls[choice], leftOver: '' };
}

function entriesOf(yaml: string): Map<string, Entry> | undefined {
  const entries = new Map<string, Entry>();
  let comments = '';
  for (const part of yaml.split(/^(?=[^\s-]|-\S)/m)) {
    const { properties, error } = readProperties(fenced(part));
    const [entry, another] = Object.entries(properties);
    if (error || another || (entry && entries.has(entry[0]))) return undefined;
    if (entry) entries.set(entry[0], { text: comments + part, value: entry[1] });
    comments = entry ? '' : comments + part;
  }
  if (comments) entries.set(`\0${comments}`, { text: comments, value: comments });
  return entries;
}

function fenced(yaml: string): string {
  return `---\n${yaml}---\n`;
}

function yamlOf(note: string): string {
  return note.slice('---\n'.length, -'---\n'.length);
}
