import { nameKey } from '../../vault/names.ts';
import type { Name, NameForm } from './entry.ts';
import { contentTerms } from './terms.ts';
import { folded, wordsOf } from './words.ts';

const LONGEST_NAME = 200;
const QUALIFIER = /[\s_]*[(（][^()（）]*[)）]$/;
/** What an exporter adds to keep namesakes apart: `Kiln-d41`, `Kiln [3f9c2ab]`, `Kiln__17`. */
const ID_SUFFIX = /[\s_~.–—-]+[([]?(?:[a-z]{1,4}\d+|(?=[a-f]*\d)[\da-f]{6,}|(?<=__|--|~| - |\[)\d+)[)\]]?$/;
/** What may be the same, or part of the name: `Kiln 2`, `Apollo 11`. */
const NUMBER_SUFFIX = /[\s_-]+\d+$/;
/** An id before the title: `ADR-004 Use Postgres`, `0004-use-postgres`. */
const ID_PREFIX = /^((?:[A-Z]{2,8}[-_ ]?|[a-z]{1,8}[-_]?)?\d{2,}(?:-\d+)*)[\s_.:–—-]+(.+)/;
/** The subject of a definition: "Bisque firing is…", "Ada Lovelace (1815–1852) was…". */
const SUBJECT = /^(?:The )?([^(,.]{3,60}?)(?: ?\(|,| (?:is|was|are|were) | — )/;

export function withoutIdSuffix(name: string): string {
  return name.replace(ID_SUFFIX, '');
}

/** The ways in which a text might refer to a file that has these names and opens with this text. */
export function nameForms(given: string[], opening: string): Name[] {
  const names = new Map<string, Name>();
  const add = (name: string, form: NameForm): void => {
    if (!name) return;
    const phrase = wordsOf(name).filter(Boolean).map(folded).join(' ');
    const key = nameKey(name);
    if (!names.has(`${phrase}/${key}`)) names.set(`${phrase}/${key}`, { phrase, key, form });
  };

  const usable = given.filter((name) => name.length <= LONGEST_NAME);
  for (const name of usable) add(name, 'full');
  for (const name of usable) {
    const bare = withoutIdSuffix(name);
    const id = ID_PREFIX.exec(name)?.[1] ?? '';
    for (const short of [bare, name.replace(QUALIFIER, ''), bare.replace(QUALIFIER, ''), /^\d/.test(id) ? '' : id]) {
      if (short !== name) add(short, 'short');
    }
  }
  for (const name of usable.map(withoutIdSuffix)) {
    const bare = name.replace(NUMBER_SUFFIX, '');
    for (const guess of [
      ID_PREFIX.exec(name)?.[2] ?? '',
      bare,
      bare.replace(QUALIFIER, ''),
      bare.replace(/, .*/, ''),
    ]) {
      if (guess !== name) add(guess, 'guess');
    }
  }
  const subject = SUBJECT.exec(opening)?.[1] ?? '';
  const known = contentTerms(usable.join('\n'));
  if (contentTerms(subject).some((term) => known.includes(term))) add(subject, 'guess');
  return [...names.values()];
}
