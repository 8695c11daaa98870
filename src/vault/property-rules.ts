import { remembering } from '../collections.ts';
import type { Properties } from '../markdown/frontmatter/values.ts';
import type { PropertyType, VaultConfig } from './config-schema.ts';
import { dayOf } from './dates.ts';
import { isIn } from './layout.ts';

/** Lists of links, or ids, that give a page typed relations. */
export const RELATIONS = ['relates_to', 'depends_on', 'implements', 'supersedes', 'superseded_by'] as const;
export type Relation = (typeof RELATIONS)[number];

/** Properties that code writes and a model never sets. */
export const CODE_PROPERTIES = [
  'para',
  'created',
  'updated',
  'sources',
  'source_pages',
  'evidence',
  'confidence',
  'changelog',
];

/** What code records on a source's page besides. */
export const SOURCE_PROPERTIES = [
  'source',
  'hash',
  'author',
  'date',
  'url',
  'engine',
  'transcribed',
  'warnings',
  'figures',
];

const STATUSES = ['active', 'archived', 'superseded'];
const DECISION_STATUSES = [...STATUSES, 'proposed', 'accepted', 'rejected'];
const BUILT_IN_TYPES: Record<string, PropertyType> = { tags: 'list', aliases: 'list', expires: 'date' };

export interface PropertyFault {
  key: string;
  kind: 'missing' | 'type' | 'value';
  /** What was found and what was expected. */
  message: string;
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0);
}

/** A page's properties with its folders' defaults beneath them. The deepest folder wins. */
export function withDefaults(config: VaultConfig, path: string, own: Properties): Properties {
  const defaults = config.properties?.defaults;
  if (!defaults) return own;
  const layers = Object.entries(defaults)
    .map(([folder, values]) => ({ folder: folder.replace(/^\.?\/+|\/+$|^[.*]$/g, ''), values }))
    .filter(({ folder }) => folder === '' || isIn(path, folder))
    .sort((a, b) => b.folder.length - a.folder.length);
  const merged = { ...own };
  for (const { values } of layers) {
    for (const [key, value] of Object.entries(values)) {
      if (key !== 'id' && key !== 'title' && isBlank(merged[key])) merged[key] = value;
    }
  }
  return merged;
}

function requiredProperties(config: VaultConfig, type: unknown): string[] {
  const required = config.properties?.required ?? {};
  const own = typeof type === 'string' && Object.hasOwn(required, type) ? required[type] : undefined;
  return [...new Set([...(required['*'] ?? []), ...(own ?? [])])];
}

export function typeOfProperty(config: VaultConfig, key: string): PropertyType | undefined {
  const types = { ...BUILT_IN_TYPES, ...config.properties?.types };
  return Object.hasOwn(types, key) ? types[key] : undefined;
}

/** The properties that the vault's config names. A model may fill these where a page lacks them. */
export function declaredProperties({ properties = {} }: VaultConfig): string[] {
  const { required = {}, types = {}, allowed = {} } = properties;
  return [...new Set([...Object.values(required).flat(), ...Object.keys(types), ...Object.keys(allowed)])];
}

/** The statuses that a model may give a page of this type. */
export function statusesFor(config: VaultConfig, type: unknown): string[] {
  const usual = type === 'decision' ? DECISION_STATUSES : STATUSES;
  const allowed = config.properties?.allowed?.status?.map(String);
  return allowed?.filter((status) => usual.includes(status) || !DECISION_STATUSES.includes(status)) ?? usual;
}

/** How properties, with defaults already applied, break the vault's rules. */
export function propertyFaults(config: VaultConfig, properties: Properties): PropertyFault[] {
  const faults: PropertyFault[] = [];
  for (const key of requiredProperties(config, properties.type)) {
    if (isBlank(properties[key]))
      faults.push({ key, kind: 'missing', message: `The required property "${key}" is missing` });
  }
  const { types, allowed = {} } = config.properties ?? {};
  for (const [key, type] of Object.entries({ ...BUILT_IN_TYPES, ...types })) {
    const value = properties[key];
    if (!isBlank(value) && !hasType(value, type)) {
      const expected = {
        text: 'text',
        list: 'a list',
        number: 'a number',
        checkbox: 'true or false',
        date: 'a date, YYYY-MM-DD',
      }[type];
      faults.push({ key, kind: 'type', message: `"${key}" is ${JSON.stringify(value)}; expected ${expected}` });
    }
  }
  for (const [key, choices] of Object.entries(allowed)) {
    for (const value of [properties[key]].flat()) {
      if (!isBlank(value) && !choices.some((choice) => String(choice) === String(value))) {
        faults.push({
          key,
          kind: 'value',
          message: `"${key}" is ${JSON.stringify(value)}; expected one of ${choices.join(', ')}`,
        });
      }
    }
  }
  return faults;
}

function hasType(value: unknown, type: PropertyType): boolean {
  const scalar = (item: unknown): boolean => typeof item !== 'object' || item === null;
  switch (type) {
    case 'text':
      return scalar(value);
    case 'list':
      return typeof value === 'string' || (Array.isArray(value) && value.every(scalar));
    case 'number':
      return typeof value === 'number';
    case 'checkbox':
      return typeof value === 'boolean';
    case 'date':
      return dayOf(value) !== undefined;
  }
}

// The one reader of typed relations, for the graph, lint and every edit that adds one.

const relationsByKey = new Map(RELATIONS.map((relation) => [relation.replace('_', ''), relation]));

/** `depends-on` and `dependsOn` are `depends_on` too. */
export function relationOf(property: string | null | undefined): Relation | undefined {
  return (property && relationNamed(property)) || undefined;
}

// Every property of every page is asked about, and a vault has few names for them.
const relationNamed = remembering(
  1000,
  (name: string) => relationsByKey.get(name.toLowerCase().replace(/[-_ ]/g, '')) ?? false,
);
