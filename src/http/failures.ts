import type { ServerResponse } from 'node:http';
import { explain, WikiError } from '../errors.ts';
import { maskSecrets } from '../markdown/secrets.ts';

/** A failure that names its own status. Any other gets one from its code. */
export class HttpError extends WikiError {
  readonly status: number;

  constructor(status: number, code: string, message: string, hint: string) {
    super(code, message, hint);
    this.status = status;
  }
}

export interface Failure {
  error: { code: string; message: string; hint: string };
}

const STATUSES: [RegExp, number][] = [
  [/^(unknown-|no-such-)|not-found$/, 404],
  [/^(internal|bad-config|cache-damaged|disk-full|file-error|permission-denied)$/, 500],
  [/^(bad-|ambiguous-)/, 400],
  [/locked|busy|conflict/, 409],
  [/^interrupted$/, 503],
];

/** Any thrown value as a client may see it. */
export function failureOf(thrown: unknown): Failure {
  const { code, message, hint } = explain(thrown);
  return { error: { code, message: maskSecrets(message), hint: maskSecrets(hint) } };
}

export function statusOf(thrown: unknown): number {
  if (thrown instanceof HttpError) return thrown.status;
  return STATUSES.find(([pattern]) => pattern.test(explain(thrown).code))?.[1] ?? 422;
}

export function sendJson(response: ServerResponse, value: unknown, status = 200): void {
  response.writeHead(status, { 'Content-Type': 'application/json; charset=utf-8' }).end(JSON.stringify(value));
}

export function sendFailure(response: ServerResponse, thrown: unknown): void {
  if (response.headersSent) {
    if (!response.writableEnded) response.destroy();
    return;
  }
  const status = statusOf(thrown);
  if (status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
  if (status === 429) response.setHeader('Retry-After', '1');
  sendJson(response, failureOf(thrown), status);
}
