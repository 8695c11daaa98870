import { spawn } from 'node:child_process';
import { type GitResult, PASSED } from './run.ts';

export interface StartOptions {
  /** In a session of its own: it has no terminal to prompt on, and a signal to wiki's group does not reach it. */
  detached?: boolean;
  env?: NodeJS.ProcessEnv;
  /** Ends git, with the ssh or the helper that it started. */
  signal?: AbortSignal;
}

/** Starts a git whose process must be controlled, which simple-git does not allow. Its messages are in English. */
export function startGit(
  folder: string,
  args: string[],
  { detached, env, signal }: StartOptions,
): { pid: number | undefined; done: Promise<GitResult> } {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_') || PASSED.test(name));
  const child = spawn('git', ['-c', 'core.quotepath=false', ...args], {
    cwd: folder,
    detached,
    windowsHide: true,
    env: { ...Object.fromEntries(inherited), LANGUAGE: 'en', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => output.push(chunk));
  const stop = (): void => {
    try {
      if (child.pid) process.kill(detached && process.platform !== 'win32' ? -child.pid : child.pid);
    } catch {
      // It has just ended by itself.
    }
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  const done = new Promise<GitResult>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      signal?.removeEventListener('abort', stop);
      const out = Buffer.concat(output);
      resolve({ ok: code === 0, out, said: code === 0 ? '' : out.toString().trim() });
    });
  });
  return { pid: child.pid, done };
}
