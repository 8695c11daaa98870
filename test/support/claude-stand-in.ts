import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** What the stand-in does for one call. */
export class Act {
  /** Fields that replace those of a successful result. */
  result?: object;
  /** Printed in place of a result. */
  stdout?: string;
  stderr?: string;
  exitCode?: number;
  /** Never answers, and ignores SIGTERM. */
  hangs?: boolean;
  /** A command and its arguments, run before it exits, as a SessionEnd hook would be. */
  hook?: string[];

  constructor(fields: Act) {
    Object.assign(this, fields);
  }
}

export interface StandInCall {
  pid: number;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  files: string[];
  system: string;
  prompt: string;
}

/**
 * An executable that behaves as `claude -p` is documented to. A plain object is its structured output. Give `command`,
 * an absolute path, to the product.
 */
export function claudeStandIn(replies: object[]) {
  const folder = mkdtempSync(join(tmpdir(), 'claude-stand-in-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const acts = replies.map((reply) => (reply instanceof Act ? reply : { result: { structured_output: reply } }));
  writeFileSync(join(folder, 'acts.json'), JSON.stringify(acts));
  const command = join(folder, 'stand-in');
  const program = fileURLToPath(new URL('claude-program.js', import.meta.url));
  writeFileSync(command, `#!/bin/sh\nexec "${process.execPath}" "${program}" "${folder}" "$@"\n`, { mode: 0o755 });
  const log = join(folder, 'calls.jsonl');
  const lines = () => (existsSync(log) ? readFileSync(log, 'utf8').split('\n').slice(0, -1) : []);
  return { command, calls: (): StandInCall[] => lines().map((line) => JSON.parse(line)) };
}
