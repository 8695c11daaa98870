import { once } from 'node:events';
import { isLoopback } from '../server/http/guards.ts';
import { keyFor, type ServerOptions, startServer } from '../server/http/server.ts';
import { badUsage, type Call, type Output } from './spec.ts';

export interface Address {
  host?: string;
  port?: string;
}

export interface Listening {
  url: string;
  port: number;
  /** Null if the user chose the key, which is then never printed. */
  madeKey: string | null;
}

/** Runs an HTTP server until Ctrl-C. `example` is the command, for when its port is no port. */
export async function listen(
  { io, terminal, context: { env, signal } }: Call,
  {
    host,
    port,
    example,
    ...served
  }: Pick<ServerOptions, 'routes' | 'linkKey' | 'host'> & { port: string; example: string },
  announce: (listening: Listening) => Output | Promise<Output>,
): Promise<void> {
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
    throw badUsage(`--port takes a number up to 65535, not "${port}".`, example);
  const key = keyFor(env);
  const server = await startServer({ ...served, host, port: Number(port), key });
  const madeKey = key === env.WIKI_API_KEY?.trim() ? null : key;
  const { json, text } = await announce({ url: server.url, port: server.port, madeKey });
  // Past the terminal, which would mask the key.
  io.stdout.write(`${terminal.json ? JSON.stringify(json) : text}\n`);
  if (host && !isLoopback(host))
    terminal.warn('Warning: other machines can reach this server, and its traffic, key included, is not encrypted.');
  if (signal && !signal.aborted) await once(signal, 'abort');
  await server.close();
}
