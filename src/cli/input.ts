import { createInterface, type Interface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { WikiError } from '../errors.ts';
import type { Call } from './spec.ts';

let whole: Promise<Buffer> | undefined;

export function readStdin(): Promise<Buffer> {
  if (process.stdin.isTTY && !whole) process.stderr.write('Reading standard input. End it with Ctrl-D.\n');
  whole ??= buffer(process.stdin);
  return whole;
}

/** The arguments as one text, or standard input for `-`. */
export async function textOf(args: string[]): Promise<string> {
  if (args.join(' ') !== '-') return args.join(' ');
  const { decodeText } = await import('../sources/decode.ts');
  return decodeText(await readStdin()).text;
}

export function badUsage(message: string, example: string): WikiError {
  return new WikiError('bad-usage', message, `For example: ${example}`);
}

/** Puts questions to the user, one line each. */
export interface Prompter {
  /** The answer, or undefined when input has ended. */
  ask(question: string): Promise<string | undefined>;
  close(): void;
}

export function openPrompter({ terminal, context }: Pick<Call, 'terminal' | 'context'>): Prompter {
  const lines: Interface = createInterface({
    input: process.stdin,
    output: process.stderr,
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
      if (question.startsWith('\n')) process.stderr.write('\n');
      lines.setPrompt(question.trimStart());
      if (open) lines.prompt();
      const { value, done } = await answers.next();
      if (done || !terminal.interactive) process.stderr.write('\n');
      context.signal?.throwIfAborted();
      return done ? undefined : value.trim();
    },
    close: () => lines.close(),
  };
}

export async function askOnce(call: Pick<Call, 'terminal' | 'context'>, question: string): Promise<string | undefined> {
  const prompter = openPrompter(call);
  return prompter.ask(question).finally(prompter.close);
}
