// The two ways in which tests run `wiki`: in the test's own process, or as a process of its own.

import { spawn } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { PassThrough, type Readable } from 'node:stream';
import { inject } from 'vitest';

// From the build, which is what users run, and is much quicker than source that the test runner transforms.
const { main } = createRequire(inject('wikiMain'))('../dist/in-process.cjs');

export interface RunOptions {
  env?: Record<string, string>;
  input?: string | Buffer;
  cwd?: string;
  /** Standard output passes for a terminal of so many columns. */
  columns?: number;
  /** In place of `input`, for a command that is spoken to while it runs. */
  stdin?: Readable;
}

export interface StartOptions extends RunOptions {
  /** Start it in a process group of its own. */
  detached?: boolean;
  /** Options for node itself. */
  node?: string[];
}

/** These variables, and of the machine's own only those that no test can do without. */
export function cleanEnv(env: Record<string, string> = {}) {
  const { PATH, TZ, WIKI_DISK, LD_PRELOAD } = process.env;
  return {
    PATH,
    ...(TZ && { TZ }),
    ...(WIKI_DISK && { WIKI_DISK, LD_PRELOAD }),
    GIT_CONFIG_SYSTEM: resolve('test/support/git.config'),
    ...env,
  };
}

/** Starts the command in this process. `output` grows as it prints, and `interrupt` stands for Ctrl-C. */
export function launchWiki(
  args: string[],
  { env, input, cwd, columns, stdin = new PassThrough().end(input) }: RunOptions,
) {
  const output = { stdout: '', stderr: '' };
  const screen: string[] = [];
  const streams = { stdout: new PassThrough(), stderr: new PassThrough() };
  for (const [name, stream] of Object.entries(streams))
    stream.on('data', (chunk) => {
      output[name] += chunk;
      screen.push(String(chunk));
    });
  const interrupts = new EventEmitter();
  const done = main(args, {
    env: cleanEnv(env),
    cwd,
    script: inject('wikiMain'),
    stdin,
    stdout: Object.assign(streams.stdout, columns && { isTTY: true, columns }),
    stderr: streams.stderr,
    onInterrupt: (listener) => interrupts.on('interrupt', listener),
    exit() {},
  }).then(async (code) => {
    await new Promise(setImmediate);
    return { code, ...output };
  });
  return { output, screen, done, stdout: streams.stdout, interrupt: () => interrupts.emit('interrupt') };
}

/** Starts the built command with a clean environment, for what only a process shows. `done` resolves when it has exited. */
export function startWiki(args: string[], { env, input, cwd, detached, node = [] }: StartOptions) {
  const child = spawn(process.execPath, [...node, inject('wikiMain'), ...args], { cwd, detached, env: cleanEnv(env) });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  child.stdin.on('error', () => {}).end(input);
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, done };
}
