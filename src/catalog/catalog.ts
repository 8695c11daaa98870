import { createResolver, type Resolver } from '../vault/links.ts';
import type { Vault } from '../vault/vault.ts';
import { type Listing, stateOf, walkVault } from '../vault/walk.ts';
import { despiteDamage, openCache } from './cache.ts';
import { notesPart } from './notes-part.ts';
import type { Sql } from './sqlite.ts';
import { type CachePart, syncPart } from './sync.ts';

/** What the vault held when the catalog was opened. Open another to see later changes. */
export interface Catalog extends Listing {
  vault: Vault;
  sql: Sql;
  readonly resolver: Resolver;
  /** Brings a part of the cache up to date, once. */
  sync<Entry>(part: CachePart<Entry>): Promise<void>;
}

/** The catalog, with the facts in `notes.ts` up to date. */
export function openCatalog(vault: Vault): Promise<Catalog> {
  return despiteDamage(async () => {
    const catalog = listVault(vault);
    await catalog.sync(notesPart(vault));
    return catalog;
  });
}

/** The catalog with no part brought up to date yet. */
export function listVault(vault: Vault): Catalog {
  const listing = walkVault(vault);
  const sql = openCache(vault.cacheFolder);
  // Every run changes these two, and nothing in the cache comes from them.
  const cached = listing.files.filter(({ path }) => path !== vault.layout.index && path !== vault.layout.log);
  const state = stateOf(cached);
  const synced = new Map<string, Promise<void>>();
  let resolver: Resolver | undefined;
  return {
    ...listing,
    vault,
    sql,
    get resolver(): Resolver {
      resolver ??= createResolver(listing.files.map((file) => file.path));
      return resolver;
    },
    sync<Entry>(part: CachePart<Entry>): Promise<void> {
      const done = synced.get(part.name) ?? syncPart(sql, part, cached, state);
      synced.set(part.name, done);
      return done;
    },
  };
}
