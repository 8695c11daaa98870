import { lstatSync } from 'node:fs';
import type { Vault } from '../../vault/vault.ts';

/** Where a model's readings of images and scans are kept, each as `<source hash>.md`. */
export const TRANSCRIPTIONS = '.wiki/state/transcriptions';

/** Differs whenever the transcription may differ. Empty if there is none. */
export function transcriptionStamp({ root }: Vault, name: string): string {
  try {
    const stats = lstatSync(`${root}/${TRANSCRIPTIONS}/${name}`, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
  } catch {
    return '';
  }
}
