import { codeOf, messageOf, WikiError } from '../errors.ts';
import { decodeText, encodingWarnings, isBinary, normalText } from './decode.ts';
import { corruptSource, emptySource, needsVision } from './failures.ts';
import { binaryFormat, type TextFormat } from './formats.ts';
import { checkFileSize } from './limits.ts';
import { type Draft, toReading } from './reading.ts';
import { binaryFailure, textFormat, unwrapped } from './sniff.ts';
import type { Reading } from './types.ts';

/**
 * Reads a source, or throws a WikiError that names it. `name` is its path, which gives the fallback title and
 * settles the format where the content does not. Each reader is loaded only when it is needed.
 */
export async function readSource(name: string, bytes: Uint8Array): Promise<Reading> {
  checkFileSize(name, bytes.length);
  try {
    return toReading(name, await readBytes(name, bytes));
  } catch (error) {
    // A library fails in its own way on a damaged file. A broken installation is not the file's fault.
    if (error instanceof WikiError || codeOf(error)?.includes('MODULE_NOT_FOUND')) throw error;
    throw corruptSource(name, messageOf(error).slice(0, 200), error);
  }
}

async function readBytes(name: string, bytes: Uint8Array): Promise<Draft> {
  const binary = binaryFormat(bytes);
  if (binary === 'image') throw needsVision(name, 'an image');
  if (binary === 'pdf') return (await import('./readers/pdf.ts')).readPdf(name, bytes);
  if (binary === 'zip') return (await import('./readers/archive.ts')).readArchive(name, bytes);
  if (isBinary(bytes)) throw binaryFailure(name, bytes);
  const decoded = decodeText(bytes);
  const text = unwrapped(name, normalText(decoded.text));
  if (!text.trim()) throw emptySource(name);
  const format = textFormat(name, text);
  if (format === 'email') return (await import('./readers/email.ts')).readEmail(name, bytes, { ...decoded, text });
  const draft = await readText(name, text, format);
  return { ...draft, warnings: [...encodingWarnings(decoded), ...(draft.warnings ?? [])] };
}

async function readText(name: string, text: string, format: Exclude<TextFormat, 'email'>): Promise<Draft> {
  switch (format) {
    case 'html':
      return (await import('./readers/html.ts')).readHtml(name, text);
    case 'captions':
      return (await import('./readers/captions.ts')).readCaptions(name, text);
    case 'csv':
      return (await import('./readers/csv.ts')).readCsv(name, text);
    case 'json':
      return (await import('./readers/json.ts')).readJson(name, text);
    default:
      return (await import('./readers/note.ts')).readNote(name, text, format);
  }
}
