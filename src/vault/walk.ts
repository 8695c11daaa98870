import { type Dirent, readdirSync, statSync } from 'node:fs';
import { messageOf } from '../errors.ts';
import type { FileKind } from './layout.ts';
import type { Vault } from './vault.ts';

export interface VaultFile {
  path: string;
  kind: FileKind;
  /** Excluded by the user, or a symbolic link: a link target only, whose text is never searched or sent. */
  hidden: boolean;
  symlink: boolean;
  size: number;
  /** Differs whenever the content may differ. */
  stamp: string;
}

export interface Listing {
  files: VaultFile[];
  /** Folders and files that could not be listed. */
  unreadable: { path: string; reason: string }[];
}

/** Every file that Obsidian would show. Dot-folders are outside the vault, and symbolic links are not followed. */
export function walkVault({ root, layout }: Vault): Listing {
  const listing: Listing = { files: [], unreadable: [] };
  const now = Date.now();

  const visit = (prefix: string, entry: Dirent): void => {
    const path = prefix + entry.name;
    if (entry.isDirectory()) {
      if (entry.name !== 'node_modules') list(`${path}/`);
    } else if (entry.isSymbolicLink()) {
      listing.files.push({ path, kind: layout.kindOf(path), hidden: true, symlink: true, size: 0, stamp: 'link' });
    } else if (entry.isFile()) {
      const stats = statSync(`${root}/${path}`, { throwIfNoEntry: false });
      if (!stats) return;
      const kind = layout.kindOf(path);
      const hidden = layout.isExcluded(path);
      // A file written within the clock's grain could change again and keep its times, so it is not trusted yet.
      const unsettled = Math.abs(now - stats.ctimeMs) < (stats.ctimeMs % 1000 === 0 ? 2100 : 20);
      const times = unsettled ? `?${now}` : Math.round((stats.mtimeMs + stats.ctimeMs) * 10).toString(32);
      const stamp = `${kind[1]}${hidden ? '-' : '+'}${stats.size}:${times}`;
      listing.files.push({ path, kind, hidden, symlink: false, size: stats.size, stamp });
    }
  };

  const attempt = (path: string, step: () => void): void => {
    try {
      step();
    } catch (error) {
      if (!path) throw error;
      listing.unreadable.push({ path, reason: messageOf(error).split(',')[0] ?? '' });
    }
  };

  const list = (prefix: string): void =>
    attempt(prefix, () => {
      for (const entry of readdirSync(`${root}/${prefix}`, { withFileTypes: true })) {
        if (entry.name[0] !== '.') attempt(prefix + entry.name, () => visit(prefix, entry));
      }
    });

  list('');
  return listing;
}
