import { readFileSync } from 'node:fs';
import { codeOf } from '../../errors.ts';
import { agentContext } from '../../markdown/agent-context.ts';
import { readProperties, textOf, textsOf } from '../../markdown/frontmatter.ts';
import { oneLine } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { stemOf } from '../../sources/formats.ts';
import { looseText } from '../../vault/files.ts';
import { isNote } from '../../vault/layout.ts';
import { pageName } from '../../vault/names.ts';
import { withDefaults } from '../../vault/property-rules.ts';
import type { Vault } from '../../vault/vault.ts';
import type { VaultFile } from '../../vault/walk.ts';
import { labelOf } from '../label.ts';
import { cutPassages, openingHeading } from './cut.ts';
import type { Entry, Passage } from './entry.ts';
import { nameForms, withoutIdSuffix } from './name-forms.ts';
import { someTerms } from './terms.ts';
import { transcriptionStamp } from './transcriptions.ts';

/** What the index should hold about a file. One that cannot be read has no passages and no names. */
export async function readEntry(vault: Vault, { path, kind }: VaultFile): Promise<Entry> {
  try {
    if (kind === 'source') return await sourceEntry(vault, path);
    return pageEntry(vault, path, looseText(readFileSync(`${vault.root}/${path}`)));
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
    label: labelOf(vault.layout, path, property('status')),
  });
  return {
    path,
    kind: 'page',
    secondary: property('type') === 'source' || property('type') === 'answer',
    title: property('title') || name,
    ...contents(names, passages),
  };
}

async function sourceEntry(vault: Vault, path: string): Promise<Entry> {
  const { openSource, readSourceFile, transcriptionPath } = await import('../source.ts');
  const file = readSourceFile(vault, path);
  const at = transcriptionPath(file.hash);
  const transcription = { path: at, stamp: transcriptionStamp(vault, at) };
  try {
    const source = await openSource(vault, file);
    const properties = isNote(path) ? readProperties(looseText(file.bytes)).properties : {};
    const text = maskSecrets(source.text);
    const title = maskSecrets(source.title);
    const passages = cutPassages(text, scan(text), {
      description: '',
      tags: [...textsOf(properties.tags), source.author ?? ''].map((tag) => maskSecrets(tag)),
      label: labelOf(vault.layout, path, textOf(properties.status)),
    });
    const names = [
      title,
      ...[stemOf(path), ...textsOf(properties.aliases), textOf(properties.id)].map((name) => maskSecrets(name)),
    ];
    return { ...emptyEntry(path), title, ...contents(names, passages), ...(source.transcribed && { transcription }) };
  } catch (error) {
    if (codeOf(error) === 'needs-vision') return { ...emptyEntry(path), transcription };
    throw error;
  }
}

function contents(names: string[], passages: Passage[]): Pick<Entry, 'names' | 'nameTerms' | 'passages'> {
  const given = [...new Set(names)].filter(Boolean);
  const opening = passages[0]?.blocks.find((block) => !block.aside)?.text ?? '';
  const nameTerms = [...new Set([...given, ...given.map(withoutIdSuffix)])].map(someTerms);
  return { names: nameForms(given, opening), nameTerms: nameTerms.filter((terms) => terms.length > 0), passages };
}
