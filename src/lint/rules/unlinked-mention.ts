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

/** A one-word name is taken for an ordinary word when this many pages use it, and few of them link it. */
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
    'Search and the graph follow links. Each pair of pages is reported once. Headings, code, footnotes and source pages are not read. Very short names, names that several pages share, and single words that many pages use and few link are passed over.',
  advice: 'Link the first mention.',
  bad: [{ 'Bisque firing.md': '', 'Glaze.md': 'Glaze goes on after the bisque firing.\n' }],
  good: [{ 'Bisque firing.md': '', 'Glaze.md': 'After the [[Bisque firing]]. A bisque firing leaves clay porous.\n' }],
  check(scene: Scene): Problem[] {
    const live = scene.pages.filter((page) => isLive(scene.vault.layout, page) && !isSourcePage(page));
    const owners = ownersByName(live);
    const findNames = nameFinder(owners.keys());
    const readers = new Map(live.map((page) => [page.path, page]));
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
    const linkers = linkCounts(live, unlinked);
    return [...unlinked].flatMap(([owner, mentions]) => {
      const words = mentions.filter(({ name }) => isOneWord(name));
      const isOrdinary = words.length >= COMMON && words.length > (linkers.get(owner.path) ?? 0);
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

function namesOf({ path, properties }: Note): string[] {
  const goesByName = !isFolderNote(path) || path.endsWith('/_overview.md');
  return [...(goesByName ? [pageName(path)] : []), ...textsOf(properties?.aliases)];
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

/** How many pages link to each of those that many mention. */
function linkCounts(pages: Note[], unlinked: Map<Note, Mention[]>): Map<string | undefined, number> {
  const crowded = [...unlinked].filter(([, mentions]) => mentions.length >= COMMON);
  const counts = new Map<string | undefined, number>(crowded.map(([{ path }]) => [path, 0]));
  for (const { links } of counts.size > 0 ? pages : []) {
    for (const to of new Set(links.map((link) => link.to))) {
      const count = counts.get(to);
      if (count !== undefined) counts.set(to, count + 1);
    }
  }
  return counts;
}
