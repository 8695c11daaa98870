import { isDeepStrictEqual } from 'node:util';
import { WikiError } from '../../errors.ts';
import { lineEnding } from '../../text/lines.ts';
import { readProperties } from './read.ts';
import { bomLength, frontmatterSpan } from './span.ts';
import { type Properties, textsOf } from './values.ts';
import { appendItems, findSlot, removeKey, type Slot, writeKey } from './yaml-edits.ts';
import type { Scalar } from './yaml-text.ts';

export type PropertyValue = string | number | boolean | (string | number)[];

/**
 * Sets properties, or removes those given as `undefined`. New keys go last. Every byte outside a changed key
 * survives, and a key that already has its value is not touched.
 */
export function setProperties(text: string, changes: Record<string, PropertyValue | undefined>): string {
  let note = { text, properties: validProperties(text) };
  for (const [key, value] of Object.entries(changes)) {
    if (isDeepStrictEqual(own(note.properties, key), value)) continue;
    note = edit(note, key, value, (slot) => (value === undefined ? removeKey(slot) : writeKey(slot, value)));
  }
  return note.text;
}

/** Adds the values that a list lacks, in the style that it is written in. A lone value becomes a list. */
export function addToList(text: string, key: string, values: string[]): string {
  const properties = validProperties(text);
  const old = own(properties, key) ?? '';
  const present = new Set(textsOf(old));
  const missing = [...new Set(values)].filter((value) => value.trim() !== '' && !present.has(value.trim()));
  if (missing.length === 0) return text;
  const list: unknown[] = [...(old === '' ? [] : [old].flat()), ...missing];
  return edit({ text, properties }, key, list, (slot) => {
    const appended = appendItems(slot, missing);
    if (appended !== undefined) return appended;
    if (list.every(isScalar)) return writeKey(slot, list, list.length > missing.length);
    throw new WikiError('bad-frontmatter', `The property "${key}" is not a list.`, 'Make it a list and try again.');
  }).text;
}

interface Note {
  text: string;
  properties: Properties;
}

/** Reads the result back, so that YAML too unusual to splice, such as a shared anchor, is refused and not damaged. */
function edit(note: Note, key: string, value: unknown, change: (slot: Slot) => string): Note {
  const text = withYaml(note.text, (yaml, eol) => change(findSlot(yaml, key, eol)));
  const expected = { ...note.properties, [key]: value };
  if (value === undefined) delete expected[key];
  const { properties, error } = readProperties(text);
  if (!error && isDeepStrictEqual(properties, expected)) return { text, properties };
  throw new WikiError(
    'bad-frontmatter',
    `The property "${key}" cannot be changed without disturbing the rest of the frontmatter.`,
    'Write the properties as plain "name: value" lines, without anchors, and try again.',
  );
}

function withYaml(text: string, change: (yaml: string, eol: string) => string): string {
  const eol = lineEnding(text);
  const span = frontmatterSpan(text);
  if (span) return text.slice(0, span.start) + change(text.slice(span.start, span.end), eol) + text.slice(span.end);
  const start = bomLength(text);
  return `${text.slice(0, start)}---${eol}${change('', eol)}---${eol}${text.slice(start)}`;
}

function validProperties(text: string): Properties {
  const { properties, error } = readProperties(text);
  if (!error) return properties;
  const message = `The frontmatter is not valid YAML (line ${error.line}: ${error.message}).`;
  throw new WikiError('bad-frontmatter', message, 'Correct that line and try again.');
}

function own(properties: Properties, key: string): unknown {
  return Object.hasOwn(properties, key) ? properties[key] : undefined;
}

function isScalar(value: unknown): value is Scalar {
  return ['string', 'number', 'boolean'].includes(typeof value);
}
