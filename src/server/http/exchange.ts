import type { IncomingMessage, ServerResponse } from 'node:http';
import { explain, type Failure, WikiError } from '../../errors.ts';
import { maskedJson, maskSecrets } from '../../text/secrets.ts';

/** A failure that names its own status. Any other gets one from its code. */
export class HttpError extends WikiError {
  readonly status: number;

  constructor(status: number, code: string, message: string, hint: string) {
    super(code, message, hint);
    this.status = status;
  }
}

export interface FailureReply {
  error: Failure;
}

const STATUSES: [RegExp, number][] = [
  [/^(unknown-|no-such-)|not-found$/, 404],
  [/^(internal|bad-config|cache-damaged|disk-full|file-error|permission-denied)$/, 500],
  [/^(bad-|ambiguous-)/, 400],
  [/locked|busy|conflict/, 409],
  [/^interrupted$/, 503],
];

/** Any thrown value as a client may see it. */
export function failureOf(thrown: unknown): FailureReply {
  const { code, message, hint } = explain(thrown);
  return { error: { code, message: maskSecrets(message), hint: maskSecrets(hint) } };
}

export function httpStatusOf(thrown: unknown): number {
  if (thrown instanceof HttpError) return thrown.status;
  return STATUSES.find(([pattern]) => pattern.test(explain(thrown).code))?.[1] ?? 422;
}

export function sendJson(response: ServerResponse, value: unknown, status = 200): void {
  response.writeHead(status, { 'Content-Type': 'application/json; charset=utf-8' }).end(maskedJson(value));
}

export function sendFailure(response: ServerResponse, thrown: unknown): void {
  if (response.headersSent) {
    if (!response.writableEnded) response.destroy();
    return;
  }
  const status = httpStatusOf(thrown);
  if (status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
  if (status === 429) response.setHeader('Retry-After', '1');
  sendJson(response, failureOf(thrown), status);
}

/** The request's body as JSON. What comes past `mostBytes` is read and dropped, so that the client gets its answer. */
export function readJsonBody(request: IncomingMessage, mostBytes: number): Promise<unknown> {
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
