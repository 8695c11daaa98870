import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function homeOf(env: NodeJS.ProcessEnv): string {
  return resolve(env.HOME || homedir());
}

/** A path in which a leading `~` stands for the home folder, as it does in a shell. */
export function expandHome(path: string, env: NodeJS.ProcessEnv): string {
  return path.replace(/^~(?=$|[/\\])/, () => homeOf(env));
}

export function configHome(env: NodeJS.ProcessEnv): string {
  return env.XDG_CONFIG_HOME || join(homeOf(env), '.config');
}
