import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface, type Interface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { codeOf, WikiError } from '../errors.ts';
import type { Io } from './main.ts';
import type { Call } from './spec.ts';

/** A command runs again if the cache proves damaged, and a pipe can be read only once, so each input is kept. */
const inputs = new WeakMap<Io, Map<string, Buffer>>();

/** A file named on the command line, or standard input for `-`. */
export async function readInput(io: Io, file: string): Promise<Buffer> {
  const read = inputs.get(io) ?? new Map<string, Buffer>();
  if (file === '-' && io.stdin.isTTY && !read.has(file))
    io.stderr.write('Reading standard input. End it with Ctrl-D.\n');
  const bytes = read.get(file) ?? (file === '-' ? await buffer(io.stdin) : readFileSync(resolve(io.cwd, file)));
  inputs.set(io, read.set(file, bytes));
  return bytes;
}

/** The arguments as one text, or standard input for `-`. */
export async function argumentText({ io }: Pick<Call, 'io'>, args: string[]): Promise<string> {
  if (args.join(' ') !== '-') return args.join(' ');
  const { decodeText } = await import('../sources/decode.ts');
  return decodeText(await readInput(io, '-')).text;
}

/** The text of a file named on the command line, or of standard input for `-`, however it was saved. */
export async function namedText({ io, terminal }: Pick<Call, 'io' | 'terminal'>, file: string): Promise<string> {
  const { decodeText } = await import('../sources/decode.ts');
  try {
    const { text, guessed } = decodeText(await readInput(io, file));
    if (guessed) terminal.warn(`${file} is not UTF-8, and was read as ${guessed}. If that is wrong, save it as UTF-8.`);
    return text;
  } catch (error) {
    if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
    const problem = codeOf(error) === 'EISDIR' ? 'is a folder' : 'does not exist';
    throw new WikiError('file-not-found', `${file} ${problem}.`, 'Check the path, or give - to read standard input.');
  }
}

/** Puts questions to the user, one line each. */
export interface Prompter {
  /** The answer, or undefined when input has ended. */
  ask(question: string): Promise<string | undefined>;
  close(): void;
}

export function openPrompter({ io, terminal, context }: Pick<Call, 'io' | 'terminal' | 'context'>): Prompter {
  const lines: Interface = createInterface({
    input: io.stdin,
    output: io.stderr,
    terminal: terminal.interactive,
    signal: context.signal,
  });
  // Readline swallows Ctrl-C.
  lines.on('SIGINT', () => process.emit('SIGINT'));
  let open = true;
  lines.on('close', () => {
    open = false;
  });
  const answers = lines[Symbol.asyncIterator]();
  return {
    async ask(question: string): Promise<string | undefined> {
      terminal.clear();
      if (question.startsWith('\n')) io.stderr.write('\n');
      lines.setPrompt(question.trimStart());
      if (open) lines.prompt();
      const { value, done } = await answers.next();
      if (done || !terminal.interactive) io.stderr.write('\n');
      context.signal?.throwIfAborted();
      return done ? undefined : value.trim();
    },
    close: () => lines.close(),
  };
}

export async function askOnce(
  call: Pick<Call, 'io' | 'terminal' | 'context'>,
  question: string,
): Promise<string | undefined> {
  const prompter = openPrompter(call);
  return prompter.ask(question).finally(prompter.close);
}
