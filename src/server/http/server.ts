import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, WikiError } from '../../errors.ts';
import { HttpError, readJsonBody, sendFailure, sendJson } from './exchange.ts';
import { checkedRequestUrl, cookieFor, credentialOf, isSame, type Rate, rateLimit } from './guards.ts';

/** A request that has passed every guard. */
export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  url: URL;
  /** Aborts when the client leaves, the time is up, or the server closes. */
  signal: AbortSignal;
  /** Reads the body, which can be done once. */
  json(): Promise<unknown>;
}

export interface Route {
  /** The whole path, or a pattern that it matches. The first route that fits the path and the method is taken. */
  path: string | RegExp;
  /** Any, if none is named. GET covers HEAD. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Writes to `response` and returns nothing, or returns a value to send as JSON. What it throws is sent as an error. */
  handle(exchange: Exchange): unknown;
}

export interface Limits {
  bodyBytes: number;
  /** For a request to arrive. */
  receiveMs: number;
  /** For a route to answer, which may take several calls to a model. */
  answerMs: number;
  withKey: Rate;
  /** Counted apart, so that nobody can use up the allowance of those who have the key. */
  withoutKey: Rate;
  health: Rate;
}

export interface ServerOptions {
  host?: string;
  /** 0 takes any free port. */
  port: number;
  key: string;
  /** Signs a browser in as `?key=` too, so that a link can be printed without the key. */
  linkKey?: string;
  routes: Route[];
  limits?: Partial<Limits>;
}

export interface RunningServer {
  /** With no slash at the end. */
  url: string;
  port: number;
  close(): Promise<void>;
}

const LIMITS: Limits = {
  bodyBytes: 1_000_000,
  receiveMs: 30_000,
  answerMs: 600_000,
  withKey: { burst: 600, perSecond: 60 },
  withoutKey: { burst: 20, perSecond: 1 },
  health: { burst: 100, perSecond: 20 },
};

/** A route may replace any of these. */
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "default-src 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export function keyFor(env: NodeJS.ProcessEnv): string {
  return env.WIKI_API_KEY?.trim() || randomBytes(24).toString('base64url');
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const host = options.host?.replace(/^\[|\]$/g, '') || '127.0.0.1';
  const limits = { ...LIMITS, ...options.limits };
  const timeouts = { requestTimeout: limits.receiveMs, headersTimeout: limits.receiveMs, keepAliveTimeout: 60_000 };
  const server = createServer({ ...timeouts, connectionsCheckingInterval: Math.ceil(limits.receiveMs / 4) });
  await once(server.listen(options.port, host), 'listening').catch((error: unknown) => {
    throw cannotListen(error, host, options.port);
  });
  const { port } = server.address() as AddressInfo;
  const admit = doorkeeper({ host, port, key: options.key, linkKey: options.linkKey, limits });

  server.on('request', async (request, response) => {
    const ended = new AbortController();
    const timer = setTimeout(() => {
      sendFailure(response, new HttpError(504, 'timeout', 'The request took too long.', 'Try again, or ask for less.'));
      ended.abort();
    }, limits.answerMs);
    response.on('close', () => {
      clearTimeout(timer);
      if (!response.writableFinished) ended.abort();
    });
    try {
      for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
      const url = admit(request, response);
      if (!url) return;
      const json = (): Promise<unknown> => readJsonBody(request, limits.bodyBytes);
      const exchange = { request, response, url, signal: ended.signal, json };
      const value = await routeFor(options.routes, exchange).handle(exchange);
      if (value !== undefined && !response.headersSent) sendJson(response, value);
    } catch (error) {
      sendFailure(response, error);
    }
  });

  const shown = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return {
    url: `http://${shown.includes(':') ? `[${shown}]` : shown}:${port}`,
    port,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

/** Applies the guards. What it returns gives the URL of a request that may go on to a route, and answers the rest. */
function doorkeeper(door: {
  host: string;
  port: number;
  key: string;
  linkKey?: string;
  limits: Limits;
}): (request: IncomingMessage, response: ServerResponse) => URL | undefined {
  const { host, port, key, linkKey = key, limits } = door;
  const allowances = {
    withKey: rateLimit(limits.withKey),
    withoutKey: rateLimit(limits.withoutKey),
    health: rateLimit(limits.health),
  };
  return (request, response) => {
    const count = (kind: keyof typeof allowances): void => {
      if (allowances[kind](request.socket.remoteAddress ?? '')) return;
      throw new HttpError(429, 'too-many-requests', 'There are too many requests.', 'Wait a moment and try again.');
    };
    const url = checkedRequestUrl(request, host);
    const reads = request.method === 'GET' || request.method === 'HEAD';
    if (reads && url.pathname === '/health') {
      count('health');
      sendJson(response, { status: 'ok' });
      return undefined;
    }

    const isLink = reads && url.searchParams.has('key');
    const signsIn = isLink && [key, linkKey].some((each) => isSame(url.searchParams.get('key'), each));
    const credential = signsIn ? 'key' : credentialOf(request, key, port);
    count(credential ? 'withKey' : 'withoutKey');
    if (!credential) {
      const hint = 'Send it as X-API-Key or as a Bearer token, or open the link that the server printed.';
      throw new HttpError(401, 'unauthorized', 'The key is missing or wrong.', hint);
    }
    if (credential === 'cookie' && !reads && request.headers.origin === undefined) {
      const message = 'A request that relies on the cookie must have an Origin.';
      throw new HttpError(403, 'forbidden-origin', message, 'Send the key as X-API-Key instead.');
    }
    if (!isLink) return url;
    url.searchParams.delete('key');
    response.setHeader('Set-Cookie', `${cookieFor(key, port)}; Path=/; HttpOnly; SameSite=Strict`);
    // A path that starts with two slashes would name another host.
    response.writeHead(302, { Location: url.pathname.replace(/^\/+/, '/') + url.search }).end();
    return undefined;
  };
}

function routeFor(routes: Route[], { request, response, url: { pathname } }: Exchange): Route {
  const here = routes.filter(({ path }) => (typeof path === 'string' ? path === pathname : path.test(pathname)));
  const asked = request.method === 'HEAD' ? 'GET' : request.method;
  const route = here.find(({ method = asked }) => method === asked);
  if (route) return route;
  if (here.length === 0) throw new HttpError(404, 'not-found', 'There is nothing at this path.', 'Check the address.');
  const allowed = [...new Set(here.map(({ method }) => method))].join(', ');
  response.setHeader('Allow', allowed);
  throw new HttpError(405, 'bad-method', `This path does not take ${request.method}.`, `Use ${allowed}.`);
}

function cannotListen(error: unknown, host: string, port: number): WikiError {
  if (codeOf(error) === 'EADDRINUSE') {
    const hint = 'Stop the program that has it, or choose another with --port (0 takes any free one).';
    return new WikiError('port-taken', `Port ${port} is already in use.`, hint, { cause: error });
  }
  const hint = 'Give --host an address of this machine, and --port a number above 1023.';
  return new WikiError('cannot-listen', `Cannot listen on ${host}, port ${port} (${messageOf(error)}).`, hint);
}
