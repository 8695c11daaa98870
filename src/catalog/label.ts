import type { Layout } from '../vault/layout.ts';
import type { Label } from './search/entry.ts';

/** Why a file is out of date, if it is. */
export function labelOf(layout: Layout, path: string, status: unknown): Label | undefined {
  if (/^superseded\b/i.test(String(status))) return 'superseded';
  return /^archived\b/i.test(String(status)) || layout.paraOf(path) === 'archive' ? 'archived' : undefined;
}
