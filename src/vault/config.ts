import { homedir } from 'node:os';
import { join } from 'node:path';
import { WikiError } from '../errors.ts';
import { packageText } from '../package.ts';
import { type Configs, checkConfig, type Loaded } from './config-check.ts';
import type { UserConfig, VaultConfig } from './config-schema.ts';
import { readSettings } from './files.ts';

export const CONFIG_PATH = '.wiki/config.yaml';

export function loadVaultConfig(root: string): Loaded<VaultConfig> {
  const text = readSettings(join(root, CONFIG_PATH)) ?? '';
  // The file that `wiki init` writes only spells out the defaults.
  const isDefault = settingsIn(text) === settingsIn(packageText('templates/config.yaml'));
  return load('vault', isDefault ? '' : text, CONFIG_PATH);
}

export function userConfigPath(env: NodeJS.ProcessEnv): string {
  return join(env.XDG_CONFIG_HOME || join(env.HOME || homedir(), '.config'), 'wiki', 'config.yaml');
}

export function loadUserConfig(env: NodeJS.ProcessEnv): Loaded<UserConfig> {
  const path = userConfigPath(env);
  return load('user', readSettings(path) ?? '', path);
}

function load<Owner extends keyof Configs>(owner: Owner, text: string, name: string): Loaded<Configs[Owner]> {
  if (!settingsIn(text)) return { config: {}, warnings: [] };
  const checked = checkConfig(owner, text, name);
  if ('config' in checked) return checked;
  throw new WikiError(checked.code, checked.message, checked.hint);
}

/** The lines that are neither blank nor comments. */
function settingsIn(yaml: string): string {
  return yaml
    .split(/[\r\n]+/)
    .filter((line) => !/^ *(#|$)/.test(line))
    .join('\n');
}
