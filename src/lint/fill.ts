import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Note } from '../catalog/note.ts';
import { blockHash, machineHashes } from '../change/authorship.ts';
import { textsOf } from '../markdown/frontmatter/values.ts';
import type { PropertyValue } from '../markdown/frontmatter/write.ts';
import { scan } from '../markdown/scan/scan.ts';
import { localDate } from '../vault/dates.ts';
import { readNote } from '../vault/files.ts';
import { fileName, folderOf, noteName, pageName } from '../vault/names.ts';
import { propertyFaults } from '../vault/property-rules.ts';
import type { LintContext } from './context.ts';

/** The value of a missing property, where it follows from the page, its place or git, and the vault allows it. */
export async function valueFor(context: LintContext, page: Note, key: string): Promise<PropertyValue | undefined> {
  const value = await derived(context, page, key);
  const faults = value ? propertyFaults(context.vault.config, { [key]: value }) : [];
  return value && !faults.some((fault) => fault.key === key) ? value : undefined;
}

async function derived({ vault, history }: LintContext, page: Note, key: string): Promise<PropertyValue | undefined> {
  const { path } = page;
  const para = vault.layout.paraOf(path);
  switch (key) {
    case 'title':
      return pageName(path);
    case 'description':
      return page.description;
    case 'para':
      return para;
    case 'status':
      // Whether a decision was taken is for a person to say.
      return para === 'archive' ? 'archived' : page.properties.type === 'decision' ? undefined : 'active';
    case 'type':
      if (noteName(path) === '_tasks') return 'tasks';
      return noteName(path) === '_overview' && (para === 'project' || para === 'area') ? para : undefined;
    case 'tags': {
      const folder = fileName(folderOf(path))
        .toLowerCase()
        .match(/\p{L}[\p{L}\p{M}\d]*/gu)
        ?.join('-');
      return page.bodyTags ? [...new Set(page.bodyTags)] : folder && [folder];
    }
    case 'created':
    case 'updated':
      return (await history()).get(path)?.[key] ?? localDate(statSync(join(vault.root, path)).mtime);
    default:
      return undefined;
  }
}

export function hasChangelog({ properties }: Note): boolean {
  return /^\d{4}-\d\d-\d\d: /.test(textsOf(properties.changelog)[0] ?? '');
}

/** A test for whether wiki has written on a page: it has wiki's changelog, or quotations and a block of wiki's. */
export function wikiWroteTest({ vault }: LintContext): (page: Note) => boolean {
  let hashes: Set<string> | undefined;
  return (page) => {
    if (!vault.managed) return false;
    if (hasChangelog(page)) return true;
    if (!page.quoted) return false;
    hashes ??= machineHashes(vault);
    const text = hashes.size > 0 ? (readNote(vault.root, page.path) ?? '') : '';
    return scan(text).blocks.some(
      (block) => block.kind === 'paragraph' && hashes?.has(blockHash(page.path, text, block)),
    );
  };
}
