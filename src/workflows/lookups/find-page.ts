import { isAbsolute } from 'node:path';
import type { Catalog } from '../../catalog/catalog.ts';
import { labelOf } from '../../catalog/label.ts';
import { type Note, notesAt, pagesNamed } from '../../catalog/notes.ts';
import { selectRows } from '../../catalog/search/rows.ts';
import { WikiError } from '../../errors.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { clip } from '../../markdown/summary.ts';
import { fileName, linkKey, nameKey, withoutMd } from '../../vault/names.ts';
import { pathInVault } from '../../vault/vault.ts';

const MOST_SUGGESTED = 5;
const MOST_CANDIDATES = 20;
const ALIKE_ENOUGH = 0.4;

/** The page or raw source that a path, name, `id`, alias or title means. An excluded file is as good as absent. */
export function findPage(catalog: Catalog, name: string): Note {
  const [note, ...others] = notesMeant(catalog, name);
  if (note && others.length === 0) return note;
  const asked = clip(maskSecrets(name), 200);
  if (note) {
    const paths = [note, ...others].slice(0, MOST_CANDIDATES).map(({ path }) => `"${path}"`);
    const message = `"${asked}" could mean ${others.length + 1} pages.`;
    throw new WikiError('ambiguous-page', message, maskSecrets(`Give the path: ${paths.join(', ')}.`));
  }
  const alike = namesLike(catalog, name).map((other) => `"${other}"`);
  const hint = alike.length > 0 ? `Did you mean ${alike.join(' or ')}?` : 'Look for it with `wiki search`.';
  throw new WikiError('unknown-page', `There is no page "${asked}".`, maskSecrets(hint));
}

/** What `findPage` chooses from: none, one, or several that are meant equally. */
export function notesMeant(catalog: Catalog, given: string): Note[] {
  const { resolver, vault } = catalog;
  const name = withoutBrackets(given);
  if (!name || name.includes('\0')) return [];
  const inVault = (isAbsolute(name) && pathInVault(vault, name)) || name;
  const path = inVault.replaceAll('\\', '/').replace(/^\.?\/|\/$/g, '');
  const named = pagesNamed(catalog, withoutMd(name));
  const by = (how: string): string[] => {
    const all = named.filter((each) => each.how === how);
    const exact = all.filter((each) => linkKey(each.name) === linkKey(withoutMd(name)));
    return (exact.length > 0 ? exact : all).map((each) => each.path);
  };
  const at = (file: string): string[] => [resolver.find(file) ?? []].flat();
  const ways = [
    ...[path, `${path}.md`, `${path}/_overview.md`].map(at),
    ...['name', 'id', 'alias', 'title'].map(by),
    ...(path ? [path, `${path}/_overview`] : []).map((target) => resolver.candidates(target, '')),
  ];
  for (const paths of ways) {
    const notes = paths.length > 0 ? notesAt(catalog, paths).filter((note) => !note.path.endsWith('.canvas')) : [];
    const current = notes.filter((note) => !labelOf(vault.layout, note.path, note.properties.status));
    if (notes.length > 0) return (current.length > 0 ? current : notes).sort((a, b) => (a.path < b.path ? -1 : 1));
  }
  return [];
}

/** `[[Kiln|oven]]` is `Kiln`. */
export function withoutBrackets(name: string): string {
  return (/^!?\[\[([^|]*?)(\\?\|.*)?\]\]$/.exec(name.trim())?.[1] ?? name).trim();
}

function namesLike({ sql }: Catalog, name: string): string[] {
  const key = nameKey(withoutMd(fileName(withoutBrackets(name)))).slice(0, 200);
  const pairs = pairsOf(key);
  const letters = [...key].sort().join('');
  const likeness = (other: string): number => {
    // Two swapped letters spoil most of a short name's pairs.
    if (other.length === key.length && [...other].sort().join('') === letters) return 0.9;
    const theirs = pairsOf(other);
    const shared = (2 * [...theirs].filter((pair) => pairs.has(pair)).length) / (pairs.size + theirs.size);
    return key.length > 1 && other.includes(key) ? Math.max(shared, ALIKE_ENOUGH) : shared;
  };
  const alike = selectRows<[string, string]>(sql, 'key, name', 'names JOIN notes USING (path) WHERE NOT hidden')
    .map(([other, written]) => ({ written, share: likeness(other) }))
    .filter(({ share }) => share >= ALIKE_ENOUGH)
    .sort((a, b) => b.share - a.share || (a.written < b.written ? -1 : 1));
  return [...new Set(alike.map(({ written }) => written))].slice(0, MOST_SUGGESTED);
}

function pairsOf(key: string): Set<string> {
  const padded = ` ${key} `;
  return new Set(Array.from({ length: padded.length - 1 }, (_, at) => padded.slice(at, at + 2)));
}
