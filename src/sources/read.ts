import { decodeText, isBinary, normalText } from './decode.ts';
import { needsVision, unsupportedFormat } from './failures.ts';
import { binaryFormat, formatOfName } from './formats.ts';
import { checkFileSize } from './limits.ts';
import { toReading } from './reading.ts';
import type { Reading } from './types.ts';

/** Reads a source. `name` is its path: it gives the extension, the fallback title, and the name in messages. */
export async function readSource(name: string, bytes: Uint8Array): Promise<Reading> {
  checkFileSize(name, bytes.length);
  if (binaryFormat(bytes) === 'image') throw needsVision(name, 'an image');
  if (binaryFormat(bytes) || isBinary(bytes)) throw unsupportedFormat(name, 'a binary file of an unknown kind');
  const { text, guessed } = decodeText(bytes);
  const { readNote } = await import('./readers/note.ts');
  const reading = toReading(
    name,
    readNote(name, normalText(text), formatOfName(name) === 'text' ? 'text' : 'markdown'),
  );
  if (guessed)
    reading.warnings.unshift(
      `It is not UTF-8, and was read as ${guessed}. If its letters look wrong, save it as UTF-8.`,
    );
  return reading;
}
