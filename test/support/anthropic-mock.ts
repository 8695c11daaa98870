import { halves, type Json, type MockRequest, type Replies, Script, serve, tokensIn } from './loopback.ts';

export type { MockReply, MockRequest, Replies } from './loopback.ts';
export { dropped, httpError, slow, stalled, stopped, streamError, truncated, withUsage } from './loopback.ts';

const ERRORS: Record<number, [type: string, message: string]> = {
  400: ['invalid_request_error', 'The request is not valid'],
  401: ['authentication_error', 'The key is not valid'],
  402: ['billing_error', 'The account cannot be billed'],
  403: ['permission_error', 'The key may not do this'],
  404: ['not_found_error', 'No such model'],
  413: ['request_too_large', 'The request has too many bytes'],
  429: ['rate_limit_error', 'Too many requests'],
  529: ['overloaded_error', 'Overloaded'],
};
const UNSUPPORTED_KEYWORDS = ['oneOf', 'minimum', 'maximum', 'minLength', 'maxLength', 'maxItems'];

export interface Findings {
  text?: string;
  sources: { url: string; title: string; passages: string[] }[];
}

/** A turn that searches once and cites every passage. Wrap it in `stopped('pause_turn', …)` to pause it. */
export function webSearch(findings: Findings | Findings['sources']) {
  const { text = 'This is what the search found.', sources } = Array.isArray(findings)
    ? { sources: findings }
    : findings;
  const results = sources.map(({ url, title }) => ({ type: 'web_search_result', url, title, encrypted_content: 'e' }));
  const citations = sources.flatMap(({ url, title, passages }) =>
    passages.map((cited_text) => ({
      type: 'web_search_result_location',
      url,
      title,
      cited_text,
      encrypted_index: 'e',
    })),
  );
  const blocks = [
    { type: 'server_tool_use', id: 'srvtoolu_1', name: 'web_search', input: { query: 'the question' } },
    { type: 'web_search_tool_result', tool_use_id: 'srvtoolu_1', content: results },
    { type: 'text', text, citations },
  ];
  return new Script({ text, blocks, usage: { server_tool_use: { web_search_requests: 1, web_fetch_requests: 0 } } });
}

function schemasIn(schema: Json): Json[] {
  const named = [schema.properties, schema.$defs].flatMap((group) => Object.values(group ?? {}));
  const inner = [...named, ...[schema.items, schema.anyOf, schema.allOf].flat()];
  return [schema, ...inner.filter(Boolean).flatMap(schemasIn)];
}

function schemaObjection(root: Json) {
  const schemas = schemasIn(root);
  const objects = schemas.filter((schema) => schema.type === 'object');
  const optional = objects.flatMap((o) => Object.keys(o.properties ?? {}).filter((key) => !o.required?.includes(key)));
  const keyword = UNSUPPORTED_KEYWORDS.find((name) => schemas.some((schema) => name in schema));
  if (keyword) return `The schema uses ${keyword}`;
  if (objects.some((object) => object.additionalProperties !== false)) return 'additionalProperties must be false';
  if (optional.length > 24) return `The schema has ${optional.length} optional parameters; the limit is 24`;
  if (schemas.filter((schema) => schema.anyOf || Array.isArray(schema.type)).length > 16) return 'Too many unions';
}

function objection({ body, headers }: MockRequest) {
  const blocks = [body.system ?? [], ...body.messages.map((message: Json) => message.content)]
    .flat()
    .map((block) => (typeof block === 'string' ? { type: 'text', text: block } : block));
  const last = body.messages.at(-1);
  const resumesSearch = body.tools && last?.content.some?.((block: Json) => block.type === 'server_tool_use');
  const format = body.output_config?.format;
  const sampling = ['temperature', 'top_p', 'top_k'].find((name) => name in body);
  if (!headers.authorization && !headers['x-api-key']) return 'The request has no key';
  if (!body.model || !body.max_tokens || !body.stream) return 'model, max_tokens and stream are required';
  if (sampling) return `${sampling} is not supported`;
  if (last?.role !== 'user' && !resumesSearch) return 'Prefill is not supported: end with a user message';
  if (body.messages.some((message: Json) => message.content.length === 0)) return 'A message is empty';
  if (blocks.some((block) => block.type === 'text' && !block.text.trim())) return 'A text block is blank';
  if (blocks.some((block) => /\p{Surrogate}/u.test(block.text ?? ''))) return 'A text block has a lone surrogate';
  if (blocks.filter((block) => block.cache_control).length > 4) return 'At most 4 blocks may have cache_control';
  if (format && body.tools) return 'Citations cannot be combined with structured output';
  return format && schemaObjection(format.schema);
}

const frame = (event: Json) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`;

/** A block as it starts, then its deltas. */
function streamed(block: Json): Json[] {
  if (block.type === 'text') {
    const citations = (block.citations ?? []).map((citation: Json) => ({ type: 'citations_delta', citation }));
    return [
      { type: 'text', text: '' },
      ...citations,
      ...halves(block.text).map((text) => ({ type: 'text_delta', text })),
    ];
  }
  if (block.type === 'thinking') {
    const { thinking, signature } = block;
    const start = { type: 'thinking', thinking: '', signature: '' };
    return [start, { type: 'thinking_delta', thinking }, { type: 'signature_delta', signature }];
  }
  if (block.type !== 'server_tool_use') return [block];
  return [
    { ...block, input: {} },
    { type: 'input_json_delta', partial_json: JSON.stringify(block.input) },
  ];
}

function frames(script: Script, { body, text }: MockRequest) {
  const usage = { input_tokens: tokensIn(text), output_tokens: tokensIn(script.text), ...script.usage };
  const message = { id: 'msg_mock', type: 'message', role: 'assistant', model: body.model, content: [] };
  const blocks = script.blocks ?? (script.text ? [{ type: 'text', text: script.text }] : []);
  return [
    { type: 'message_start', message: { ...message, stop_reason: null, usage: { ...usage, output_tokens: 1 } } },
    ...blocks
      .map(streamed)
      .flatMap(([content_block, ...deltas], index) => [
        { type: 'content_block_start', index, content_block },
        ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
        { type: 'content_block_stop', index },
      ]),
    { type: 'message_delta', delta: { stop_reason: script.stop ?? 'end_turn', stop_sequence: null }, usage },
    { type: 'message_stop' },
  ].map(frame);
}

function errorBody({ status, ...given }: NonNullable<Script['error']>) {
  const [type, message] = ERRORS[status] ?? ['api_error', 'Internal server error'];
  return { type: 'error', error: { type: given.type ?? type, message: given.message ?? message } };
}

/** The Messages API on loopback. Give `env` to the product. It closes when the test finishes. */
export async function mockAnthropic(replies: Replies = []) {
  const protocol = {
    path: '/v1/messages',
    contentType: 'text/event-stream',
    errorFrame: frame(errorBody({ status: 529 })),
    pingFrame: frame({ type: 'ping' }),
    objection,
    errorBody,
    frames,
  };
  const server = await serve(protocol, replies);
  return { ...server, env: { ANTHROPIC_API_KEY: 'made-up-key-for-the-mock', ANTHROPIC_BASE_URL: server.url } };
}

export type AnthropicMock = Awaited<ReturnType<typeof mockAnthropic>>;
