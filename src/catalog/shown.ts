import { frontmatterSpan } from '../markdown/frontmatter/span.ts';
import type { Properties } from '../markdown/frontmatter/values.ts';
import { maskSecrets } from '../text/secrets.ts';
import type { Catalog, VaultView } from './catalog.ts';
import type { Note } from './note.ts';

/** A note as it may be shown, with secrets masked in its text and its properties. */
export async function contentsOf(
  catalog: Catalog,
  { path, kind, title, properties }: Note,
): Promise<{ title: string; properties: Properties; frontmatter: string; text: string }> {
  if (kind === 'source') {
    const { readSourceAt } = await import('./source.ts');
    const { title, author, date, url, text } = await readSourceAt(catalog.vault, path);
    const known = Object.fromEntries(Object.entries({ author, date, url }).filter(([, value]) => value));
    return { title, properties: maskedProperties({ ...known, ...properties }), frontmatter: '', text };
  }
  const note = shownText(catalog, path).replace(/^\uFEFF/, '');
  const bodyStart = frontmatterSpan(note)?.bodyStart ?? 0;
  return {
    title,
    properties: maskedProperties(properties),
    frontmatter: note.slice(0, bodyStart),
    text: note.slice(bodyStart),
  };
}

/** A note's text with its secrets masked. That comes before any cut, since a secret may be known only by what stands around it. */
export function shownText(view: VaultView, path: string): string {
  return maskSecrets(view.peek(path) ?? '');
}

function maskedProperties(properties: object): Properties {
  return Object.fromEntries(Object.entries(properties).map(([key, value]) => [maskSecrets(key), masked(key, value)]));
}

/** A password is known only by the name before it, so each value is judged together with its key. */
function masked(key: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => masked(key, item));
  if (value instanceof Object) return maskedProperties(value);
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const alone = maskSecrets(String(value));
  if (alone !== String(value)) return alone;
  const lines = [`${key}: ${value}`, `${key}: "${value}"`];
  return lines.some((line) => maskSecrets(line) !== line) ? '[secret]' : value;
}
