import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withoutMarkers } from '../markdown/citation.ts';
import { blockText } from '../markdown/prose.ts';
import type { Block } from '../markdown/types.ts';
import { namesIn } from '../vault/files.ts';
import { targetKey } from '../vault/links.ts';
import { linkKey, pageName } from '../vault/names.ts';
import { digest, type Vault } from '../vault/vault.ts';

export const BLOCKS_FOLDER = '.wiki/state/blocks';

const LINK = /\[\[([^[\]|]{1,500}?)(?:\\?\|([^[\]]{0,500}))?\]\]|(?<=\])\((?!\w+:)([^()]{1,500})\)/g;
const FEWEST_LETTERS = 24;

/**
 * Identifies a block's wording. Footnote markers and link targets are left out, so that renumbering and moves do not
 * change it. A block of a few words could well be typed by a person too, so its hash keeps the names of its links and,
 * if it cites nothing, of its page. These hashes are stored in vaults: the method is part of the format.
 */
export function blockHash(path: string, text: string, block: Block): string {
  const written = blockText(text, block);
  const words = withoutMarkers(written);
  const isSlight = (words.replace(LINK, '').match(/[\p{L}\p{N}]/gu)?.length ?? 0) < FEWEST_LETTERS;
  const unlinked = words.replace(
    LINK,
    (_, target, label, destination) => `[[${isSlight ? targetKey(target ?? destination) : ''}|${label ?? ''}]]`,
  );
  return digest(isSlight && words === written ? `${linkKey(pageName(path))}\n${unlinked}` : unlinked, 16);
}

/** Each file is written once and never changes, so a process reads it once. */
const files = new Map<string, string[]>();

/** The hashes of every block that a model or wiki itself wrote. */
export function machineHashes(vault: Vault): Set<string> {
  const folder = join(vault.root, BLOCKS_FOLDER);
  const hashes = new Set<string>();
  // With no record, every block is a person's, which is the safe side.
  for (const name of namesIn(folder).filter((each) => each.endsWith('.txt'))) {
    const file = join(folder, name);
    const lines = files.get(file) ?? readFileSync(file, 'latin1').match(/[0-9a-f]{16}/g) ?? [];
    files.set(file, lines);
    for (const hash of lines) hashes.add(hash);
  }
  return hashes;
}
