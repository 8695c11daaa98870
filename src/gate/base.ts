import { scan } from '../markdown/scan/scan.ts';
import { headingKey, type Section, sectionsOf } from '../markdown/sections.ts';
import type { Footnote } from '../markdown/types.ts';
import { digest } from '../vault/vault.ts';

/** What a model was shown: for each page, a fingerprint of each section and footnote. */
export type Base = Record<string, Record<string, string>>;

export const sectionKey = (name: string): string => `#${headingKey(name)}`;
export const footnoteKey = (id: string): string => `^${id}`;

export function sectionHash(text: string, section: Section): string {
  return digest(text.slice(section.start, section.end).replaceAll('\r', ''), 12);
}

export function footnoteHash({ text }: Footnote): string {
  // A moved source changes the link, and leaves the footnote the same.
  const line = text.split(/\r?\n/, 1)[0] ?? '';
  return digest(line.slice(line.indexOf(': "') + 1), 12);
}

/** Records that a page, or just some of its sections, has been shown. */
export function recordShown(base: Base, path: string, text: string, only?: Section[]): void {
  const scanned = scan(text);
  const prints = only ? { ...base[path] } : {};
  const sections = only ?? sectionsOf(scanned);
  for (const section of sections) delete prints[sectionKey(section.name)];
  // Headings that differ only in their marks share a key.
  for (const section of sections)
    prints[sectionKey(section.name)] = `${prints[sectionKey(section.name)] ?? ''}${sectionHash(text, section)} `;
  for (const footnote of scanned.footnotes) prints[footnoteKey(footnote.id)] = footnoteHash(footnote);
  base[path] = prints;
}
