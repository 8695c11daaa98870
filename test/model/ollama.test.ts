import { expect, test } from 'vitest';
import type { Message } from '../../src/model/provider.ts';
import { createProvider } from '../../src/model/providers/index.ts';
import { httpError, stopped, withUsage } from '../support/loopback.ts';
import { mockOllama } from '../support/ollama-mock.ts';
import { call, SCHEMA } from './calls.ts';

async function setUp(replies, settings = {}, server = {}) {
  const mock = await mockOllama(replies, server);
  return { mock, provider: createProvider({ name: 'ollama', model: 'small', ...settings }, mock.env) };
}

const promptOf = (tokens): { messages: Message[] } => ({
  messages: [{ role: 'user', parts: [{ text: 'word'.repeat(tokens) }] }],
});

test.each([
  [undefined, 32_768, 24_576],
  [8192, 8192, 6144],
])('a context of %s sets num_ctx to %i and the input limit to %i', async (contextTokens, num_ctx, inputLimit) => {
  const { mock, provider } = await setUp([{ answer: 'Hot 🔥' }], { contextTokens });
  expect(provider.inputLimit).toBe(inputLimit);
  const expected = { text: '{"answer":"Hot 🔥"}', stop: 'done', usages: [{ calls: 1, cost_usd: 0 }] };
  expect(await call(provider, promptOf(inputLimit))).toMatchObject(expected);
  expect(mock.requests[0].body).toMatchObject({ model: 'small', format: SCHEMA, options: { num_ctx } });
});

test.each([false, true])('a prompt past the context fails (old server: %s)', async (old) => {
  const { provider } = await setUp(['{}'], { contextTokens: 4096 }, { old });
  await expect(call(provider, promptOf(4200))).rejects.toMatchObject({ code: 'request-too-large' });
});

test("a prompt cut to the model's own context fails, and a cached one does not", async () => {
  const { provider } = await setUp([8192, 300].map((read) => withUsage({ prompt_eval_count: read }, '{}')));
  await expect(call(provider, promptOf(20_000))).rejects.toThrow('cut the prompt to 8192 tokens');
  expect((await call(provider, promptOf(20_000))).stop).toBe('done');
});

test('tells a full context from a cut reply', async () => {
  const cut = stopped('length', '{"a');
  const { provider } = await setUp([cut, withUsage({ eval_count: 32_760 }, cut)]);
  expect([(await call(provider)).stop, (await call(provider)).stop]).toEqual(['cut', 'context-full']);
});

test('says how to get a missing model', async () => {
  const { provider } = await setUp([httpError(404, { message: "model 'small' not found" })]);
  await expect(call(provider)).rejects.toMatchObject({ hint: expect.stringContaining('ollama pull small') });
});

test('sends images, and refuses a PDF', async () => {
  const { mock, provider } = await setUp(['{}']);
  const showing = (mediaType) =>
    call(provider, {
      messages: [{ role: 'user', parts: [], attachments: [{ mediaType, bytes: Uint8Array.of(1, 2, 3) }] }],
    });
  await showing('image/png');
  await expect(showing('application/pdf')).rejects.toMatchObject({ code: 'unsupported-attachment' });
  expect(mock.requests.map(({ body }) => body.messages[1].images)).toEqual([['AQID']]);
});
