import { expect, test } from 'vitest';
import { z } from 'zod';
import { createProvider } from '../../src/model/providers/index.ts';
import { httpError, stopped, withUsage } from '../support/loopback.ts';
import { mockOpenAI } from '../support/openai-mock.ts';
import { call, SCHEMA } from './calls.ts';

async function setUp(replies, server = {}, settings = {}) {
  const mock = await mockOpenAI(replies, server);
  return { mock, provider: createProvider({ name: 'openai', model: 'some-model', ...settings }, mock.env) };
}

test('sends the conversation, the attachments and the key', async () => {
  const { mock, provider } = await setUp([{ answer: 'Hot 🔥' }]);
  const bytes = new Uint8Array([1, 2, 3]);
  const { text, stop } = await call(provider, {
    messages: [
      { role: 'user', parts: [{ text: 'One.' }, { text: 'Two.' }] },
      { role: 'assistant', text: '{}' },
      {
        role: 'user',
        parts: [{ text: 'Look.' }],
        attachments: [
          { mediaType: 'image/png', bytes },
          { mediaType: 'application/pdf', bytes },
        ],
      },
    ],
  });
  expect([text, stop]).toEqual(['{"answer":"Hot 🔥"}', 'done']);
  expect(mock.requests[0].headers.authorization).toBe(`Bearer ${mock.env.OPENAI_API_KEY}`);
  expect(mock.requests[0].body.messages.map((message) => message.content)).toEqual([
    'Keep the wiki.',
    'One.\n\nTwo.',
    '{}',
    [
      { type: 'image_url', image_url: { url: 'data:image/png;base64,AQID' } },
      { type: 'file', file: { filename: 'source.pdf', file_data: 'data:application/pdf;base64,AQID' } },
      { type: 'text', text: 'Look.' },
    ],
  ]);
});

test('needs no key for an address of your own', async () => {
  const mock = await mockOpenAI(['{}']);
  await call(createProvider({ name: 'openai', model: 'some-model', baseUrl: mock.env.OPENAI_BASE_URL }, {}));
  expect(mock.requests[0].headers.authorization).toBeUndefined();
});

test.each([
  [true, z.string().default('')],
  [false, z.enum(['concept']).optional()],
])('strict is %s, by whether an empty value can stand for an optional one', async (strict, type) => {
  const edit = z.discriminatedUnion('op', [z.object({ op: z.literal('a'), type }), z.object({ op: z.literal('b') })]);
  const { mock, provider } = await setUp(['{}']);
  await call(provider, { schema: z.toJSONSchema(z.object({ edit }), { io: 'input' }) });
  expect(mock.requests.map(({ body }) => body.response_format.json_schema.strict)).toEqual([strict]);
});

test.each([false, true])('does without what a server lacks, and remembers (flat errors: %s)', async (flatErrors) => {
  const lacks = ['json_schema', 'json_object', 'stream_options', 'reasoning_effort'];
  const { mock, provider } = await setUp(['{}', '{}'], { lacks, flatErrors }, { effort: 'high' });
  const { usages, notices } = await call(provider);
  expect(notices).toEqual(lacks.map((feature) => expect.stringContaining(feature)));
  expect(usages).toMatchObject([{ calls: 1, output_tokens: 1 }]);
  expect(mock.requests[1].body.response_format).toEqual({ type: 'json_object' });
  expect(mock.requests[4].text).toContain(JSON.stringify(SCHEMA));
  await call(provider);
  expect(mock.requests).toHaveLength(6);
});

test('stops falling back when nothing is left to drop', async () => {
  const { mock, provider } = await setUp(() => httpError(400, { message: 'Bad schema' }));
  await expect(call(provider)).rejects.toMatchObject({ code: 'provider-error' });
  expect(mock.requests).toHaveLength(3);
});

test.each([
  [stopped('length', '{"a'), { text: '{"a', stop: 'cut' }],
  [stopped('content_filter'), { stop: 'refused' }],
  [stopped('refusal', 'No.'), { text: 'No.', stop: 'refused' }],
  ['<think>A {brace}.</think>\n{}', { text: '{}', stop: 'done' }],
])('reads the reply (%#)', async (reply, expected) => {
  expect(await call((await setUp([reply])).provider)).toMatchObject(expected);
});

test('the cost is unknown unless the server gives it', async () => {
  const usage = { prompt_tokens: 100, completion_tokens: 7, prompt_tokens_details: { cached_tokens: 60 } };
  const { provider } = await setUp([withUsage(usage, '{}'), withUsage({ cost: 0.25 }, '{}')]);
  const counted = { input_tokens: 100, output_tokens: 7, cache_read_tokens: 60, cost_usd: null };
  expect((await call(provider)).usages).toMatchObject([counted]);
  expect((await call(provider)).usages).toMatchObject([{ cost_usd: 0.25 }]);
});

test.each([
  [429, 'insufficient_quota', 'no-credit'],
  [400, 'context_length_exceeded', 'request-too-large'],
  [400, 'model_not_found', 'unknown-model'],
])('HTTP %i with %s is %s, and is not retried', async (status, type, code) => {
  const { provider } = await setUp([httpError(status, { type }), '{}']);
  await expect(call(provider)).rejects.toMatchObject({ code });
});
