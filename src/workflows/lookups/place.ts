import { despiteDamage } from '../../catalog/cache.ts';
import { type Catalog, listVault } from '../../catalog/catalog.ts';
import { notesPart } from '../../catalog/notes-part.ts';
import type { Vault } from '../../vault/vault.ts';
import type { Session } from '../session.ts';

/** Where a look-up looks. An open catalog saves listing the vault again. */
export type Place = Vault | Session | Catalog;

export interface AsOf {
  /** Read the vault as git had it on this day. */
  asOf?: string;
}

export function vaultOf(place: Place): Vault {
  return 'vault' in place ? place.vault : place;
}

/** Runs a look-up, and runs it again on a new cache if the old one proves damaged. No part of the catalog is synced yet. */
export async function lookIn<T>(place: Place, { asOf }: AsOf, look: (catalog: Catalog) => Promise<T>): Promise<T> {
  const past = asOf === undefined ? undefined : await (await import('../as-of.ts')).vaultAsOf(vaultOf(place), asOf);
  const open = !past && 'sql' in place ? [place] : [];
  return despiteDamage(async () => look(open.pop() ?? listVault(past?.vault ?? vaultOf(place))));
}

/** Brings properties, names and links up to date. A plain search does without them. */
export function syncNotes(catalog: Catalog): Promise<void> {
  return catalog.sync(notesPart(catalog.vault));
}
