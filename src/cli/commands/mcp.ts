import { Writable } from 'node:stream';
import { liveCatalog } from '../../server/live-catalog.ts';
import { type McpOptions, mcpRoute } from '../../server/mcp/route.ts';
import { type Address, listen } from '../listen.ts';
import type { Io } from '../main.ts';
import { ALLOW_WRITES, badUsage, type Call, type CommandSpec, type Handler } from '../spec.ts';

const USUAL_PORT = '7421';
const EXAMPLE = 'wiki mcp --http --port 8080';

interface Options extends Address {
  http?: boolean;
  allowWrites?: boolean;
}

export const spec: CommandSpec = {
  usage: 'mcp',
  details:
    'The tools are index, search, read, query, graph, tasks, expiring and capture, of which only capture writes. It talks over standard input and output, or with --http at /mcp. HTTP needs a key: WIKI_API_KEY, or one that is made and printed at the start.',
  examples: ['wiki mcp --vault ~/notes', 'wiki mcp --allow-writes', 'wiki mcp --http --port 8080'],
  options: [
    { flags: '--http', help: 'serve Streamable HTTP, to many clients at once' },
    { flags: '--host <address>', help: 'the address to listen on (default: 127.0.0.1)' },
    { flags: '--port <n>', help: 'the port; 0 takes any free one (default: 7421)' },
    ALLOW_WRITES,
  ],
};

export const run: Handler<Options> = async (call) => {
  const { http, host, port, allowWrites } = call.options;
  const protocol = http ? undefined : takeStdout(call.io);
  if (!http && (host ?? port) !== undefined) throw badUsage('--host and --port go with --http.', EXAMPLE);
  const session = await call.session();
  const options = { session, allowWrites, catalog: liveCatalog(session.vault.root, session.env) };
  if (protocol) await (await import('../../server/mcp/transports.ts')).serveOverStdio(options, call.io.stdin, protocol);
  else await serveOverHttp(call, options);
  return undefined;
};

/** The only way to standard output from now on. What anything else prints there goes to standard error. */
function takeStdout({ stdout, stderr }: Io): Writable {
  const write = stdout.write.bind(stdout);
  stdout.write = stderr.write.bind(stderr);
  // A client that has gone is noticed by the end of its input.
  return new Writable({ write: (chunk, _, done) => void write(chunk, () => done()) }).setMaxListeners(0);
}

async function serveOverHttp(call: Call<Options>, options: McpOptions): Promise<void> {
  const { host, port = USUAL_PORT } = call.options;
  const served = { host, port, routes: [mcpRoute(options)], example: EXAMPLE };
  await listen(call, served, ({ url, port, madeKey }) => ({
    json: { url: `${url}/mcp`, port, key: madeKey },
    text: [
      `Serving ${options.session.vault.root} at ${url}/mcp`,
      madeKey ? `Key: ${madeKey}` : 'The key is that in WIKI_API_KEY.',
      'Send it as X-API-Key or as a Bearer token. Ctrl-C stops.',
    ].join('\n'),
  }));
}
