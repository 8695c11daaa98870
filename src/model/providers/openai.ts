import OpenAI, { APIError } from 'openai';
import type { ChatCompletionChunk, ChatCompletionCreateParamsStreaming } from 'openai/resources/chat/completions';
import type { CompletionUsage } from 'openai/resources/completions';
import type { WikiError } from '../../errors.ts';
import { priceOf, usageOf } from '../cost.ts';
import type { CallOptions, Reply, Request, Usage } from '../provider.ts';
import { type Connection, roughTokens } from './connection.ts';
import { disconnected, refused } from './failures.ts';
import { bodyOf, type Feature, featureBlamed } from './openai-request.ts';
import { promptTokens, withoutThinking } from './prompt-text.ts';
import { LONGEST_TIMER_MS, type Watch, withRetries } from './retry.ts';
import { watchedFetch } from './watched-fetch.ts';

/** What each server was found to lack, so that a batch finds it out once. */
const lackingBy = new WeakMap<Connection, Set<Feature>>();
const STOPS: Record<string, Reply['stop']> = { length: 'cut', content_filter: 'refused' };

interface Received {
  text: string;
  refusal: string;
  finish?: string;
  /** Some gateways add the dollars that they charged. */
  usage?: CompletionUsage & { cost?: unknown };
}

export function complete(connection: Connection, request: Request, options: CallOptions): Promise<Reply> {
  return withRetries(connection, options, async (watch) => {
    const stream = await open(connection, request, watch, options);
    const received: Received = { text: '', refusal: '' };
    try {
      for await (const chunk of stream) receive(received, chunk);
    } catch (error) {
      throw failureOf(connection, error);
    } finally {
      options.onUsage(billed(connection.model, request, received));
    }
    if (!received.finish) throw disconnected(connection, 'the reply ended early');
    if (received.refusal) return { text: received.refusal, stop: 'refused' };
    return { text: withoutThinking(received.text), stop: STOPS[received.finish] ?? 'done' };
  });
}

/** Starts the stream, leaving out each feature that the server rejects. A rejected request is not billed. */
async function open(
  connection: Connection,
  request: Request,
  watch: Watch,
  options: CallOptions,
): Promise<AsyncIterable<ChatCompletionChunk>> {
  const lacking = lackingBy.get(connection) ?? new Set();
  lackingBy.set(connection, lacking);
  for (;;) {
    const body = bodyOf(connection, request, lacking);
    try {
      return await clientFor(connection, watch).chat.completions.create(body, { signal: watch.signal });
    } catch (error) {
      const feature = rejectedFeature(body, error);
      if (!feature) throw failureOf(connection, error);
      if (!lacking.has(feature)) options.onNotice?.(`${connection.label} rejects ${feature}; carrying on without it.`);
      lacking.add(feature);
    }
  }
}

function rejectedFeature(body: ChatCompletionCreateParamsStreaming, error: unknown): Feature | undefined {
  if (!(error instanceof APIError) || ![400, 422, 500, 501].includes(error.status)) return undefined;
  return featureBlamed(body, `${error.message} ${error.param ?? ''}`);
}

function clientFor(connection: Connection, watch: Watch): OpenAI {
  const { address, key } = connection;
  const send = watchedFetch(connection, watch);
  return new OpenAI({
    baseURL: address,
    // The SDK insists on a key, even where the header is then left out.
    apiKey: key?.value ?? 'none',
    defaultHeaders: key ? {} : { Authorization: null },
    adminAPIKey: null,
    fetch: async (input, init) => withErrorField(await send(input, init)),
    maxRetries: 0,
    timeout: LONGEST_TIMER_MS,
    logLevel: 'off',
  });
}

/** The SDK drops a JSON error body that has no `error` field, and many compatible servers send one. */
async function withErrorField(response: Response): Promise<Response> {
  if (response.ok) return response;
  const text = await response.text();
  return new Response(
    /^\s*\{\s*"error"\s*:/.test(text) ? text : JSON.stringify({ error: { message: text } }),
    response,
  );
}

function receive(received: Received, chunk: Partial<ChatCompletionChunk>): void {
  const choice = chunk.choices?.[0];
  received.text += choice?.delta?.content ?? '';
  received.refusal += choice?.delta?.refusal ?? '';
  received.finish = choice?.finish_reason || received.finish;
  received.usage = chunk.usage ?? received.usage;
}

function failureOf(connection: Connection, error: unknown): WikiError {
  if (!(error instanceof APIError) || !error.headers) return disconnected(connection, error);
  const { status, code, type, headers } = error;
  return refused(connection, { status, message: error.message.replace(/^\d{3} /, ''), codes: [code, type], headers });
}

function billed(model: string, request: Request, { usage, text }: Received): Usage {
  const tokens = {
    input_tokens: usage?.prompt_tokens ?? promptTokens(request),
    output_tokens: usage?.completion_tokens ?? roughTokens(text.length),
    cache_read_tokens: usage?.prompt_tokens_details?.cached_tokens ?? 0,
  };
  return usageOf(tokens, typeof usage?.cost === 'number' ? usage.cost : priceOf(model, tokens));
}
