import { statSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { WikiError } from '../../errors.ts';
import { readSettings } from '../../vault/files.ts';
import { notice, type Session } from '../session.ts';
import { readCrontab, writeCrontab } from './crontab.ts';
import { forgetLastRuns, type LastRun, recordOf } from './last-runs.ts';
import { cronLine, jobIn, type TimedJob } from './line.ts';
import { envFile } from './places.ts';

/** What chooses a model in a shell, and is missing under cron. */
const MODEL_VARIABLE = /^(WIKI_(PROVIDER|MODEL)|(ANTHROPIC|OPENAI)_(API_KEY|AUTH_TOKEN|BASE_URL)|OLLAMA_HOST)$/;

export interface Entry extends TimedJob {
  line: string;
  /** What its latest run printed. */
  log: string;
  last_run: LastRun | null;
}

export interface ScheduleRequest {
  time: string;
  command: string[];
  /** The absolute path of the script that starts wiki. */
  script: string;
}

/** The entry that would run a command in this vault. Nothing is written. */
export function planEntry(session: Session, { time, command, script }: ScheduleRequest): Entry {
  const { env, vault } = session;
  if (process.platform === 'win32')
    throw new WikiError('no-crontab', 'Windows has no cron.', 'See docs/automation.md for Task Scheduler.');
  const job = { time, vault: vault.root, command };
  const line = cronLine(job, { node: process.execPath, script, path: searchPath(session, command) }, env);
  warnOfEnvironment(session);
  if (script.includes('/_npx/'))
    notice(session, "Warning: this wiki is in npx's cache, which may be cleared. Install it, then schedule again.");
  return { ...job, line, ...recordOf(job, env) };
}

/** Adds an entry to the user's crontab, in place of any with the same vault and command. */
export function installEntry(entry: Entry, env: NodeJS.ProcessEnv): 'added' | 'replaced' | 'unchanged' {
  const table = readCrontab(env);
  const isSame = (line: Buffer): boolean => runs(line, entry.vault, entry.command);
  const at = table.findIndex(isSame);
  const next = table.filter((line) => !isSame(line));
  next.splice(at === -1 ? next.length : at, 0, Buffer.from(`${entry.line}\n`));
  if (isDeepStrictEqual(next, table)) return 'unchanged';
  writeCrontab(next, env);
  return at === -1 ? 'added' : 'replaced';
}

/** The entries of every vault. */
export function listEntries(env: NodeJS.ProcessEnv): Entry[] {
  return entriesIn(readCrontab(env), env);
}

/** Removes a vault's entry for a command, or with no command all of its entries. The vault need not exist. */
export function removeEntries(vault: string, command: string[] | undefined, env: NodeJS.ProcessEnv): Entry[] {
  const table = readCrontab(env);
  const going = table.filter((line) => runs(line, vault, command));
  const removed = entriesIn(going, env);
  if (going.length > 0) {
    const staying = table.filter((line) => !going.includes(line));
    writeCrontab(staying, env);
  }
  forgetLastRuns(vault, command, env);
  return removed;
}

function runs(line: Buffer, vault: string, command: string[] | undefined): boolean {
  const job = jobIn(line.toString());
  return job?.vault === vault && (!command || isDeepStrictEqual(job.command, command));
}

function entriesIn(table: Buffer[], env: NodeJS.ProcessEnv): Entry[] {
  return table.flatMap((bytes) => {
    const line = bytes.toString().trimEnd();
    const job = jobIn(line);
    return job ? [{ ...job, line, ...recordOf(job, env) }] : [];
  });
}

/** Only the folders that a run needs: a whole PATH would not fit in the line. Hooks often need node. */
function searchPath({ env, vault }: Session, command: string[]): string[] {
  const folders = (env.PATH ?? '').split(delimiter).filter(isAbsolute);
  const usesClaude = JSON.stringify([command, vault.user, env.WIKI_PROVIDER]).includes('claude-code');
  const programs = ['git', 'git-lfs', ...(usesClaude ? ['claude'] : [])];
  const homes = programs.flatMap((name) => folders.find((folder) => isProgram(join(folder, name))) ?? []);
  return [...new Set([dirname(process.execPath), ...homes, '/usr/bin', '/bin'])];
}

function isProgram(file: string): boolean {
  try {
    const stats = statSync(file);
    return stats.isFile() && (stats.mode & 0o111) !== 0;
  } catch {
    return false;
  }
}

/** With no key, a scheduled ingest would quietly run offline. */
function warnOfEnvironment(session: Session): void {
  const file = envFile(session.env);
  const text = readSettings(file);
  const missing = Object.keys(session.env).filter(
    (name) =>
      MODEL_VARIABLE.test(name) && session.env[name] && !new RegExp(`^[^#\\n]*\\b${name}=`, 'm').test(text ?? ''),
  );
  if (missing.length > 0) {
    notice(
      session,
      `Warning: cron does not have this shell's ${missing.join(', ')}. If the command needs a model, write NAME=value lines in ${file}, which the job reads.`,
    );
  }
  if (text !== undefined && statSync(file).mode & 0o077)
    notice(session, `Warning: other users have access to ${file}. Run \`chmod 600\` on it.`);
}
