import { readProperties, textsOf } from '../../markdown/frontmatter.ts';
import { plainText } from '../../markdown/plain.ts';
import { emptySource } from '../failures.ts';
import { frontmatterLength } from '../identity.ts';
import type { Draft } from '../reading.ts';

// `created` is left out: in a clip it is the day of clipping.
const DATE_KEYS = [
  'published',
  'date',
  'datepublished',
  'publisheddate',
  'publishedat',
  'publishdate',
  'pubdate',
  'publicationdate',
  'issued',
  'year',
];
const AUTHOR_KEYS = ['author', 'authors', 'creator', 'byline'];
const URL_KEYS = ['source', 'url', 'sourceurl', 'link'];

/** Markdown and plain text are read alike, so that a note gives the same result under either extension. */
export function readNote(name: string, whole: string, format: 'markdown' | 'text'): Draft {
  const text = whole.trimStart().startsWith('---') ? whole.trimStart() : whole;
  const length = frontmatterLength(text);
  const { properties, error } = readProperties(text.slice(0, length));
  const body = text.slice(length);
  if (length && !error && !body.trim()) throw emptySource(name, 'has properties but no text');
  const values = new Map(
    Object.entries(properties).map(([key, value]) => [key.toLowerCase().replace(/[-_ ]/g, ''), value]),
  );
  const all = (keys: string[]): string[] => keys.flatMap((key) => textsIn(values.get(key)));
  const authors = AUTHOR_KEYS.map((key) => textsIn(values.get(key))).find((names) => names.length);
  return {
    format,
    passages: [{ text: error ? text : body }],
    title: all(['title'])[0] ?? leadingHeading(body),
    author: authors?.join(', '),
    date: all(DATE_KEYS)[0],
    url: all(URL_KEYS).find((value) => /^https?:\/\//i.test(value)),
    warnings: error ? [`Its properties are not valid YAML (${error.message}), so they were read as text.`] : [],
  };
}

/** An unquoted `[[Name]]` is a list within a list to YAML. */
function textsIn(value: unknown): string[] {
  return textsOf([value].flat(3))
    .map((name) => name.replace(/\[\[(?:[^[\]|]*\|)?([^[\]]*)\]\]/g, '$1').trim())
    .filter(Boolean);
}

export function leadingHeading(markdown: string): string | undefined {
  const head = markdown
    .trimStart()
    .slice(0, 2000)
    .replace(/^(?:<!--[^>]*-->\s*)+/, '');
  const heading =
    /^#[ \t]+(.+)/.exec(head)?.[1]?.replace(/\s#+\s*$/, '') ?? /^(.+)\n={3,}[ \t]*(?:\n|$)/.exec(head)?.[1];
  return heading && plainText(`# ${heading}`);
}
