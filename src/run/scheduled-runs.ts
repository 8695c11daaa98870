import { rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Failure } from '../errors.ts';
import { clip } from '../text/plain.ts';
import { userConfigPath } from '../vault/config.ts';
import { localDate } from '../vault/dates.ts';
import { newestFirst, readSettings } from '../vault/files.ts';
import { homeOf } from '../vault/home.ts';
import { digest } from '../vault/vault.ts';

export interface LastRun {
  /** When it ended, in ISO 8601. */
  ended: string;
  exit_code: number;
}

export function latestRunOf(job: CronJob, env: NodeJS.ProcessEnv): { log: string; last_run: LastRun | null } {
  const stem = join(runsFolder(job.vault, env), jobName(job));
  return { log: `${stem}.log`, last_run: lastRun(stem) };
}

/** Stops the failure of one command, or of all the vault's, from showing in `wiki status`. Logs stay. */
export function forgetLastRuns(vault: string, command: string[] | undefined, env: NodeJS.ProcessEnv): void {
  const folder = runsFolder(vault, env);
  const files = command ? [`${jobName({ vault, command })}.exit`] : newestFirst(folder);
  for (const file of files) if (file.endsWith('.exit')) rmSync(join(folder, file), { force: true });
}

function lastRun(stem: string): LastRun | null {
  const stats = statSync(`${stem}.exit`, { throwIfNoEntry: false });
  const code = Number.parseInt(readSettings(`${stem}.exit`) ?? '', 10);
  return stats && !Number.isNaN(code) ? { ended: stats.mtime.toISOString(), exit_code: code } : null;
}

/** The vault's scheduled commands whose latest run went wrong. */
export function scheduleProblems(vault: string, env: NodeJS.ProcessEnv): Failure[] {
  const folder = runsFolder(vault, env);
  return newestFirst(folder).flatMap((file) => {
    const [, name, command = ''] = /^((.+)-\w+)\.exit$/.exec(file) ?? [];
    const run = name && lastRun(join(folder, name));
    return run && run.exit_code !== 0 ? [problemOf(command, join(folder, name), run, env)] : [];
  });
}

function problemOf(command: string, stem: string, { ended, exit_code }: LastRun, env: NodeJS.ProcessEnv): Failure {
  const log = readSettings(`${stem}.log`) ?? '';
  const date = new Date(ended);
  const run = `The scheduled \`wiki ${command}\` of ${localDate(date)} ${date.toTimeString().slice(0, 5)}`;
  const ending = `Its log is ${stem}.log. This notice goes when a run succeeds or \`wiki schedule --remove\` removes the job.`;
  const crashed = /^Node\.js v\d/m.test(log);
  if (exit_code === 1 && !crashed && ['lint', 'eval'].includes(command))
    return { code: 'schedule-findings', message: `${run} did not pass.`, hint: `Run it to see why. ${ending}` };

  const [, complaint, advice] = [...log.matchAll(/^✗ (.*)(?:\n {2}(.*))?/gm)].at(-1) ?? [];
  const cause = complaint ?? /^\w*Error\b.*/m.exec(log)?.[0] ?? log.trim().split('\n').at(-1) ?? '';
  return {
    code: 'schedule-failed',
    message: `${run} failed with exit code ${exit_code}${cause ? `: ${clip(cause, 300)}` : '.'}`,
    hint: `${remedyFor(cause, env) ?? advice ?? 'Run the command by hand to see why.'} ${ending}`,
  };
}

/** The remedy for a failure that comes of running under cron, and would not show by hand. */
function remedyFor(cause: string, env: NodeJS.ProcessEnv): string | undefined {
  if (cause.includes(envFile(env))) return `Correct ${envFile(env)}: one NAME=value a line.`;
  if (/\bcd: |permission denied|not permitted|\bE(ACCES|PERM)\b/i.test(cause))
    return 'Let cron read and write the vault. On macOS, give /usr/sbin/cron Full Disk Access, or keep the vault outside Documents, Desktop and iCloud Drive.';
  if (/\bexec: |cannot find (module|package)|\/node: no such file|git is not installed/i.test(cause))
    return 'Node, wiki or git has moved. Run the same `wiki schedule --install` again.';
  if (/needs a (key|model)/.test(cause))
    return `Cron does not have your shell's variables. Put the key in ${envFile(env)}.`;
  return undefined;
}

/** A command of one vault. Its time is no part of its identity, so installing it again moves it. */
export interface CronJob {
  /** The vault's absolute path. */
  vault: string;
  /** What follows `wiki`. */
  command: string[];
}

/** Holds the log and the exit code of each job's latest run. It is outside the vault, which may be unreadable. */
export function runsFolder(vault: string, env: NodeJS.ProcessEnv): string {
  return resolve(env.XDG_STATE_HOME || join(homeOf(env), '.local', 'state'), 'wiki', digest(vault, 8));
}

/** The name of a job's files in that folder, before `.log` and `.exit`. */
export function jobName({ command }: CronJob): string {
  return `${command[0]}-${digest(command.join('\0'), 6)}`;
}

/** The variables, keys among them, that a scheduled run starts with. */
export function envFile(env: NodeJS.ProcessEnv): string {
  return resolve(dirname(userConfigPath(env)), 'env');
}
