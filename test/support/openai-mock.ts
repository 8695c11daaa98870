import { halves, type Json, type MockRequest, type Replies, type Script, serve, tokensIn } from './loopback.ts';

const frame = (data: Json) => `data: ${JSON.stringify(data)}\n\n`;

function frames(script: Script, { body, text }: MockRequest) {
  const isRefusal = script.stop === 'refusal';
  const chunk = (delta: Json, finish_reason: string | null = null) => ({
    choices: [{ index: 0, delta, finish_reason }],
  });
  const usage = { prompt_tokens: tokensIn(text), completion_tokens: tokensIn(script.text), ...script.usage };
  const chunks = [
    chunk({ role: 'assistant', content: '' }),
    ...halves(script.text).map((half) => chunk(isRefusal ? { refusal: half } : { content: half })),
    chunk({}, isRefusal ? 'stop' : (script.stop ?? 'stop')),
    ...(body.stream_options?.include_usage ? [{ choices: [], usage }] : []),
  ];
  return [...chunks.map(frame), 'data: [DONE]\n\n'];
}

function isStrict(schema: Json): boolean {
  if (typeof schema !== 'object' || schema === null) return true;
  const isClosed = schema.additionalProperties === false;
  const isComplete = Object.keys(schema.properties ?? {}).every((name) => schema.required?.includes(name));
  if (schema.oneOf || (schema.type === 'object' && !(isClosed && isComplete))) return false;
  return Object.values(schema).every(isStrict);
}

/**
 * A chat completions server on loopback, taking the replies and builders of `loopback.ts`. It rejects the features in
 * `lacks`, such as `json_schema`. With `flatErrors`, an error is not wrapped in an `error` field.
 */
export async function mockOpenAI(replies: Replies = [], { lacks = [] as string[], flatErrors = false } = {}) {
  function objection({ body }: MockRequest) {
    const { type, json_schema: format } = body.response_format ?? {};
    const lacking = lacks.find((feature) => feature === type || feature in body);
    if (lacking) return `${lacking} is not supported`;
    if (format?.strict && !isStrict(format.schema)) return 'Invalid schema for response_format';
  }
  function errorBody({ status, message = `Error ${status}`, type }: NonNullable<Script['error']>) {
    return flatErrors ? { detail: message } : { error: { message, type, code: type } };
  }
  const protocol = {
    path: '/v1/chat/completions',
    contentType: 'text/event-stream',
    errorFrame: frame({ error: { message: 'Overloaded', type: 'server_error' } }),
    pingFrame: ': ping\n\n',
    objection,
    errorBody,
    frames,
  };
  const server = await serve(protocol, replies);
  return { ...server, env: { OPENAI_API_KEY: 'made-up-key-for-the-mock', OPENAI_BASE_URL: `${server.url}/v1` } };
}
