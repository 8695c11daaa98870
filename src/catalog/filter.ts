import { WikiError } from '../errors.ts';
import type { Properties } from '../markdown/frontmatter/values.ts';
import { dayOf, isDate, localDate } from '../vault/dates.ts';
import { targetKey } from '../vault/links.ts';
import { linkKey } from '../vault/names.ts';
import { isBlank, relationOf } from '../vault/property-rules.ts';
import type { Catalog } from './catalog.ts';
import type { Note } from './note.ts';
import { notesWhere } from './notes.ts';

export interface Filters {
  /** Each is `key=value`, `key!=value`, or a comparison of dates or numbers with `<`, `<=`, `>`, `>=`. */
  where?: string[];
  tag?: string[];
}

type Test = (properties: Properties) => boolean;

const NUMBER = /^[-+]?(\d+(\.\d+)?|\.\d+)$/;

export function hasFilters({ where = [], tag = [] }: Filters): boolean {
  return where.length + tag.length > 0;
}

/** The pages and sources that pass every filter. */
export function filterNotes(catalog: Catalog, { where = [], tag = [] }: Filters): Note[] {
  const tests = [...where.map(parseFilter), ...tag.map(tagFilter)];
  const { layout } = catalog.vault;
  return notesWhere(catalog, '1').filter(({ path, title, properties }) => {
    // A page that was moved by hand still has its old `para`.
    const all = { title, ...properties, para: layout.paraOf(path) ?? properties.para };
    return tests.every((test) => test(all));
  });
}

/** Their paths, or nothing if there are no filters. */
export function filteredPaths(catalog: Catalog, filters: Filters): Set<string> | undefined {
  return hasFilters(filters) ? new Set(filterNotes(catalog, filters).map(({ path }) => path)) : undefined;
}

function tagFilter(tag: string): Test {
  if (/[^\s#/]/.test(tag)) return parseFilter(`tags="${tag.trim()}"`);
  throw new WikiError('bad-filter', `--tag "${tag}" names no tag.`, 'Write --tag ceramics. Quote a tag that has a #.');
}

export function parseFilter(filter: string): Test {
  const [, written = '', operator = '', given = ''] =
    /^([^=<>!]+?)\s*(!=|<=|>=|==?|<|>)\s*(.*)$/s.exec(filter.trim()) ?? [];
  const bad = (problem: string): WikiError =>
    new WikiError(
      'bad-filter',
      `The filter "${filter}" ${problem}.`,
      'Write key=value, key!=value, or a comparison such as "expires<2031-06-01" or "evidence>=2".',
    );
  if (!operator) throw bad('needs a property, then =, !=, < or >, then a value');
  if (operator === '=' && /^[<>]/.test(given)) throw bad(`has =${given[0]} where ${given[0]}= is meant`);
  const value = given.replace(/^(["'])(.*)\1$/, '$2');
  const keyOf = (name: string): string => relationOf(name) ?? name.toLowerCase();
  const key = keyOf(written);
  const valuesIn = (properties: Properties): unknown[] =>
    [Object.entries(properties).find(([name]) => keyOf(name) === key)?.[1] ?? nested(properties, written)]
      .flat(3)
      .filter((item) => !isBlank(item));

  if (!/[<>]/.test(operator)) {
    const matches = (properties: Properties): boolean =>
      value ? valuesIn(properties).some((item) => equals(key, item, value)) : valuesIn(properties).length === 0;
    return operator === '!=' ? (properties) => !matches(properties) : matches;
  }
  const bound = value === 'today' ? localDate() : value;
  const isDay = isDate(bound) || isDate(`${bound}-01`);
  if (!isDay && !NUMBER.test(bound))
    throw bad(`compares with "${value}", which is not a number or a date (YYYY-MM-DD)`);
  const order = (item: unknown): number => {
    const day = dayIn(item);
    if (day && (isDay || /^\d{4}$/.test(bound))) return day.slice(0, bound.length).localeCompare(bound);
    return isDay || !NUMBER.test(String(item).trim()) ? Number.NaN : Number(item) - Number(bound);
  };
  const holds = (difference: number): boolean =>
    (operator.includes('=') && difference === 0) || (operator[0] === '<' ? difference < 0 : difference > 0);
  return (properties) => valuesIn(properties).some((item) => holds(order(item)));
}

function nested(properties: Properties, dotted: string): unknown {
  return dotted
    .split('.')
    .reduce<unknown>(
      (value, key) => (value instanceof Object && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined),
      properties,
    );
}

/** A date may be written as a link to its daily note. */
function dayIn(item: unknown): string | undefined {
  return dayOf(linkedIn(String(item)) ?? item);
}

function linkedIn(text: string): string | undefined {
  return /^\[\[([^|#\]]+)/.exec(text)?.[1];
}

function equals(key: string, item: unknown, value: string): boolean {
  const [have, want] = [linkKey(String(item).trim()), linkKey(value)];
  if (key === 'tags') {
    const parent = want.replace(/^#|\/$/g, '');
    return [have, ...have.split(/[,\s]+/)].some((tag) => `${tag.replace(/^#/, '')}/`.startsWith(`${parent}/`));
  }
  if (dayIn(item) === (value === 'today' ? localDate() : value)) return true;
  if (linkedIn(have) ?? linkedIn(want)) return targetKey(linkedIn(have) ?? have) === targetKey(linkedIn(want) ?? want);
  return have === want || (typeof item === 'number' && NUMBER.test(value) && item === Number(value));
}
