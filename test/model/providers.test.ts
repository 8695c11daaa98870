import { expect, test } from 'vitest';
import { hasAnthropicKey } from '../../src/model/providers/anthropic.ts';
import { createProvider } from '../../src/model/providers/index.ts';
import { ollamaUrl } from '../../src/model/providers/ollama.ts';

test.each([
  [{}, false],
  [{ ANTHROPIC_API_KEY: '', ANTHROPIC_AUTH_TOKEN: ' ' }, false],
  [{ ANTHROPIC_API_KEY: 'k' }, true],
  [{ ANTHROPIC_AUTH_TOKEN: 'k' }, true],
])('%j holds an Anthropic key: %s', (env, expected) => {
  expect(hasAnthropicKey(env)).toBe(expected);
});

test.each([
  [{ name: 'anthropic' }, {}, 'missing-key', 'ANTHROPIC_API_KEY'],
  [{ name: 'anthropic' }, { ANTHROPIC_API_KEY: 'two\nlines' }, 'bad-key', 'one line'],
  [{ name: 'anthropic', baseUrl: 'localhost:1' }, { ANTHROPIC_API_KEY: 'k' }, 'bad-address', 'ANTHROPIC_BASE_URL'],
  [{ name: 'openai', model: 'm' }, {}, 'missing-key', 'OPENAI_API_KEY'],
  [{ name: 'openai' }, { OPENAI_API_KEY: 'k' }, 'missing-model', '--model'],
  [{ name: 'ollama' }, {}, 'missing-model', 'ollama list'],
  [{ name: 'ollama', model: 'm' }, { OLLAMA_HOST: 'a b' }, 'bad-address', 'OLLAMA_HOST'],
] as const)('%j with %j is %s', (settings, env, code, remedy) => {
  const failure = expect.objectContaining({ code, hint: expect.stringContaining(remedy) });
  expect(() => createProvider(settings, env)).toThrow(failure);
});

test.each([
  ['0.0.0.0', 'http://127.0.0.1:11434'],
  [':8080', 'http://127.0.0.1:8080'],
  ['[::]:8080', 'http://[::1]:8080'],
  ['box', 'http://box:11434'],
  ['https://example.org/ollama', 'https://example.org/ollama'],
  ['http://localhost:11434/v1/', 'http://localhost:11434'],
])('OLLAMA_HOST=%s means %s', (host, url) => {
  expect(ollamaUrl(host)).toBe(url);
});
