import { readProperties } from '../../../markdown/frontmatter.ts';
import { noteName } from '../../../vault/names.ts';
import { CODE_PROPERTIES, propertyFaults, withDefaults } from '../../../vault/property-rules.ts';
import type { Check } from '../revision.ts';

/** The page breaks none of the vault's property rules that it did not break before. */
export const propertiesFit: Check = ({ path, edit, before, after }, { draft, sourcePage, engine }) => {
  const { config } = draft.vault;
  const faultsOf = (text: string): ReturnType<typeof propertyFaults> =>
    propertyFaults(config, withDefaults(config, path, readProperties(text).properties));
  const known = new Set(edit.isNew ? [] : faultsOf(before.text).map(({ message }) => message));
  // Code makes these pages, and cannot supply what a vault asks of others.
  const isCodes = path === sourcePage || noteName(path) === '_tasks' || engine === 'offline';
  return faultsOf(after.text)
    .filter(
      ({ key, message, kind }) =>
        !known.has(message) && !CODE_PROPERTIES.includes(key) && !(isCodes && (kind === 'missing' || key === 'type')),
    )
    .map(({ message, kind }) => ({
      check: 'property',
      message: `${message}.${kind === 'missing' ? ' Give it with a "page" or "set" edit.' : ''}`,
    }));
};
