import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { userConfigPath } from '../../vault/config.ts';
import { digest } from '../../vault/vault.ts';

/** A command of one vault. Its time is no part of its identity, so installing it again moves it. */
export interface Job {
  /** The vault's absolute path. */
  vault: string;
  /** What follows `wiki`. */
  command: string[];
}

export function homeOf(env: NodeJS.ProcessEnv): string {
  return resolve(env.HOME || homedir());
}

/** Holds the log and the exit code of each job's latest run. It is outside the vault, which may be unreadable. */
export function runsFolder(vault: string, env: NodeJS.ProcessEnv): string {
  return resolve(env.XDG_STATE_HOME || join(homeOf(env), '.local', 'state'), 'wiki', digest(vault, 8));
}

/** The name of a job's files in that folder, before `.log` and `.exit`. */
export function jobName({ command }: Job): string {
  return `${command[0]}-${digest(command.join('\0'), 6)}`;
}

/** The variables, keys among them, that a scheduled run starts with. */
export function envFile(env: NodeJS.ProcessEnv): string {
  return resolve(dirname(userConfigPath(env)), 'env');
}
