import { homedir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import type * as z from 'zod/mini';
import { messageOf, WikiError } from '../errors.ts';
import { FORMAT, type UserConfig, userConfigSchema, type VaultConfig, vaultConfigSchema } from './config-schema.ts';
import { readSettings } from './files.ts';

export const CONFIG_PATH = '.wiki/config.yaml';

export interface Loaded<T> {
  config: T;
  /** Settings that were ignored. */
  warnings: string[];
}

const CONNECTION_KEY = /^(providers|base_?url|api_?key|command|host|endpoint)$/i;

export function loadVaultConfig(root: string): Loaded<VaultConfig> {
  const data = readYaml(join(root, CONFIG_PATH), CONFIG_PATH);
  if (isGroup(data) && Number(data.format) > FORMAT) {
    throw new WikiError(
      'newer-format',
      `This vault has format ${data.format}, which is newer than this version of wiki reads (format ${FORMAT}).`,
      'Upgrade wiki. The vault was not touched.',
    );
  }
  return validate(data, vaultConfigSchema, CONFIG_PATH);
}

export function userConfigPath(env: NodeJS.ProcessEnv): string {
  return join(env.XDG_CONFIG_HOME || join(env.HOME || homedir(), '.config'), 'wiki', 'config.yaml');
}

export function loadUserConfig(env: NodeJS.ProcessEnv): Loaded<UserConfig> {
  const path = userConfigPath(env);
  return validate(readYaml(path, path), userConfigSchema, path);
}

function readYaml(file: string, name: string): unknown {
  const text = readSettings(file) ?? '';
  try {
    return withoutBlanks(parse(text, { logLevel: 'error' })) ?? {};
  } catch (error) {
    const reason = messageOf(error).split('\n')[0]?.replace(/:$/, '');
    throw new WikiError('bad-config', `${name} is not valid YAML: ${reason}.`, 'Correct that line and try again.');
  }
}

function validate<T>(data: unknown, schema: z.ZodMiniType<T>, name: string): Loaded<T> {
  const result = schema.safeParse(data, { reportInput: true });
  if (result.success) {
    const warnings = unknownKeys(data, result.data).map((key) =>
      CONNECTION_KEY.test(key.split('.').at(-1) ?? '') && name === CONFIG_PATH
        ? `${name}: "${key}" is ignored, because a vault may not set addresses, keys or commands. Move it to your own config.`
        : `${name}: "${key}" is not a setting, and is ignored. Check its spelling, or remove it.`,
    );
    return { config: result.data, warnings };
  }
  const issue = result.error.issues[0];
  const key = issue?.path.join('.') || 'the file';
  const found = /key/i.test(key) ? 'something else' : JSON.stringify(issue?.input);
  throw new WikiError(
    'bad-config',
    `${name}: ${key} is ${found}, but must be ${issue?.message}.`,
    `Correct ${key} in ${name}.`,
  );
}

function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A key with no value, as is left when its entries are commented out, means "not set". */
function withoutBlanks(value: unknown): unknown {
  if (!isGroup(value)) return value;
  const set = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(set.map(([key, item]) => [key, withoutBlanks(item)]));
}

function unknownKeys(given: unknown, kept: unknown): string[] {
  if (!isGroup(given) || !isGroup(kept)) return [];
  return Object.keys(given).flatMap((key) =>
    key in kept ? unknownKeys(given[key], kept[key]).map((inner) => `${key}.${inner}`) : [key],
  );
}
