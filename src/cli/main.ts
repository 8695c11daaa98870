import type { Readable, Writable } from 'node:stream';
import { CommanderError } from 'commander';
import { parseArguments } from './program.ts';

/** A stream that may be a terminal. */
export type OutputStream = Writable & { isTTY?: boolean; columns?: number };

/** All that a command knows of the process that it runs in. */
export interface Io {
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** The file that node runs to start wiki, for hooks, schedules and clients that start it again. */
  script: string;
  stdin: Readable & { isTTY?: boolean };
  stdout: OutputStream;
  stderr: OutputStream;
  /** Calls the listener at each Ctrl-C. */
  onInterrupt(listener: () => void): void;
  /** Ends a command that would not stop by itself. */
  exit(code: number): void;
}

/** Runs `wiki` with these arguments, and returns its exit code. */
export async function main(argv: string[], io: Io): Promise<number> {
  try {
    const invocation = await parseArguments(argv, io);
    return await (await import('./dispatch.ts')).dispatch(invocation, io);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // Commander ends `--help` and `--version` by throwing too.
    return error.exitCode === 0 ? 0 : (await import('./dispatch.ts')).failUsage(error, argv, io);
  }
}
