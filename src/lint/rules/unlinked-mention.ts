import type { Note } from '../../catalog/note.ts';
import { addTo, byPath } from '../../collections.ts';
import { EVERYDAY_WORDS } from '../../text/everyday-words.ts';
import { STOP_WORDS } from '../../text/stop-words.ts';
import { contentTerms } from '../../text/terms.ts';
import { isUnspaced } from '../../text/words.ts';
import { pageName } from '../../vault/names.ts';
import { isTopic, type LintContext } from '../context.ts';
import { stored } from '../lint-part.ts';
import type { Outlines } from '../outlines.ts';
import { differInLanguage, isFrontPage, statedLanguage } from '../pages.ts';
import type { Problem, Rule } from '../rule.ts';
import { type FoundName, nameFinder, spelling } from '../words.ts';

/** A one-word name is taken for an ordinary word when this many pages use it with no link. */
const COMMON = 6;

const FEW_PAGES = 200;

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
    'Search and the graph follow links. Each pair of pages is reported once. Headings, code, addresses, footnotes, source pages and folder notes such as a README are not read. Very short names, names that several pages share, everyday words such as "people", and single words that many pages use are passed over.',
  advice: 'Link the first mention.',
  bad: [{ 'Bisque firing.md': '', 'Glaze.md': 'Glaze goes on after the bisque firing.\n' }],
  good: [{ 'Bisque firing.md': '', 'Glaze.md': 'After the [[Bisque firing]]. A bisque firing leaves clay porous.\n' }],
  reach: { keeps: namesToMention, affects: pagesNaming },
  check(context: LintContext): Problem[] {
    const readers = new Map(context.topics.filter(({ path }) => goesByName(path)).map((page) => [page.path, page]));
    const texts = stored(context.catalog.sql, 'prose', [...readers.keys()]);
    const few = readers.size < FEW_PAGES ? [...texts] : undefined;
    // A few pages have few words, and most names need not be looked for in them.
    const words = few && new Set(few.flatMap(([, prose]) => prose.split(/\s+/)));
    const { owners, findNames } = words ? namesIn(context.outlines, words) : everyName(context.outlines);
    if (owners.size === 0) return [];
    const ownersOf = (name: string): Note[] =>
      (owners.get(name) ?? []).flatMap((path) => context.notes.get(path) ?? []);
    const unlinked = new Map<Note, Mention[]>();
    for (const [path, prose] of few ?? texts) {
      const page = readers.get(path);
      const found = page ? findNames(prose) : [];
      if (!page || found.length === 0) continue;
      const settled = new Set([path, ...page.links.map(({ to }) => to)]);
      for (const { name, line } of found) {
        if (owners.get(name)?.every((other) => settled.has(other))) continue;
        const [owner, rival] = ownersOf(name).filter((other) => !differInLanguage(page, other));
        if (!owner || rival || settled.has(owner.path)) continue;
        settled.add(owner.path);
        addTo(unlinked, owner, { page, line, name });
      }
    }

    // By path, so that the order within a line does not depend on which pages are in view.
    return [...unlinked]
      .sort(([a], [b]) => byPath(a.path, b.path))
      .flatMap(([owner, mentions]) => {
        const words = mentions.filter(({ name }) => isOneWord(name));
        const isOrdinary = words.length >= COMMON;
        return mentions.map(({ page, line, name }) => {
          const written = mentionableNames(owner).find((candidate) => spelling(candidate) === name);
          return {
            path: page.path,
            line,
            message: `"${written}" is mentioned, but nothing here links to ${owner.path}`,
            unshown: isOrdinary && isOneWord(name),
          };
        });
      });
  },
};

interface SoughtNames {
  owners: Map<string, string[]>;
  findNames(prose: string): FoundName[];
}

/** The names that could be made of these words, or all. */
function namesIn(outlines: Outlines, words?: Set<string>): SoughtNames {
  const owners = new Map<string, string[]>();
  outlines.eachKept<Names>(unlinkedMention.name, (kept, path) => {
    for (const name of kept.slice(1)) if (!words || hasOuterWords(words, name)) addTo(owners, name, path);
  });
  return { owners, findNames: nameFinder(owners.keys()) };
}

/** A very large vault is checked in parts, each for the same names. */
const sought = new WeakMap<Outlines, SoughtNames>();

function everyName(outlines: Outlines): SoughtNames {
  const names = sought.get(outlines) ?? namesIn(outlines);
  sought.set(outlines, names);
  return names;
}

function hasOuterWords(words: Set<string>, name: string): boolean {
  const last = name.slice(name.lastIndexOf(' ', name.length - 2) + 1, -1);
  return words.has(last) && words.has(name.slice(0, name.indexOf(' ')));
}

function goesByName(path: string): boolean {
  return path.endsWith('/_overview.md') || !isFrontPage(path);
}

function mentionableNames({ path, aliases }: Note): string[] {
  return [...(goesByName(path) ? [pageName(path)] : []), ...aliases];
}

function isOneWord(name: string): boolean {
  return name.indexOf(' ') === name.length - 1 || (name.length === 4 && isUnspaced(name));
}

/** A page's language, and the names by which others would mention it. */
type Names = [language: string, ...names: string[]];

let plainWords: { everyday: Set<string>; stop: Set<string> } | undefined;

function namesToMention(page: Note, { wording }: LintContext): Names | undefined {
  plainWords ??= { everyday: new Set(contentTerms(EVERYDAY_WORDS)), stop: new Set(STOP_WORDS.split(/\s+/)) };
  const { everyday, stop } = plainWords;
  // A page that is only a query lists the things of a kind, and is named by the plain word for them.
  const isPlainWord = (name: string): boolean =>
    /^[a-z]+ $/.test(name) &&
    (everyday.has(contentTerms(name)[0] ?? '') || Boolean(page.showsMore && (wording.get(page.path)?.words ?? 0) < 5));
  const isDistinctive = (name: string): boolean =>
    (name.length > 4 || /^[A-Z]{3} $/.test(name) || (name.length === 4 && isUnspaced(name))) &&
    name.split(' ').some((word) => /[^\d.]/.test(word) && !stop.has(word));
  const names = [...new Set(isTopic(page) ? mentionableNames(page).map(spelling) : [])].filter(
    (name) => isDistinctive(name) && !isPlainWord(name),
  );
  return names.length > 0 ? [statedLanguage(page), ...names] : undefined;
}

/** So many names are looked for by the database, one by one. */
const FEW_NAMES = 12;

function pagesNaming(changed: unknown[], { catalog: { sql } }: LintContext): string[] {
  const names = [...new Set((changed as Names[]).flatMap(([, ...own]) => own))];
  if (names.length <= FEW_NAMES)
    return sql.each('path', `lint_pages WHERE ${names.map(() => 'instr(prose, ?)').join(' OR ')}`, names);
  const findNames = nameFinder(names);
  return [...stored(sql, 'prose')].filter(([, prose]) => findNames(prose).length > 0).map(([path]) => path);
}
