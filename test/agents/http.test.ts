import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { WikiError } from '../../src/errors.ts';
import { keyFor, type Limits, type Route, startServer } from '../../src/server/http/server.ts';

const KEY = { 'X-API-Key': 'made-up' };
const ROUTES: Route[] = [
  { path: '/echo', method: 'POST', handle: async ({ json }) => ({ got: await json() }) },
  { path: /^\/pages\//, method: 'GET', handle: ({ url }) => ({ path: url.pathname }) },
  { path: '/slow', handle: ({ signal }) => once(signal, 'abort') },
  {
    path: '/lost',
    handle: () => Promise.reject(new WikiError('unknown-page', 'API_TOKEN=not-a-real-value-123456', 'Look.')),
  },
  { path: '/bug', handle: () => Promise.reject(new TypeError('broken')) },
];

async function serve(limits?: Partial<Limits>) {
  const server = await startServer({ port: 0, key: 'made-up', routes: ROUTES, limits });
  onTestFinished(server.close);
  async function ask(path: string, headers: Record<string, string> = {}, body?: string) {
    const method = body === undefined ? 'GET' : 'POST';
    const sent = request({ host: '127.0.0.1', port: server.port, path, headers, method, agent: false });
    const [response] = await once(sent.end(body), 'response');
    const json = JSON.parse((await text(response)) || '{}');
    return { status: response.statusCode, headers: response.headers, json, code: json.error?.code };
  }
  return { ...server, ask };
}

test('binds to loopback, and only /health needs no key', async () => {
  const { ask, url, port } = await serve();
  expect(url).toBe(`http://127.0.0.1:${port}`);
  expect(await ask('/health')).toMatchObject({ status: 200, json: { status: 'ok' } });
  for (const path of ['/pages/a', '/nothing', '/pages/a?key=wrong'])
    expect(await ask(path)).toMatchObject({ status: 401, code: 'unauthorized' });
  for (const wrong of ['', 'made-u', 'made-up2'])
    expect((await ask('/pages/a', { 'X-API-Key': wrong })).status).toBe(401);
  expect((await ask('/pages/a', KEY)).json).toEqual({ path: '/pages/a' });
  expect((await ask('/pages/a', { Authorization: 'bearer made-up' })).status).toBe(200);
  expect((await ask('/echo?key=made-up', {}, '1')).status).toBe(401);
});

test('refuses a foreign Host or Origin, even with the key', async () => {
  const { ask, url, port } = await serve();
  for (const Host of ['other.example', `localhost.example:${port}`, 'localhost@other.example', 'localhost:99999'])
    expect(await ask('/health', { ...KEY, Host })).toMatchObject({ status: 403, code: 'forbidden-host' });
  for (const Origin of ['http://other.example', 'null', `http://127.0.0.1:${port + 1}`])
    expect(await ask('/pages/a', { ...KEY, Origin })).toMatchObject({ status: 403, code: 'forbidden-origin' });
  expect((await ask('/pages/a', { ...KEY, Origin: url })).status).toBe(200);
  expect((await ask('/pages/a', { ...KEY, Host: `localhost:${port}` })).status).toBe(200);
});

test('a link with the key sets a cookie, which writes only with an Origin', async () => {
  const { ask, url, port } = await serve();
  const { status, headers } = await ask('/pages/a?x=1&key=made-up');
  expect([status, headers.location]).toEqual([302, '/pages/a?x=1']);
  const [Cookie, ...attributes] = headers['set-cookie'][0].split('; ');
  expect(attributes).toEqual(['Path=/', 'HttpOnly', 'SameSite=Strict']);
  expect(Cookie).toMatch(new RegExp(`^wiki_${port}=(?!made-up)`));
  expect((await ask('/pages/a', { Cookie: `a=b; ${Cookie}` })).status).toBe(200);
  expect((await ask('/echo', { Cookie }, '1')).status).toBe(403);
  expect((await ask('/echo', { Cookie, Origin: url }, '1')).json).toEqual({ got: 1 });
  expect((await (await serve()).ask('/pages/a', { Cookie })).status).toBe(401);
  expect((await ask('//other.example/?key=made-up')).headers.location).toBe('/other.example/');
});

test('limits the size of a body, whether or not it is announced', async () => {
  const { ask } = await serve({ bodyBytes: 100 });
  const big = JSON.stringify('x'.repeat(200));
  expect(await ask('/echo', KEY, big)).toMatchObject({ status: 413, code: 'too-large' });
  expect((await ask('/echo', { ...KEY, 'Transfer-Encoding': 'chunked' }, big)).status).toBe(413);
  expect(await ask('/echo', KEY, '{')).toMatchObject({ status: 400, code: 'bad-json' });
});

test('limits the rate, and wrong keys do not lock out the right one', async () => {
  const { ask } = await serve({ withKey: { burst: 3, perSecond: 0 }, withoutKey: { burst: 1, perSecond: 0 } });
  const statuses = [];
  for (const headers of [{}, {}, {}, KEY, KEY, KEY, KEY]) statuses.push((await ask('/pages/a', headers)).status);
  expect(statuses).toEqual([401, 429, 429, 200, 200, 200, 429]);
  expect((await ask('/health')).status).toBe(200);
});

test('ends a request that never arrives, and one that is never answered', async () => {
  expect(await (await serve({ answerMs: 20 })).ask('/slow', KEY)).toMatchObject({ status: 504, code: 'timeout' });
  const socket = connect((await serve({ receiveMs: 100 })).port, '127.0.0.1');
  socket.write('POST /echo HTTP/1.1\r\nHost: localhost\r\nX-API-Key: made-up\r\nContent-Length: 9\r\n\r\n{');
  expect(await text(socket)).toMatch(/^HTTP\/1.1 408/);
});

test('errors have one shape, a fitting status and no secret', async () => {
  const { ask } = await serve();
  const error = { code: 'unknown-page', message: 'API_TOKEN=[secret]', hint: 'Look.' };
  expect(await ask('/lost', KEY)).toMatchObject({ status: 404, json: { error } });
  expect(await ask('/bug', KEY)).toMatchObject({ status: 500, code: 'internal' });
  expect(await ask('/nothing', KEY)).toMatchObject({ status: 404, code: 'not-found' });
  expect(await ask('/echo', KEY)).toMatchObject({ status: 405, headers: { allow: 'POST' } });
});

test('a taken port is a clear error', async () => {
  const { port } = await serve();
  await expect(startServer({ port, key: 'k', routes: [] })).rejects.toMatchObject({ code: 'port-taken' });
});

test('the key is the one given, or a new one each time', () => {
  expect(keyFor({ WIKI_API_KEY: 'made-up' })).toBe('made-up');
  expect(keyFor({ WIKI_API_KEY: ' ' })).toMatch(/^[\w-]{32}$/);
  expect(keyFor({})).not.toBe(keyFor({}));
});
