import type { Readable, Writable } from 'node:stream';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { McpOptions } from './route.ts';
import { wikiServer } from './server.ts';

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
