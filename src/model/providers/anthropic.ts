import { checkedUrl, keyIn, missingKey, type ProviderSpec } from './connection.ts';

export const DEFAULT_MODEL = 'claude-sonnet-5-5';
const KEYS = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];

export const anthropic: ProviderSpec = {
  keyVariables: KEYS,
  addressVariable: 'ANTHROPIC_BASE_URL',
  connect: ({ model, baseUrl }, env) => ({
    label: 'Anthropic',
    key: keyIn(env, KEYS) ?? missingKey('anthropic', 'ANTHROPIC_API_KEY'),
    model: model || DEFAULT_MODEL,
    address: checkedUrl(baseUrl || env.ANTHROPIC_BASE_URL?.trim() || 'https://api.anthropic.com', 'ANTHROPIC_BASE_URL'),
    idleSeconds: 120,
  }),
  calls: (connection) => ({
    complete: async (request, options) =>
      (await import('./anthropic-request.ts')).complete(connection, request, options),
    research: async (question, options) =>
      (await import('./anthropic-research.ts')).research(connection, question, options),
  }),
};

export function hasAnthropicKey(env: NodeJS.ProcessEnv): boolean {
  return KEYS.some((variable) => env[variable]?.trim());
}
