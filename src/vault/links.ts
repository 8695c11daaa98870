import { posix } from 'node:path';
import { groupBy } from '../collections.ts';
import { formatLink } from '../markdown/citation.ts';
import { fileName, folderOf, linkKey, pageName, withoutMd } from './names.ts';

/** Obsidian's link resolution over one set of files. */
export interface Resolver {
  /** The file that a link in `from` opens. An empty target is `from` itself. */
  resolve(target: string, from: string): string | undefined;
  /** Every file that the link could mean, the one that it opens first. */
  candidates(target: string, from: string): string[];
  /** The file at this path, up to case and Unicode form. */
  find(path: string): string | undefined;
  /** The link target to write for a file: its bare name if that is unique and will stay so, else its path. */
  shortest(path: string): string;
  /** The resolver as it would be with files added and removed. */
  after(added: Iterable<string>, removed: ReadonlySet<string>): Resolver;
}

export function createResolver(paths: Iterable<string>): Resolver {
  const byName = groupBy(paths, (path) => linkKey(fileName(path)));
  return resolverOver((name) => byName.get(name) ?? []);
}

function resolverOver(named: (key: string) => string[]): Resolver {
  const at = (namesakes: string[], key: string, written: string): string | undefined => {
    const matches = namesakes.filter((path) => linkKey(path) === key);
    return matches.find((path) => path === written || path === `${written}.md`) ?? matches[0];
  };

  const candidates = (target: string, from: string): string[] => {
    if (!target) return [from];
    let key = linkKey(target);
    if (!(key.includes('.') && named(fileName(key)).length > 0)) key += '.md';
    const namesakes = named(fileName(key));
    if (namesakes.length === 0 || (namesakes.length === 1 && !key.includes('/'))) return namesakes;

    const folder = linkKey(folderOf(from));
    const anchored = key.startsWith('/') || /^\.\.?\//.test(key);
    if (anchored) key = key.startsWith('/') ? key.slice(1) : posix.join(folder, key);
    const exact = at(namesakes, key, target);
    if (exact || anchored) return exact ? [exact] : [];

    const distance = (path: string): number => {
      if (linkKey(folderOf(path)) === folder) return 0;
      return folder === '' || linkKey(path).startsWith(`${folder}/`) ? 1 : 2;
    };
    // Obsidian asks for no folder boundary: `[[en/Kiln]]` opens `wiki-en/Kiln.md`.
    return namesakes
      .filter((path) => linkKey(path).endsWith(key))
      .sort((a, b) => distance(a) - distance(b) || a.length - b.length || (a < b ? -1 : 1));
  };

  return {
    candidates,
    resolve: (target, from) => candidates(target, from)[0],
    find: (path) => at(named(linkKey(fileName(path))), linkKey(path), path),
    shortest(path: string): string {
      const name = fileName(path);
      const unique = !isFolderNote(name) && named(linkKey(name)).every((other) => other === path);
      const target = unique ? name : path;
      // `[[paper.pdf]]` would open the PDF, not the note `paper.pdf.md`.
      const bare = withoutMd(target);
      return bare.includes('.') && named(linkKey(fileName(bare))).length > 0 ? target : bare;
    },
    after(added: Iterable<string>, removed: ReadonlySet<string>): Resolver {
      const byName = groupBy(added, (path) => linkKey(fileName(path)));
      return resolverOver((name) => {
        const kept = removed.size > 0 ? named(name).filter((path) => !removed.has(path)) : named(name);
        return byName.has(name) ? [...kept, ...(byName.get(name) ?? [])] : kept;
      });
    },
  };
}

/** Equal for all the links that could open one file. */
export function targetKey(targetOrPath: string): string {
  return withoutMd(linkKey(fileName(targetOrPath)));
}

/** A link to a page from anywhere, which reads as the page's name. */
export function pageLink(resolver: Resolver, path: string): string {
  return formatLink({ target: resolver.shortest(path), label: pageName(path) });
}

/** Every project has these two, so the next one would capture a link by the bare name. */
export function isFolderNote(path: string): boolean {
  return /(^|\/)_(overview|tasks)\.md$/.test(path);
}
