import type { IncomingMessage } from 'node:http';
import { HttpError } from './failures.ts';

/** The request's body as JSON. What comes past `mostBytes` is read and dropped, so that the client gets its answer. */
export function readJson(request: IncomingMessage, mostBytes: number): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const refuse = (): void =>
      reject(new HttpError(413, 'too-large', `The request is over ${mostBytes} bytes.`, 'Send it in smaller parts.'));
    if (Number(request.headers['content-length']) > mostBytes) refuse();
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > mostBytes) refuse();
      else chunks.push(chunk);
    });
    request.on('error', reject);
    request.on('end', () => {
      try {
        resolve(JSON.parse(Buffer.concat(chunks).toString()));
      } catch {
        reject(
          new HttpError(400, 'bad-json', 'The body of the request is not JSON.', 'Send one JSON value, in UTF-8.'),
        );
      }
    });
  });
}
