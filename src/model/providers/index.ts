import { WikiError } from '../../errors.ts';
import type { Provider } from '../provider.ts';
import { type Connection, replyRoom } from './connection.ts';

export const PROVIDERS = ['anthropic', 'openai', 'ollama', 'claude-code'] as const;
export type ProviderName = (typeof PROVIDERS)[number];

export interface ProviderSettings {
  name: ProviderName;
  model?: string;
  baseUrl?: string;
  effort?: string;
  /** The size of the model's context, reply included. */
  contextTokens?: number;
  /** The program that `claude-code` runs. */
  command?: string;
  /** How long a provider may stay silent before a try is given up. */
  idleSeconds?: number;
  retries?: number;
}

const ANTHROPIC_KEYS = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];

export function hasAnthropicKey(env: NodeJS.ProcessEnv): boolean {
  return ANTHROPIC_KEYS.some((variable) => env[variable]?.trim());
}

/** Checks the settings and contacts nothing. A provider's code, which is slow to load, waits for the first call. */
export function createProvider(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  return anthropic(settings, env);
}

function anthropic(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  const key = keyIn(env, ANTHROPIC_KEYS);
  if (!key) throw missingKey('anthropic', 'ANTHROPIC_API_KEY');
  const connection = connect(settings, {
    label: 'Anthropic',
    model: settings.model || 'claude-sonnet-5-5',
    address: checkedUrl(
      settings.baseUrl || env.ANTHROPIC_BASE_URL?.trim() || 'https://api.anthropic.com',
      'ANTHROPIC_BASE_URL',
    ),
    key,
    idleSeconds: 120,
  });
  return {
    ...described(settings, connection),
    complete: async (request, options) => (await import('./anthropic.ts')).complete(connection, request, options),
    research: async (question, options) =>
      (await import('./anthropic-research.ts')).research(connection, question, options),
  };
}

function connect(settings: ProviderSettings, defaults: Omit<Connection, 'retries'>): Connection {
  return {
    ...defaults,
    effort: settings.effort,
    contextTokens: settings.contextTokens ?? defaults.contextTokens,
    idleSeconds: settings.idleSeconds ?? defaults.idleSeconds,
    retries: settings.retries ?? 3,
  };
}

function described({ name }: ProviderSettings, { model, contextTokens }: Connection): Omit<Provider, 'complete'> {
  return contextTokens ? { name, model, inputLimit: contextTokens - replyRoom(contextTokens) } : { name, model };
}

function keyIn(env: NodeJS.ProcessEnv, variables: string[]): Connection['key'] {
  for (const variable of variables) {
    const value = env[variable]?.trim();
    if (!value) continue;
    if (/^[ -~]+$/.test(value)) return { value, variable };
    throw new WikiError(
      'bad-key',
      `${variable} holds a character that no key has.`,
      'Copy the key again, on one line.',
    );
  }
  return undefined;
}

function missingKey(provider: ProviderName, variable: string): WikiError {
  const hint = `Set ${variable}, or work without a model: --provider offline.`;
  return new WikiError('missing-key', `The ${provider} provider needs a key, and ${variable} is not set.`, hint);
}

/** The message leaves the address out, as it may hold a password. */
function checkedUrl(address: string, variable: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return address.replace(/\/+$/, '');
  throw new WikiError(
    'bad-address',
    "The provider's address is not an http or https URL, or has a user name in it.",
    `Correct ${variable}, or the address in your own config. It looks like http://localhost:8080.`,
  );
}
