import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { expect, inject, onTestFinished } from 'vitest';
import type { TestVault } from './vault.ts';

/** Runs the command on a real pseudo-terminal, by way of the system's `script`. */
export function inTerminal(vault: TestVault, args: string[]) {
  const command = [process.execPath, inject('wikiMain'), ...args];
  const line = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
  const env = { PATH: process.env.PATH, HOME: vault.home, TERM: 'xterm', ...vault.env };
  const child = spawn(
    'script',
    process.platform === 'darwin' ? ['-q', '/dev/null', ...command] : ['-qefc', line, '/dev/null'],
    { cwd: vault.root, env },
  );
  onTestFinished(() => child.kill());
  let raw = '';
  let read = 0;
  child.stdout.setEncoding('utf8').on('data', (text) => {
    raw += text;
  });
  const unread = () => stripVTControlCharacters(raw.slice(read));
  return {
    raw: () => raw,
    done: new Promise((resolve) => child.on('close', resolve)),
    /** Waits for a text that is new on the screen, and types a line. */
    async answer(expected: string, typed: string) {
      await expect.poll(unread, { timeout: 120_000, interval: 20 }).toContain(expected);
      read = raw.length;
      child.stdin.write(`${typed}\r`);
    },
  };
}
