import { nameKey } from '../../vault/names.ts';
import type { Name, NameForm } from './entry.ts';
import { folded, wordsOf } from './words.ts';

const LONGEST_NAME = 200;
const QUALIFIER = /[\s_]*[(（][^()（）]*[)）]$/;
/** What keeps namesakes apart: `Kiln 2`, `Kiln-d41`, `Kiln [3f9c]`. */
const SERIAL_SUFFIX = /[\s_~.–—-]+[([]?[a-z]*\d[a-z\d]*[)\]]?$/i;
/** An id before the title: `ADR-004 Use Postgres`, `0004-use-postgres`. */
const SERIAL_PREFIX = /^((?:[A-Z]{2,8}[-_ ]?|[a-z]{1,8}[-_]?)?\d{2,}(?:-\d+)*)[\s_.:–—-]+(.+)/;

/** The ways in which a text might refer to a file with these names. */
export function nameForms(given: string[]): Name[] {
  const names = new Map<string, Name>();
  const add = (name: string, form: NameForm): void => {
    const phrase = wordsOf(name).filter(Boolean).map(folded).join(' ');
    const key = nameKey(name);
    if (name && !names.has(`${phrase}/${key}`)) names.set(`${phrase}/${key}`, { phrase, key, form });
  };

  const usable = given.filter((name) => name.length <= LONGEST_NAME);
  for (const name of usable) add(name, 'full');
  for (const name of usable) add(name.replace(QUALIFIER, ''), 'short');
  for (const name of usable) {
    const [, id = '', rest = ''] = SERIAL_PREFIX.exec(name) ?? [];
    add(id, /^[a-z]/i.test(id) ? 'short' : 'guess');
    const bare = name.replace(SERIAL_SUFFIX, '');
    for (const guess of [rest, bare, bare.replace(QUALIFIER, ''), bare.replace(/, .*/, '')]) add(guess, 'guess');
  }
  return [...names.values()];
}
