import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import type { Exchange } from '../http/server.ts';
import type { McpOptions } from './route.ts';
import { wikiServer } from './server.ts';

/** No state is kept between requests, so a client that vanishes leaves nothing behind, and a restart drops nobody. */
export async function answerOverHttp(options: McpOptions, { request, response, json }: Exchange): Promise<void> {
  const body = await json();
  const server = wikiServer(options);
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined, enableJsonResponse: true });
  response.on('close', () => void server.close());
  await server.connect(transport);
  await transport.handleRequest(request, response, body);
}
