import { createRequire } from 'node:module';
import type GrayMatter from 'gray-matter';
import { type Document, parseDocument, YAMLError } from 'yaml';
import { messageOf } from '../errors.ts';
import { readFlatYaml } from './flat-yaml.ts';
import { frontmatterSpan } from './frontmatter-span.ts';
import { lineFinder } from './lines.ts';
import { isTooDeep, TOO_DEEP } from './yaml-depth.ts';

export type Properties = Record<string, unknown>;

export interface ReadProperties {
  properties: Properties;
  /** Why the frontmatter could not be read, and the line of the note at fault. */
  error?: { message: string; line: number };
}

const MAX_ALIASES = 100;
/** Both libraries take time quadratic in the number of lines. */
const MAX_LINES = 10_000;
const load = createRequire(import.meta.url);

/** Never throws: frontmatter that cannot be read gives no properties and an error. */
export function readProperties(text: string): ReadProperties {
  const span = frontmatterSpan(text);
  if (!span) return { properties: {} };
  const yaml = text.slice(span.start, span.end);
  try {
    return { properties: readFlatYaml(yaml) ?? readAnyYaml(yaml) };
  } catch (error) {
    // The parser's text starts with the line ending of the opening `---`.
    const offset = error instanceof YAMLError ? Math.min(error.pos[0], yaml.length) - 1 : 0;
    return { properties: {}, error: { message: messageOf(error), line: 1 + lineFinder(yaml)(offset) } };
  }
}

/**
 * By default gray-matter runs JavaScript frontmatter, caches a failure as a success, and stops at any line that
 * starts with `---`. These options turn all three off.
 */
function readAnyYaml(yaml: string): Properties {
  if (lineFinder(yaml)(yaml.length - 1) > MAX_LINES) throw new Error(`Longer than ${MAX_LINES} lines`);
  if (isTooDeep(yaml)) throw new Error(TOO_DEEP);
  const engines = { yaml: yamlEngine, js: refuseScript, javascript: refuseScript };
  // Loaded here, since most commands meet only flat frontmatter.
  const matter: typeof GrayMatter = load('gray-matter');
  return matter(`---\n${yaml}\n---\n`, { engines, delimiters: ['---', '---\n'] }).data;
}

/** Parses as YAML 1.2 core, in which dates and `12:30` are text. Errors are listed in the result. */
export function parseYaml(source: string): Document.Parsed {
  return parseDocument(source, {
    schema: 'core',
    resolveKnownTags: false,
    prettyErrors: false,
    logLevel: 'error',
    keepSourceTokens: true,
  });
}

function refuseScript(): never {
  throw new Error('Frontmatter must be YAML');
}

function yamlEngine(source: string): Properties {
  const document = parseYaml(source);
  if (document.errors[0]) throw document.errors[0];
  const value = document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
  if (typeof value !== 'object' || Array.isArray(value)) throw new Error('Expected lines of the form "name: value"');
  try {
    JSON.stringify(value);
  } catch {
    throw new Error('An alias refers to the value that holds it');
  }
  // As an own key it is harmless here, but it would replace the prototype of any object that it is assigned to.
  Reflect.deleteProperty(value, '__proto__');
  return value;
}

/** A string, number or checkbox as text. Anything else gives the empty string. */
export function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? String(value) : '';
}

/** The items of a list, or a lone value, as trimmed text. Empty and nested items are left out. */
export function textsOf(value: unknown): string[] {
  return (Array.isArray(value) ? value : [value]).map((item) => textOf(item).trim()).filter((text) => text !== '');
}
