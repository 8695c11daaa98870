import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { HttpError } from './exchange.ts';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** The request's URL, if it is addressed to this server and no other site's page sent it. */
export function checkedRequestUrl(request: IncomingMessage, boundTo: string): URL {
  const { host = '', origin } = request.headers;
  const name = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i.exec(host)?.[1]?.toLowerCase();
  if (!name || !URL.canParse(`http://${host}`) || !isOwnName(name, boundTo)) {
    const hint = 'Use the address that the server printed when it started.';
    throw new HttpError(403, 'forbidden-host', 'The Host header does not name this server.', hint);
  }
  if (origin !== undefined && origin.replace(/^https?:\/\//, '').toLowerCase() !== host.toLowerCase()) {
    const hint = "Send the request from the server's own pages, or from a program that sets no Origin.";
    throw new HttpError(403, 'forbidden-origin', 'A page of another site may not use this server.', hint);
  }
  if (!request.url?.startsWith('/')) {
    throw new HttpError(400, 'bad-request', 'The request names no path.', 'Ask for a path that starts with /.');
  }
  return new URL(`http://${host}${request.url}`);
}

/** DNS rebinding needs a name that its author controls, so on a network any plain address will do. */
function isOwnName(name: string, boundTo: string): boolean {
  if (isLoopback(name)) return true;
  if (isLoopback(boundTo)) return false;
  const own = [boundTo, hostname(), `${hostname()}.local`].map((each) => each.toLowerCase());
  return own.includes(name) || isIP(name.replace(/^\[|\]$/g, '')) !== 0;
}

/** Takes the same time whatever is given. Digests are compared, so the key's length does not show either. */
export function isSame(given: string | null | undefined, expected: string): boolean {
  const hashed = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof given === 'string' && timingSafeEqual(hashed(given), hashed(expected));
}

/** A browser sends a cookie to every port of a host, so each server has its own, and none holds the key itself. */
export function cookieFor(key: string, port: number): string {
  return `wiki_${port}=${createHmac('sha256', key).update(`cookie ${port}`).digest('base64url')}`;
}

/** How the request shows that its sender has the key, if it does. */
export function credentialOf({ headers }: IncomingMessage, key: string, port: number): 'key' | 'cookie' | undefined {
  const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if ([headers['x-api-key']?.toString(), bearer].some((given) => isSame(given, key))) return 'key';
  const cookie = cookieFor(key, port);
  return headers.cookie?.split(/; */).some((given) => isSame(given, cookie)) ? 'cookie' : undefined;
}

export interface Rate {
  /** How many may come at once. */
  burst: number;
  perSecond: number;
}

const MOST_CLIENTS = 10_000;

/** A token bucket for each client. The function that it returns takes a token, and says whether there was one. */
export function rateLimit({ burst, perSecond }: Rate): (client: string) => boolean {
  const buckets = new Map<string, { tokens: number; at: number }>();
  return (client) => {
    const now = performance.now();
    const last = buckets.get(client) ?? { tokens: burst, at: now };
    const tokens = Math.min(burst, last.tokens + ((now - last.at) / 1000) * perSecond);
    if (buckets.size >= MOST_CLIENTS) buckets.clear();
    buckets.set(client, { tokens: tokens >= 1 ? tokens - 1 : tokens, at: now });
    return tokens >= 1;
  };
}
