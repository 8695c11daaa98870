import { textsOf } from '../markdown/frontmatter.ts';
import { linkKey } from '../vault/names.ts';
import type { Note, NoteLink } from './note.ts';
import type { Survey } from './survey.ts';

/** A link as a message shows it. */
export function shown({ target, fragment }: Pick<NoteLink, 'target' | 'fragment'>): string {
  return `[[${target}${fragment ? `#${fragment}` : ''}]]`;
}

/** The links that pass a test, each with its note. */
export function linksThat({ linking }: Survey, test: (link: NoteLink, note: Note) => unknown): [Note, NoteLink][] {
  const found: [Note, NoteLink][] = [];
  for (const note of linking) for (const link of note.links) if (test(link, note)) found.push([note, link]);
  return found;
}

/** A look-up of the pages that give a name, in any case, in this property. */
export function pagesBy({ pages }: Survey, property: 'aliases' | 'id'): (name: string) => Note[] {
  const owners = new Map<string, Note[]>();
  for (const page of pages)
    for (const key of new Set(textsOf(page.values[property]).map(linkKey))) addTo(owners, key, page);
  return (name) => owners.get(linkKey(name)) ?? [];
}

export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** A few items of a list, and how many more there are. */
export function someOf(items: string[]): string {
  return items.slice(0, 3).join(', ') + (items.length > 3 ? ` and ${items.length - 3} more` : '');
}

/** A function from a page and one of its relations, written as links, names or ids, to the pages that it names. */
export function relationReader(survey: Survey): (page: Note, key: string) => Note[] {
  let withId: ((name: string) => Note[]) | undefined;
  return (page, key) => {
    if (page.values[key] === undefined) return [];
    const linked = page.links.filter(({ property }) => property === key).map(({ to }) => to);
    const named = textsOf(page.values[key])
      .filter((value) => !/\[\[|\]\(/.test(value))
      .map((value) => {
        withId ??= pagesBy(survey, 'id');
        const byId = withId(value).map(({ path }) => path);
        const paths = byId.length > 0 ? byId : survey.catalog.resolver.candidates(value, page.path);
        return paths.length === 1 ? paths[0] : undefined;
      });
    return [...new Set([...linked, ...named])].flatMap((path) => {
      const other = survey.notes.get(path ?? '');
      return other?.kind === 'page' && !other.hidden ? [other] : [];
    });
  };
}
