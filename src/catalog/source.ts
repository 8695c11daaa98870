import { statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, WikiError } from '../errors.ts';
import { sourceHash } from '../sources/identity.ts';
import { readSource } from '../sources/read.ts';
import type { Reading } from '../sources/types.ts';
import { withoutAgenda } from '../vault/daily.ts';
import { readBytes, readNote, refuseLinks } from '../vault/files.ts';
import { fileName } from '../vault/names.ts';
import type { Vault } from '../vault/vault.ts';

const LARGEST_FILE = 1_000_000_000;

/** A source's file, where it is in the vault or is about to be. */
export interface SourceFile {
  path: string;
  bytes: Buffer;
  hash: string;
  /** It is not in the vault yet: the run that cites it adds it. */
  isNew: boolean;
}

export interface Source extends SourceFile, Reading {
  /** The text is a model's reading of an image or a scan. */
  transcribed?: boolean;
}

export function sourceFile(path: string, bytes: Buffer, isNew: boolean): SourceFile {
  return { path, bytes, isNew, hash: sourceHash(path, bytes) };
}

export function readSourceFile(vault: Vault, path: string): SourceFile {
  refuseLinks(vault.root, path);
  return sourceFile(path, sourceBytes(join(vault.root, path), path), false);
}

export function sourceBytes(file: string, name: string): Buffer {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats && stats.size > LARGEST_FILE) {
    throw new WikiError('source-too-large', `${name} is larger than 1 GB.`, 'Split it, or extract its text first.');
  }
  const bytes = stats && !stats.isDirectory() ? readBytes(file) : undefined;
  if (!bytes)
    throw new WikiError(
      'source-not-found',
      `${name} does not exist.`,
      'Check the path. `wiki status` lists the pending sources.',
    );
  return bytes;
}

export function transcriptionPath(hash: string): string {
  return `.wiki/state/transcriptions/${hash}.md`;
}

/** Reads a source's text. An image or a scan is read from its transcription, if the vault has one. */
export async function openSource(vault: Vault, file: SourceFile): Promise<Source> {
  try {
    const reading = await readSource(file.path, file.bytes);
    return {
      ...file,
      ...reading,
      text: vault.layout.isDailyNote(file.path) ? withoutAgenda(reading.text) : reading.text,
    };
  } catch (error) {
    const text = codeOf(error) === 'needs-vision' ? readNote(vault.root, transcriptionPath(file.hash)) : undefined;
    if (text === undefined) throw error;
    return transcribedSource(file, text);
  }
}

/** In a transcription, `## Page N` starts each page of a PDF. */
export function transcribedSource(file: SourceFile, text: string): Source {
  const pages = /\.pdf$/i.test(file.path) ? [...text.matchAll(/^## Page (\d+)$/gm)] : [];
  return {
    ...file,
    format: 'transcription',
    text,
    title: fileName(file.path).replace(/\.\w+$/, ''),
    locators: pages.map((page) => ({ start: page.index, fragment: `page=${page[1]}` })),
    warnings: [],
    transcribed: true,
  };
}
