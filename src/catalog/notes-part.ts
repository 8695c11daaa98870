import { readFileSync } from 'node:fs';
import { isSourceName } from '../sources/formats.ts';
import { isNote } from '../vault/layout.ts';
import type { Vault } from '../vault/vault.ts';
import type { VaultFile } from '../vault/walk.ts';
import type { NoteFacts } from './note-facts.ts';
import { jsonValue, type Sql } from './sqlite.ts';
import type { CachePart } from './sync.ts';

/** Properties, names and links of every note and canvas, and the identity of every source. */
export function notesPart(vault: Vault): CachePart<NoteFacts> {
  // The parsers load only if a file has changed.
  let factsOf: ((file: VaultFile, bytes: Buffer) => NoteFacts) | undefined;
  return {
    name: 'notes',
    version: 1,
    tables: `
      DROP TABLE IF EXISTS notes; DROP TABLE IF EXISTS names; DROP TABLE IF EXISTS links;
      CREATE TABLE notes (path TEXT PRIMARY KEY, kind TEXT, hidden INTEGER, title TEXT, description TEXT, aliases TEXT,
                          type TEXT, status TEXT, hash TEXT, error TEXT, tasks INTEGER, queries TEXT, properties TEXT);
      CREATE TABLE names (key TEXT, path TEXT, how TEXT, name TEXT);
      CREATE TABLE links (path TEXT, key TEXT, target TEXT, property TEXT, cites INTEGER);
      CREATE INDEX notes_by_hash ON notes (hash) WHERE hash IS NOT NULL;
      CREATE INDEX names_by_key ON names (key); CREATE INDEX names_by_path ON names (path);
      CREATE INDEX links_by_key ON links (key); CREATE INDEX links_by_path ON links (path);`,
    covers: ({ path, kind, symlink }) =>
      !symlink && (isNote(path) || path.endsWith('.canvas') || (kind === 'source' && isSourceName(path))),
    async read(file: VaultFile): Promise<NoteFacts> {
      factsOf ??= (await import('./note-facts.ts')).factsOf;
      try {
        return factsOf(file, readFileSync(`${vault.root}/${file.path}`));
      } catch {
        return { ...factsOf(file, Buffer.alloc(0)), hash: null, error: 'The file cannot be read' };
      }
    },
    remove(sql: Sql, paths: string[]): void {
      for (const table of ['notes', 'names', 'links']) {
        sql.run(`DELETE FROM ${table} WHERE path IN (SELECT value FROM json_each(?))`, [jsonValue(paths)]);
      }
    },
    add(sql: Sql, notes: NoteFacts[]): void {
      sql.insert(
        'notes',
        notes.map((note) => [
          ...[note.path, note.kind, Number(note.hidden), note.title, note.description, JSON.stringify(note.aliases)],
          ...[note.type, note.status, note.hash, note.error, note.tasks, note.queries, JSON.stringify(note.properties)],
        ]),
      );
      sql.insert(
        'names',
        notes.flatMap(({ path, names }) => names.map(({ key, how, name }) => [key, path, how, name])),
      );
      sql.insert(
        'links',
        notes.flatMap(({ path, links }) =>
          links.map((link) => [path, link.key, link.target, link.property, Number(link.cites)]),
        ),
      );
    },
  };
}
