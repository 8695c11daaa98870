import { lineOfProperty, type Note } from '../../catalog/note.ts';
import { addTo } from '../../collections.ts';
import { textOf } from '../../markdown/frontmatter/values.ts';
import { overlap } from '../../text/similarity.ts';
import { linkKey, nameKey, noteName } from '../../vault/names.ts';
import { isTopic, type LintContext } from '../context.ts';
import { stored } from '../lint-part.ts';
import { differInLanguage, isFrontPage } from '../pages.ts';
import { note, type Problem, type Rule } from '../rule.ts';
import { numberFor, runsOf } from '../words.ts';

/** Three in four of the runs of words that either page has are on both. */
const ALIKE = 6 / 7;
/** A page is compared with only so many of a crowd, so that a thousand copies do not make a million pairs. */
const MOST_COMPARED = 4;
const TEXT =
  'Wedge the clay to drive out air, centre it on the wheel, open it with both thumbs, and pull the wall up in three slow passes.\n';

export const duplicate: Rule = {
  name: 'duplicate',
  severity: 'warning',
  summary: 'Two pages with one name, alias or id, or nearly the same text',
  reason:
    'Knowledge of one thing gets split between them. Names are compared without case, accents or separators. Translations (by a `lang` or `language` property, or a folder such as `wiki-ru/`), archived pages, folder notes such as `_overview`, and pages with different titles may share a name. Short notes with different headings or links may share their text, as with a footer.',
  advice: 'Join them with `wiki merge`, or rename one.',
  bad: [
    { 'Bisque firing.md': note('aliases: [Biscuit]'), 'Pottery/bisque-firing.md': '', 'Biscuit.md': '' },
    { 'Use gas.md': note('id: ADR-001'), 'Use wood.md': note('id: ADR-001') },
    { 'Throwing.md': TEXT, 'Wheel work.md': TEXT },
  ],
  good: [{ 'en/Kiln.md': '', 'de/Kiln.md': '', 'Projects/Shed/_overview.md': '', 'Projects/Path/_overview.md': '' }],
  reach: {
    twinKeys(page, { wording }): number[] {
      const id = textOf(page.properties.id);
      const names = isTopic(page) ? [...(isFrontPage(page.path) ? [] : [noteName(page.path)]), ...page.aliases] : [];
      const keys = [...(id ? [`\0${linkKey(id)}`] : []), ...names.map(nameKey)].map(numberFor);
      return [...new Set([...keys, ...((isTopic(page) && wording.get(page.path)?.sketch) || [])])];
    },
  },
  check(context: LintContext): Problem[] {
    const problems = new Map<string, Problem>();
    const among = (pages: Note[]): Note[] => pages.filter(({ path }) => context.outlines.twins.has(path));
    const twins = { ...context, pages: among(context.pages), topics: among(context.topics) };
    for (const [page, other, problem] of [...sameNames(twins), ...sameText(twins)]) {
      const pair = [page.path, other.path].sort().join('\0');
      if (!problems.has(pair)) problems.set(pair, { path: page.path, ...problem });
    }
    return [...problems.values()];
  },
};

type Twin = [page: Note, other: Note, problem: Omit<Problem, 'path'>];

function sameNames({ pages, topics }: LintContext): Twin[] {
  const owners = new Map<string, { page: Note; how: string }[]>();
  const twins: Twin[] = [];
  const claim = (page: Note, how: string, name: string, key: string, property: string): void => {
    const first = owners
      .get(key)
      ?.slice(0, 20)
      .find(
        (owner) =>
          owner.page !== page &&
          !differInLanguage(owner.page, page) &&
          !(how === 'name' && differInTitle(owner.page, page)),
      );
    addTo(owners, key, { page, how });
    if (!first) return;
    const message = `The ${how} "${name}" is also ${first.how === 'alias' ? 'an' : 'the'} ${first.how} of ${first.page.path}`;
    twins.push([page, first.page, { line: lineOfProperty(page, property), message }]);
  };
  for (const page of pages) {
    const id = textOf(page.properties.id);
    if (id) claim(page, 'id', id, `\0${linkKey(id)}`, 'id');
  }
  for (const page of topics) {
    const name = noteName(page.path);
    if (!isFrontPage(page.path)) claim(page, 'name', name, nameKey(name), '');
  }
  for (const page of topics) for (const alias of page.aliases) claim(page, 'alias', alias, nameKey(alias), 'aliases');
  return twins;
}

/** A book and its subject may have one file name. */
function differInTitle(a: Note, b: Note): boolean {
  return Boolean(a.ownProperties.title && b.ownProperties.title) && nameKey(a.title) !== nameKey(b.title);
}

/** Short notes may share a footer, and have all that is their own in their headings and links. */
function differInOutline(a: Note, b: Note): boolean {
  const outlineOf = ({ path, anchors = [], links }: Note): Set<string> =>
    new Set([
      ...anchors.filter((heading) => nameKey(heading) !== nameKey(noteName(path))),
      ...links.map(({ target }) => target),
    ]);
  const [first, second] = [outlineOf(a), outlineOf(b)];
  return first.size > 0 && second.size > 0 && overlap(first, second) < ALIKE;
}

const SHORT_NOTE_RUNS = 100;

function sameText({ catalog, topics, wording }: LintContext): Twin[] {
  const bands = new Map<number, Note[]>();
  const suspects = new Map<Note, Set<Note>>();
  for (const page of topics) {
    for (const band of wording.get(page.path)?.sketch ?? []) {
      for (const other of bands.get(band)?.slice(0, MOST_COMPARED) ?? [])
        if (other !== page) suspects.set(page, (suspects.get(page) ?? new Set()).add(other));
      addTo(bands, band, page);
    }
  }
  const paths = [...suspects].flatMap(([page, others]) => [page, ...others]).map(({ path }) => path);
  const prose = new Map(stored(catalog.sql, 'prose', [...new Set(paths)]));
  const runs = ({ path }: Note): Set<number> => runsOf(prose.get(path) ?? '');
  return [...suspects].flatMap(([page, others]): Twin[] => {
    const own = runs(page);
    const other = [...others]
      .slice(0, MOST_COMPARED)
      .find(
        (suspect) =>
          overlap(own, runs(suspect)) >= ALIKE && !(own.size < SHORT_NOTE_RUNS && differInOutline(page, suspect)),
      );
    return other ? [[page, other, { line: 1, message: `The text is nearly the same as that of ${other.path}` }]] : [];
  });
}
