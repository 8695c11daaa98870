import { once } from 'node:events';
import { Writable } from 'node:stream';
import type { McpOptions } from '../../mcp/route.ts';
import { liveCatalog } from '../../workflows/live-catalog.ts';
import { badUsage } from '../input.ts';
import type { Call, Handler } from '../spec.ts';

const USUAL_PORT = '7421';

interface Options {
  http?: boolean;
  host?: string;
  port?: string;
  allowWrites?: boolean;
}

export const run: Handler<Options> = async (call) => {
  const { http, host, port, allowWrites } = call.options;
  const protocol = http ? undefined : takeStdout();
  if (!http && (host ?? port) !== undefined)
    throw badUsage('--host and --port go with --http.', 'wiki mcp --http --port 8080');
  const session = await call.session();
  const options = { session, allowWrites, catalog: liveCatalog(session.vault.root, session.env) };
  if (protocol) await (await import('../../mcp/over-stdio.ts')).serveOverStdio(options, process.stdin, protocol);
  else await serveOverHttp(call, options);
  return undefined;
};

/** The only way to standard output from now on. What anything else prints there goes to standard error. */
function takeStdout(): Writable {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  // A client that has gone is noticed by the end of its input.
  return new Writable({ write: (chunk, _, done) => void write(chunk, () => done()) }).setMaxListeners(0);
}

async function serveOverHttp({ options: given, terminal }: Call<Options>, options: McpOptions): Promise<void> {
  const { host, port = USUAL_PORT } = given;
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
    throw badUsage(`--port takes a number up to 65535, not "${port}".`, 'wiki mcp --http --port 8080');
  const [{ keyFor, startServer }, { isLoopback }, { mcpRoute }] = await Promise.all([
    import('../../http/server.ts'),
    import('../../http/guards.ts'),
    import('../../mcp/route.ts'),
  ]);
  const { env, signal, vault } = options.session;
  const key = keyFor(env);
  const server = await startServer({ host, port: Number(port), key, routes: [mcpRoute(options)] });
  const url = `${server.url}/mcp`;
  const isMade = key !== env.WIKI_API_KEY?.trim();
  // Past the terminal, which would mask the key. One that the user chose is never printed.
  const keyLine = isMade ? `Key: ${key}` : 'The key is that in WIKI_API_KEY.';
  const text = `Serving ${vault.root} at ${url}\n${keyLine}\nSend it as X-API-Key or as a Bearer token. Ctrl-C stops.`;
  process.stdout.write(
    `${terminal.json ? JSON.stringify({ url, port: server.port, key: isMade ? key : null }) : text}\n`,
  );
  if (host && !isLoopback(host))
    terminal.warn('Warning: other machines can reach this server, and its traffic, key included, is not encrypted.');
  if (signal && !signal.aborted) await once(signal, 'abort');
  await server.close();
}
