import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { download } from '../../src/sources/download.ts';
import { LIMITS } from '../../src/sources/failures.ts';
import { docx, PAGE, paragraph, pdf } from './fixtures.ts';

const send =
  (body, headers = {}, status = 200) =>
  (response) =>
    response.writeHead(status, headers).end(body);
const ROUTES = {
  '/': send(PAGE, { 'content-type': 'text/html' }),
  '/index.php': send(PAGE),
  '/pdf/2401.12345': send(pdf([['Text']]), { 'content-type': 'application/octet-stream' }),
  '/Caf%C3%A9%20notes.md': send('# Notes', { 'content-type': 'text/plain' }),
  '/get': send(docx(paragraph('Text')), { 'content-disposition': 'attachment; filename="../../Plan: v2.docx"' }),
  '/russian': send(Buffer.of(0xe4, 0xc1), { 'content-type': 'text/plain; charset=KOI8-R' }),
  '/moved': send('', { location: '/' }, 302),
  '/loop': send('', { location: '/loop' }, 307),
  '/elsewhere': send('', { location: 'data:text/plain,x' }, 302),
  '/swollen': send(gzipSync(Buffer.alloc(100_000)), { 'content-encoding': 'gzip' }),
  '/declared': (response) => response.writeHead(200, { 'content-length': LIMITS.fileBytes + 1 }).write('x'),
  '/stalled': (response) => response.writeHead(200).write('x'),
  '/dropped': (response) => response.destroy(),
};
const server = createServer((request, response) => (ROUTES[request.url] ?? send('Gone', {}, 404))(response));
let base = '';

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  base = `http://127.0.0.1:${server.address().port}`;
});

afterAll(() => {
  server.closeAllConnections();
  server.close();
});

test('follows a redirect, and says where it ended', async () => {
  expect(await download(`${base}/moved`)).toEqual({
    name: '127.0.0.1.html',
    bytes: Buffer.from(PAGE),
    url: `${base}/`,
  });
});

test.each([
  ['/index.php', 'index.html'],
  ['/pdf/2401.12345', '2401.12345.pdf'],
  ['/Caf%C3%A9%20notes.md', 'Café notes.md'],
  ['/get', 'Plan - v2.docx'],
])('%s is saved as %s', async (path, name) => {
  expect((await download(base + path)).name).toBe(name);
});

test('a code page named by the header alone is not lost', async () => {
  expect((await download(`${base}/russian`)).bytes).toEqual(Buffer.from('Да'));
});

test.each([
  ['/missing', 'HTTP 404'],
  ['/loop', 'redirects more than 10 times'],
  ['/elsewhere', 'only http and https'],
  ['/dropped', 'Could not download'],
])('%s fails with its address and "%s"', async (path, cause) => {
  const error = await download(base + path).catch((error) => error);
  expect(error).toMatchObject({ code: 'download-failed', message: expect.stringContaining(base + path) });
  expect(error.message).toContain(cause);
});

test('what is not a web address is refused, and a password is not repeated', async () => {
  for (const url of ['data:text/plain,x', 'not an address', base.replace('//', '//user:secret@')]) {
    await expect(download(url)).rejects.toMatchObject({
      code: 'download-failed',
      message: expect.not.stringContaining('secret'),
    });
  }
});

test('size is limited as declared and as received', async () => {
  const tooLarge = { code: 'source-too-large' };
  await expect(download(`${base}/declared`)).rejects.toMatchObject(tooLarge);
  await expect(download(`${base}/swollen`, undefined, { ...LIMITS, fileBytes: 10_000 })).rejects.toMatchObject(
    tooLarge,
  );
});

test('a stalled download ends at the time limit, or when interrupted', async () => {
  await expect(download(`${base}/stalled`, undefined, { ...LIMITS, downloadSeconds: 0.1 })).rejects.toThrow(
    'took more than',
  );
  await expect(download(`${base}/stalled`, AbortSignal.timeout(50))).rejects.toMatchObject({ code: 'interrupted' });
});
