import { readFileSync } from 'node:fs';
import { codeOf, WikiError } from '../errors.ts';
import { decodeText } from '../sources/decode.ts';
import { readStdin } from './input.ts';
import type { Terminal } from './terminal.ts';

const read = new Map<string, Buffer>();

/** The text of a file named on the command line, or of standard input for `-`, however it was saved. */
export async function namedText(terminal: Terminal, file: string): Promise<string> {
  try {
    // A command runs again if the cache proves damaged, and a pipe can be read only once.
    const bytes = read.get(file) ?? (file === '-' ? await readStdin() : readFileSync(file));
    read.set(file, bytes);
    const { text, guessed } = decodeText(bytes);
    if (guessed) terminal.warn(`${file} is not UTF-8, and was read as ${guessed}. If that is wrong, save it as UTF-8.`);
    return text;
  } catch (error) {
    if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
    const problem = codeOf(error) === 'EISDIR' ? 'is a folder' : 'does not exist';
    throw new WikiError('file-not-found', `${file} ${problem}.`, 'Check the path, or give - to read standard input.');
  }
}
