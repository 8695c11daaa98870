import { readFileSync } from 'node:fs';
import { codeOf } from '../../errors.ts';
import { agentContext } from '../../markdown/agent-context.ts';
import { readProperties, textOf, textsOf } from '../../markdown/frontmatter.ts';
import { oneLine } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { isImageName, stemOf } from '../../sources/formats.ts';
import { sourceHash } from '../../sources/identity.ts';
import type { Reading } from '../../sources/types.ts';
import { looseText, readNote } from '../../vault/files.ts';
import { isNote } from '../../vault/layout.ts';
import { pageName } from '../../vault/names.ts';
import { withDefaults } from '../../vault/property-rules.ts';
import type { Vault } from '../../vault/vault.ts';
import type { VaultFile } from '../../vault/walk.ts';
import { cutPassages, openingHeading } from './cut.ts';
import type { Entry, Label, Passage } from './entry.ts';
import { nameForms, withoutIdSuffix } from './name-forms.ts';
import { someTerms } from './terms.ts';
import { TRANSCRIPTIONS, transcriptionStamp } from './transcriptions.ts';

/** What the index should hold about a file. One that cannot be read has no passages and no names. */
export async function readEntry(vault: Vault, { path, kind }: VaultFile): Promise<Entry> {
  try {
    const bytes = readFileSync(`${vault.root}/${path}`);
    return kind === 'page' ? pageEntry(vault, path, looseText(bytes)) : await sourceEntry(vault, path, bytes);
  } catch {
    return emptyEntry(path);
  }
}

function emptyEntry(path: string): Entry {
  return { path, kind: 'source', secondary: true, title: '', nameTerms: [], names: [], passages: [] };
}

function pageEntry(vault: Vault, path: string, unmasked: string): Entry {
  const text = maskSecrets(unmasked);
  const scanned = scan(text);
  // A mask can break the YAML around it, so properties are read first and masked one by one.
  const own = { ...agentContext(text, scanned), ...readProperties(unmasked).properties };
  const properties = withDefaults(vault.config, path, own);
  const property = (key: string): string => maskSecrets(oneLine(textOf(properties[key])));
  const list = (key: string): string[] => textsOf(properties[key]).map((value) => maskSecrets(value));

  const name = maskSecrets(pageName(path));
  const heading = openingHeading(scanned);
  const names = [property('title') || heading, name, ...list('aliases'), property('id')];
  const passages = cutPassages(text, scanned, {
    description: property('description') || property('summary'),
    tags: list('tags'),
    label: labelOf(vault, path, property('status')),
  });
  return {
    path,
    kind: 'page',
    secondary: property('type') === 'source',
    title: property('title') || name,
    ...contents(names, passages),
  };
}

async function sourceEntry(vault: Vault, path: string, bytes: Buffer): Promise<Entry> {
  const reading = isImageName(path) ? undefined : await readUnlessScanned(path, bytes);
  if (reading) {
    const tags = isNote(path) ? textsOf(readProperties(looseText(bytes)).properties.tags) : [];
    return textEntry(vault, path, reading.title, reading.text, [...tags, reading.author ?? '']);
  }
  const name = `${sourceHash(path, bytes)}.md`;
  const stamp = transcriptionStamp(vault, name);
  const text = stamp ? readNote(vault.root, `${TRANSCRIPTIONS}/${name}`) : undefined;
  const entry = text ? textEntry(vault, path, stemOf(path), text, []) : emptyEntry(path);
  return { ...entry, transcription: { name, stamp } };
}

async function readUnlessScanned(path: string, bytes: Buffer): Promise<Reading | undefined> {
  const { readSource } = await import('../../sources/read.ts');
  try {
    return await readSource(path, bytes);
  } catch (error) {
    if (codeOf(error) === 'needs-vision') return undefined;
    throw error;
  }
}

function textEntry(vault: Vault, path: string, givenTitle: string, unmasked: string, tags: string[]): Entry {
  const text = maskSecrets(unmasked);
  const title = maskSecrets(givenTitle);
  const about = { description: '', tags: tags.map((tag) => maskSecrets(tag)), label: labelOf(vault, path, '') };
  return {
    ...emptyEntry(path),
    title,
    ...contents([title, maskSecrets(stemOf(path))], cutPassages(text, scan(text), about)),
  };
}

function contents(names: string[], passages: Passage[]): Pick<Entry, 'names' | 'nameTerms' | 'passages'> {
  const given = [...new Set(names)].filter(Boolean);
  const opening = passages[0]?.blocks.find((block) => !block.aside)?.text ?? '';
  const nameTerms = [...new Set([...given, ...given.map(withoutIdSuffix)])].map(someTerms);
  return { names: nameForms(given, opening), nameTerms: nameTerms.filter((terms) => terms.length > 0), passages };
}

function labelOf({ layout }: Vault, path: string, status: string): Label | undefined {
  if (/^superseded\b/i.test(status)) return 'superseded';
  return /^archived\b/i.test(status) || layout.paraOf(path) === 'archive' ? 'archived' : undefined;
}
