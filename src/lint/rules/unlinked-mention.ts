import { STOP_WORDS } from '../../catalog/search/stop-words.ts';
import { isUnspaced } from '../../catalog/search/words.ts';
import { textsOf } from '../../markdown/frontmatter.ts';
import { pageName } from '../../vault/names.ts';
import { addTo } from '../links.ts';
import { allProse } from '../lint-part.ts';
import { nameFinder } from '../name-finder.ts';
import { differInLanguage, isFolderNote, isLive, isSourcePage, type Note } from '../note.ts';
import type { Problem, Rule, Scene } from '../rule.ts';
import { spelling } from '../words.ts';

/** A one-word name is taken for an ordinary word when this many pages use it with no link. */
const COMMON = 6;

interface Mention {
  page: Note;
  line: number;
  name: string;
}

export const unlinkedMention: Rule = {
  name: 'unlinked-mention',
  severity: 'warning',
  summary: 'A page that names another and never links to it',
  reason:
    'Search and the graph follow links. Each pair of pages is reported once. Headings, code, footnotes, source pages and folder notes such as a README are not read. Very short names, names that several pages share, and single words that many pages use are passed over.',
  advice: 'Link the first mention.',
  bad: [{ 'Bisque firing.md': '', 'Glaze.md': 'Glaze goes on after the bisque firing.\n' }],
  good: [{ 'Bisque firing.md': '', 'Glaze.md': 'After the [[Bisque firing]]. A bisque firing leaves clay porous.\n' }],
  check(scene: Scene): Problem[] {
    const live = scene.pages.filter((page) => isLive(scene.vault.layout, page) && !isSourcePage(page));
    const owners = ownersByName(live);
    const findNames = nameFinder(owners.keys());
    const readers = new Map(live.filter(({ path }) => goesByName(path)).map((page) => [page.path, page]));
    const unlinked = new Map<Note, Mention[]>();
    for (const [path, prose] of allProse(scene.catalog.sql)) {
      const page = readers.get(path);
      const found = page ? findNames(prose) : [];
      if (!page || found.length === 0) continue;
      const settled = new Set([path, ...page.links.map(({ to }) => to)]);
      for (const { name, line } of found) {
        const [owner, rival] = (owners.get(name) ?? []).filter((other) => !differInLanguage(page, other));
        if (!owner || rival || settled.has(owner.path)) continue;
        settled.add(owner.path);
        addTo(unlinked, owner, { page, line, name });
      }
    }

    return [...unlinked].flatMap(([owner, mentions]) => {
      const words = mentions.filter(({ name }) => isOneWord(name));
      const isOrdinary = words.length >= COMMON;
      return mentions
        .filter(({ name }) => !isOrdinary || !isOneWord(name))
        .map(({ page, line, name }) => {
          const written = namesOf(owner).find((candidate) => spelling(candidate) === name);
          return {
            path: page.path,
            line,
            message: `"${written}" is mentioned, but nothing here links to ${owner.path}`,
          };
        });
    });
  },
};

function goesByName(path: string): boolean {
  return path.endsWith('/_overview.md') || !isFolderNote(path);
}

function namesOf({ path, properties }: Note): string[] {
  return [...(goesByName(path) ? [pageName(path)] : []), ...textsOf(properties?.aliases)];
}

function isOneWord(name: string): boolean {
  return name.indexOf(' ') === name.length - 1 || (name.length === 4 && isUnspaced(name));
}

function ownersByName(pages: Note[]): Map<string, Note[]> {
  const stopWords = new Set(STOP_WORDS.split(/\s+/));
  const isTelling = (name: string): boolean =>
    (name.length > 4 || /^[A-Z]{3} $/.test(name) || (name.length === 4 && isUnspaced(name))) &&
    name.split(' ').some((word) => /[^\d.]/.test(word) && !stopWords.has(word));
  const owners = new Map<string, Note[]>();
  for (const page of pages)
    for (const name of new Set(namesOf(page).map(spelling))) if (isTelling(name)) addTo(owners, name, page);
  return owners;
}
