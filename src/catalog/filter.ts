import { WikiError } from '../errors.ts';
import type { Properties } from '../markdown/frontmatter.ts';
import { dayOf, isDate, localDate } from '../vault/dates.ts';
import { targetKey } from '../vault/links.ts';
import { linkKey } from '../vault/names.ts';
import { isBlank } from '../vault/property-rules.ts';
import type { Catalog } from './catalog.ts';
import { type Note, notesWhere } from './notes.ts';

export interface Filters {
  /** Each is `key=value`, `key!=value`, or a comparison of dates or numbers with `<`, `<=`, `>`, `>=`. */
  where?: string[];
  tag?: string[];
}

type Test = (properties: Properties) => boolean;

export function hasFilters({ where = [], tag = [] }: Filters): boolean {
  return where.length + tag.length > 0;
}

/** The pages and sources that pass every filter. */
export function filterNotes(catalog: Catalog, { where = [], tag = [] }: Filters): Note[] {
  const tests = [...where, ...tag.map((name) => `tags=${name}`)].map(parseFilter);
  const { layout } = catalog.vault;
  return notesWhere(catalog, "path NOT LIKE '%.canvas'").filter(({ path, title, properties }) => {
    const all = { para: layout.paraOf(path), title, ...properties };
    return tests.every((test) => test(all));
  });
}

/** Their paths, or nothing if there are no filters. */
export function filteredPaths(catalog: Catalog, filters: Filters): Set<string> | undefined {
  return hasFilters(filters) ? new Set(filterNotes(catalog, filters).map(({ path }) => path)) : undefined;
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
  const value = given.replace(/^(["'])(.*)\1$/, '$2');
  const key = written.toLowerCase();
  const valuesIn = (properties: Properties): unknown[] =>
    [Object.entries(properties).find(([name]) => name.toLowerCase() === key)?.[1] ?? nested(properties, written)]
      .flat()
      .filter((item) => !isBlank(item));

  if (!/[<>]/.test(operator)) {
    const matches = (properties: Properties): boolean =>
      value ? valuesIn(properties).some((item) => equals(key, item, value)) : valuesIn(properties).length === 0;
    return operator === '!=' ? (properties) => !matches(properties) : matches;
  }
  const bound = value === 'today' ? localDate() : value;
  const isDay = isDate(bound) || isDate(`${bound}-01`);
  if (!isDay && !/^-?\d+(\.\d+)?$/.test(bound))
    throw bad(`compares with "${value}", which is not a number or a date (YYYY-MM-DD)`);
  const order = (item: unknown): number => {
    const day = dayOf(item);
    if (day && (isDay || /^\d{4}$/.test(bound))) return day.slice(0, bound.length).localeCompare(bound);
    return isDay || typeof item === 'boolean' ? Number.NaN : Number(item) - Number(bound);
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

function equals(key: string, item: unknown, value: string): boolean {
  const [have, want] = [linkKey(String(item).trim()), linkKey(value)];
  if (key === 'tags') {
    const [tag, parent] = [have.replace(/^#/, ''), want.replace(/^#/, '')];
    return tag === parent || tag.startsWith(`${parent}/`);
  }
  const linked = (text: string): string | undefined => /^\[\[([^|#\]]+)/.exec(text)?.[1];
  const target = linked(have);
  if (target) return targetKey(target) === targetKey(linked(want) ?? want);
  return have === want || dayOf(item) === value || (typeof item === 'number' && item === Number(value));
}
