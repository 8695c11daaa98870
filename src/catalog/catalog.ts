import { isOnDisk, readNote, readStart } from '../vault/files.ts';
import { createResolver, type Resolver } from '../vault/links.ts';
import { nameKey } from '../vault/names.ts';
import type { Vault } from '../vault/vault.ts';
import { type Listing, stampsOf, stateOf, type VaultFile, walkVault } from '../vault/walk.ts';
import { type Cache, openCache, retryOnCorruptCache } from './cache.ts';
import type { Note, PageName } from './note.ts';
import { notesAt } from './notes.ts';
import { notesPart } from './notes-part.ts';
import type { Sql } from './sqlite.ts';
import { type CachePart, syncInTurn } from './sync.ts';
import { withholdSourcePages } from './withheld.ts';

/** A vault to read from: a catalog, or a draft that has changes on top of one. */
export interface VaultView {
  readonly vault: Vault;
  readonly catalog: Catalog;
  readonly resolver: Resolver;
  /** A note's text, only to look at. */
  peek(path: string): string | undefined;
  /** At most so many bytes from the start of a file, only to look at. */
  peekStart(path: string, size: number): Buffer | undefined;
  /** Whether anything is at this path, in any case, since the vault may be used where case is ignored. */
  exists(path: string): boolean;
  /** The page or source at this path, unless it is excluded. */
  note(path: string): Note | undefined;
  /** The pages that go by a name, up to case, accents and separators. */
  pagesNamed(name: string): PageName[];
}

export interface CatalogOptions {
  /** The parts of the cache to bring up to date: the notes, unless given. With none, the vault is walked only if asked about. */
  parts?: CachePart[];
  /** Read the vault as git had it on this day. */
  asOf?: string;
}

/** The one way to a catalog. Given one that is open, it brings more parts up to date and does not walk the vault again. */
export async function openCatalog(
  place: Vault | Catalog,
  { parts = [notesPart], asOf }: CatalogOptions = {},
): Promise<Catalog> {
  const today = vaultOf(place);
  const vault =
    asOf === undefined ? today : (await (await import('./as-of.ts')).vaultAsOf(new Catalog(today), asOf)).vault;
  let open = place instanceof Catalog && vault === today ? place : undefined;
  return retryOnCorruptCache(async () => {
    const catalog = open ?? new Catalog(vault);
    open = undefined;
    await catalog.sync(parts);
    return catalog;
  });
}

export function vaultOf(place: Vault | Catalog): Vault {
  return place instanceof Catalog ? place.vault : place;
}

/** What the vault held when it was first looked at. Open another to see later changes. */
export class Catalog implements VaultView {
  readonly vault: Vault;
  readonly catalog = this;
  private readonly synced = new Map<CachePart, Promise<void>>();
  private readonly results = new Map<unknown, unknown>();
  private opened?: Listing & { cache: Cache };
  private links?: Resolver;

  constructor(vault: Vault) {
    this.vault = vault;
  }

  /** Walks the vault, unless it has been walked. */
  list(): Listing & { cache: Cache } {
    if (this.opened) return this.opened;
    const { vault } = this;
    const listing = walkVault(vault);

    const cache = openCache(vault.cacheFolder);
    withholdSourcePages(vault, listing.files, cache.sql);
    // Every run changes these two, and nothing in the cache comes from them.
    const files = listing.files.filter(({ path }) => path !== vault.layout.index && path !== vault.layout.log);
    const stamps = stampsOf(files);
    cache.newest = { vault, files, stamps, state: stateOf(stamps) };
    this.opened = { ...listing, cache };
    return this.opened;
  }

  get files(): VaultFile[] {
    return this.list().files;
  }

  get sql(): Sql {
    return this.list().cache.sql;
  }

  get resolver(): Resolver {
    this.links ??= createResolver(this.files.map(({ path }) => path));
    return this.links;
  }

  /** Brings these parts of the cache up to date, each once. A changed file is read once for all of them. */
  async sync(parts: CachePart[]): Promise<void> {
    const due = parts.filter((part) => !this.synced.has(part));
    const done = due.length > 0 ? syncInTurn(this.list().cache, due) : Promise.resolve();
    for (const part of due) this.synced.set(part, done);
    await Promise.all(parts.map((part) => this.synced.get(part)));
  }

  /** The result of `work` on this catalog, which is worked out only the first time. */
  once<Result>(work: (catalog: Catalog) => Result): Result {
    if (!this.results.has(work)) this.results.set(work, work(this));
    return this.results.get(work) as Result;
  }

  /** A catalog of the same notes, in which links resolve as if files had been added and removed. */
  assuming(added: string[], removed: string[]): Catalog {
    const copy = new Catalog(this.vault);
    copy.opened = this.list();
    copy.links = this.resolver.after(
      added.filter((path) => !this.file(path)),
      new Set(removed),
    );
    return copy;
  }

  /** The file at exactly this path. */
  file(path: string): VaultFile | undefined {
    return this.files[this.placeOf(path) ?? -1];
  }

  /** Where that file is among `files`. */
  placeOf(path: string): number | undefined {
    return this.once(placesByPath).get(path);
  }

  peek(path: string): string | undefined {
    return readNote(this.vault.root, path);
  }

  peekStart(path: string, size: number): Buffer | undefined {
    return readStart(`${this.vault.root}/${path}`, size);
  }

  exists(path: string): boolean {
    return this.resolver.find(path) !== undefined || isOnDisk(this.vault.root, path);
  }

  note(path: string): Note | undefined {
    return notesAt(this, [path])[0];
  }

  pagesNamed(name: string): PageName[] {
    const fields = "json_object('path', path, 'how', how, 'name', name, 'type', type)";
    return this.sql.each(fields, '(SELECT * FROM names WHERE key = ? ORDER BY path)', [nameKey(name)]);
  }
}

function placesByPath({ files }: Catalog): Map<string, number> {
  const places = new Map<string, number>();
  files.forEach(({ path }, at) => void places.set(path, at));
  return places;
}
