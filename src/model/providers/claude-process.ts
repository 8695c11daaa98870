import { spawn } from 'node:child_process';
import type { Watch } from './retry.ts';

const GRACE_MS = 1000;

export interface Launch {
  command: string;
  args: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  input: string;
}

export interface Outcome {
  /** The exit code, or the signal that ended it. */
  ending: number | string;
  stdout: string;
  stderr: string;
}

/** Runs a program to its end. If the watch aborts, it is killed, and this rejects once it has gone. */
export function run({ command, args, cwd, env, input }: Launch, { signal, alive }: Watch): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = spawn(command, args, { cwd, env, windowsHide: true });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => {
        output[name] += text;
        alive();
      });
    }
    signal.addEventListener('abort', () => {
      child.kill();
      setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref();
      // A process that it started may outlive it and hold the pipes open.
      for (const pipe of child.stdio) pipe?.destroy();
    });
    child.on('error', reject);
    child.on('close', (code, killedBy) => {
      if (signal.aborted) reject(signal.reason);
      else resolve({ ending: code ?? killedBy ?? 'unknown', ...output });
    });
    // A program that fails before it reads its input breaks the pipe, and its own output says why.
    child.stdin.on('error', () => {}).end(input);
  });
}
