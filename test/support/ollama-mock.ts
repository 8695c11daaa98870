import { halves, type Json, type MockRequest, type Replies, type Script, serve, tokensIn } from './loopback.ts';

const line = (data: Json) => `${JSON.stringify(data)}\n`;
const contextOf = ({ body }: MockRequest): number => body.options?.num_ctx ?? 4096;
const overflows = (request: MockRequest) => tokensIn(request.text) > contextOf(request);

function frames(script: Script, request: MockRequest) {
  const said = (content: string) => ({ message: { role: 'assistant', content }, done: false });
  const read = overflows(request) ? contextOf(request) / 2 + 2 : tokensIn(request.text);
  const counts = { prompt_eval_count: read, eval_count: tokensIn(script.text), ...script.usage };
  const last = { ...said(''), done: true, done_reason: script.stop ?? 'stop', ...counts };
  return [...halves(script.text).map(said), last].map(line);
}

/**
 * Ollama's `/api/chat` on loopback, taking the replies and builders of `loopback.ts`. An `old` server ignores
 * `truncate: false`, and silently cuts a prompt that overflows.
 */
export async function mockOllama(replies: Replies = [], { old = false } = {}) {
  const protocol = {
    path: '/api/chat',
    contentType: 'application/x-ndjson',
    errorFrame: line({ error: 'the runner stopped' }),
    pingFrame: line({ message: { role: 'assistant', content: '', thinking: 'Hm. ' }, done: false }),
    objection: (request: MockRequest) =>
      !old && request.body.truncate === false && overflows(request)
        ? 'the input exceeds the context length'
        : undefined,
    errorBody: ({ status, message }: NonNullable<Script['error']>) => ({ error: message ?? `Error ${status}` }),
    frames,
  };
  const server = await serve(protocol, replies);
  return { ...server, env: { OLLAMA_HOST: server.url } };
}
