import { formatLink } from '../markdown/citation.ts';
import { readProperties } from '../markdown/frontmatter/read.ts';
import { type Properties, textsOf } from '../markdown/frontmatter/values.ts';
import { addToList } from '../markdown/frontmatter/write.ts';
import { scan } from '../markdown/scan/scan.ts';
import { type Relation, relationOf } from '../vault/property-rules.ts';
import type { VaultView } from './catalog.ts';
import { notesNamed } from './names.ts';
import type { Note } from './note.ts';

/** One thing that a page names in a relation. */
export interface Relative {
  relation: Relation;
  /** The property as the page spells it. */
  property: string;
  target: string;
  to: string | undefined;
  /** The target is a bare name that other pages have too. */
  isGuess?: boolean;
}

/** The property to add to, so that a page never has one relation under two spellings. */
export function propertyFor(relation: Relation, properties: Properties): string {
  return relation in properties
    ? relation
    : (Object.keys(properties).find((key) => relationOf(key) === relation) ?? relation);
}

/** The page with a link added to one of its relations. */
export function withRelation(text: string, relation: Relation, target: string): string {
  return addToList(text, propertyFor(relation, readProperties(text).properties), [formatLink({ target })]);
}

export function relativesOf(view: VaultView, { path, properties }: Note): Relative[] {
  const relatives: Relative[] = [];
  for (const property of Object.keys(properties)) {
    const relation = relationOf(property);
    if (!relation) continue;
    for (const text of textsOf([properties[property]].flat(4)))
      for (const each of namedIn(view, text, path)) relatives.push({ ...each, relation, property });
  }
  return relatives;
}

/** What one value names: links, an id or a name, or several of those with commas between. */
function namedIn(view: VaultView, text: string, from: string): Pick<Relative, 'target' | 'to' | 'isGuess'>[] {
  const links = text.includes('[') ? scan(text, { frontmatter: false }).links : [];
  if (links.length > 0)
    return links.map(({ target }) => ({
      target,
      to: view.resolver.resolve(target, from) ?? notesNamed(view, target)[0],
    }));
  // YAML reads an unquoted `[[Kiln|oven]]` as a list in a list, so its label is still here.
  const target = text.replace(/^\[|\]$|\|.*|(?<=.)#(?=.).*/g, '').trim();
  if (!target) return [];
  const [first, other] = notesNamed(view, target);
  const to = first && !other ? first : (view.resolver.resolve(target, from) ?? first);
  if (to || !target.includes(',')) return [{ target, to, isGuess: other !== undefined }];
  return target.split(',').flatMap((part) => namedIn(view, part.trim(), from));
}
