import type { Readable, Writable } from 'node:stream';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { HttpError } from '../http/exchange.ts';
import type { Exchange } from '../http/server.ts';
import type { McpOptions } from './route.ts';
import { wikiServer } from './server.ts';

const MOST_IN_BATCH = 20;

/** No state is kept between requests, so a client that vanishes leaves nothing behind, and a restart drops nobody. */
export async function answerOverHttp(options: McpOptions, { request, response, json }: Exchange): Promise<void> {
  const body = await json();
  // A batch counts as one request, so a long one would get round the limit on the rate.
  if (Array.isArray(body) && body.length > MOST_IN_BATCH)
    throw new HttpError(413, 'too-large', `A batch may hold ${MOST_IN_BATCH} messages.`, 'Send them one by one.');
  const server = wikiServer(options);
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined, enableJsonResponse: true });
  response.on('close', () => void server.close());
  await server.connect(transport);
  await transport.handleRequest(request, response, body);
}

/** How long the calls under way may go on once the client has closed its end. */
const LAST_CALLS_MS = 20_000;

/** Serves one client, and returns when its input ends or the session is interrupted. */
export async function serveOverStdio(options: McpOptions, input: Readable, output: Writable): Promise<void> {
  const server = wikiServer(options);
  const close = (): void => void server.close();
  const ended = new Promise<void>((resolve) => {
    server.server.onclose = resolve;
    input.once('end', resolve);
  });
  options.session.signal?.addEventListener('abort', close);
  await server.connect(new StdioServerTransport(input, output));
  await ended;
  input.destroy();
  setTimeout(close, LAST_CALLS_MS).unref();
}
