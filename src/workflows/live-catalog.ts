import { type Catalog, listVault } from '../catalog/catalog.ts';
import type { CachePart } from '../catalog/sync.ts';
import { openVault } from '../vault/vault.ts';

/**
 * Gives the vault as it is at the time of the call, with `catalog.vault` read afresh too. Look-ups take the catalog as
 * it comes. Anything that reads `notes.ts` directly, as `query` does, needs `syncNotes` first.
 */
export type LiveCatalog = () => Promise<Catalog>;

/**
 * For a server. Every request gets a walk that began after it arrived, so no watcher can be late or miss an event.
 * Requests that wait at the same moment share one.
 */
export function liveCatalog(root: string, env: NodeJS.ProcessEnv): LiveCatalog {
  let next: Promise<Catalog> | undefined;
  let newest: Catalog;
  let syncing: Promise<unknown> = Promise.resolve();

  const walk = (): Catalog => {
    next = undefined;
    const listed = listVault(openVault(root, env));
    newest = listed;
    // All requests share one cache. Syncs take turns, and a slow request's older listing, which may hold a file that
    // has been excluded since, is not written over a newer one.
    const sync = <Entry>(part: CachePart<Entry>): Promise<void> => {
      const done = syncing.then(() => (newest.sql === listed.sql ? newest : listed).sync(part));
      syncing = done.catch(() => undefined);
      return done;
    };
    // Not a spread, which would build the resolver for searches that never use it.
    return new Proxy(listed, { get: (target, key) => (key === 'sync' ? sync : Reflect.get(target, key)) });
  };

  return () => {
    next ??= new Promise(setImmediate).then(walk);
    return next;
  };
}
