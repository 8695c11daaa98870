import { basename, resolve } from 'node:path';
import { WikiError } from '../../errors.ts';
import type { Provider } from '../provider.ts';
import { checkedUrl, keyIn, ollamaUrl } from './access.ts';
import { type Connection, replyRoom } from './connection.ts';

const PROVIDERS = ['anthropic', 'openai', 'ollama', 'claude-code'] as const;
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

export const DEFAULT_MODEL = 'claude-sonnet-5-5';
const ANTHROPIC_KEYS = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];
const DEFAULT_CLAUDE = DEFAULT_MODEL;
const OPENAI_URL = 'https://api.openai.com/v1';
/** Holds the instructions, a source and a few pages, and is within what most current local models support. */
const OLLAMA_CONTEXT_TOKENS = 32_768;
/** Only Anthropic sends pings. The others are silent while a model loads, reads or reasons. */
const SILENT_WORK_SECONDS = 900;

export function hasAnthropicKey(env: NodeJS.ProcessEnv): boolean {
  return ANTHROPIC_KEYS.some((variable) => env[variable]?.trim());
}

/** Checks the settings and contacts nothing. A provider's code, which is slow to load, waits for the first call. */
export function createProvider(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  return { anthropic, openai, ollama, 'claude-code': claudeCode }[settings.name](settings, env);
}

function anthropic(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  const key = keyIn(env, ANTHROPIC_KEYS);
  if (!key) throw missingKey('anthropic', 'ANTHROPIC_API_KEY');
  const connection = connect(settings, {
    label: 'Anthropic',
    model: settings.model || DEFAULT_CLAUDE,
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

function openai(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  const address = checkedUrl(settings.baseUrl || env.OPENAI_BASE_URL?.trim() || OPENAI_URL, 'OPENAI_BASE_URL');
  const key = keyIn(env, ['OPENAI_API_KEY']);
  if (!key && address === OPENAI_URL) throw missingKey('openai', 'OPENAI_API_KEY');
  const model = settings.model || missingModel('openai', "The server's documentation lists the names.");
  const label = address === OPENAI_URL ? 'OpenAI' : 'The model server';
  const connection = connect(settings, { label, model, address, key, idleSeconds: SILENT_WORK_SECONDS });
  return {
    ...described(settings, connection),
    complete: async (request, options) => (await import('./openai.ts')).complete(connection, request, options),
  };
}

function ollama(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  const model = settings.model || missingModel('ollama', '`ollama list` shows the ones that you have.');
  const address = checkedUrl(ollamaUrl(settings.baseUrl || env.OLLAMA_HOST?.trim() || '127.0.0.1'), 'OLLAMA_HOST');
  const connection = {
    ...connect(settings, { label: 'Ollama', model, address, idleSeconds: SILENT_WORK_SECONDS }),
    contextTokens: settings.contextTokens ?? OLLAMA_CONTEXT_TOKENS,
  };
  return {
    ...described(settings, connection),
    complete: async (request, options) => (await import('./ollama.ts')).complete(connection, request, options),
  };
}

function claudeCode(settings: ProviderSettings, env: NodeJS.ProcessEnv): Provider {
  const command = settings.command || 'claude';
  const connection = connect(settings, {
    label: 'Claude Code',
    model: settings.model || DEFAULT_CLAUDE,
    // It runs in a scratch folder, where a relative path would mean something else.
    address: basename(command) === command ? command : resolve(command),
    idleSeconds: SILENT_WORK_SECONDS,
    // It has retried by itself before it reports a failure.
    retries: 0,
  });
  return {
    ...described(settings, connection),
    complete: async (request, options) =>
      (await import('./claude-code.ts')).complete(connection, env, request, options),
  };
}

function connect(settings: ProviderSettings, defaults: Omit<Connection, 'retries'> & { retries?: number }): Connection {
  return {
    ...defaults,
    effort: settings.effort,
    contextTokens: settings.contextTokens,
    idleSeconds: settings.idleSeconds ?? defaults.idleSeconds,
    retries: settings.retries ?? defaults.retries ?? 3,
  };
}

function described({ name }: ProviderSettings, { model, contextTokens }: Connection): Omit<Provider, 'complete'> {
  return contextTokens ? { name, model, inputLimit: contextTokens - replyRoom(contextTokens) } : { name, model };
}

function missingKey(provider: ProviderName, variable: string): WikiError {
  const hint = `Set ${variable}, or work without a model: --provider offline.`;
  return new WikiError('missing-key', `The ${provider} provider needs a key, and ${variable} is not set.`, hint);
}

function missingModel(provider: ProviderName, where: string): never {
  const hint = `Name one with --model, or as \`model\` in the config. ${where}`;
  throw new WikiError('missing-model', `The ${provider} provider has no default model.`, hint);
}
