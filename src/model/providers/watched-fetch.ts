import type { Connection } from './connection.ts';
import type { Watch } from './retry.ts';

/** Node's own `fetch` gives up after this much silence, and a local model may need longer to read a prompt. */
const BUILT_IN_PATIENCE_SECONDS = 300;

let patient: Promise<typeof fetch> | undefined;

async function patientFetch(): Promise<typeof fetch> {
  const { default: undici } = await import('undici');
  const dispatcher = new undici.Agent({ headersTimeout: 0, bodyTimeout: 0 });
  const send = undici.fetch as unknown as (input: unknown, init: object) => Promise<Response>;
  return (input, init) => send(input, { ...init, dispatcher });
}

function fetchFor({ idleSeconds }: Connection): typeof fetch | Promise<typeof fetch> {
  if (idleSeconds < BUILT_IN_PATIENCE_SECONDS) return fetch;
  patient ??= patientFetch();
  return patient;
}

/** A `fetch` for which any byte is a sign of life. The SDKs hide pings, so their events would not do. */
export function watchedFetch(connection: Connection, { alive }: Watch): typeof fetch {
  return async (input, init) => {
    const { body, status, headers } = await (await fetchFor(connection))(input, init);
    alive();
    const tap = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, controller): void {
        alive();
        controller.enqueue(chunk);
      },
    });
    return new Response(body?.pipeThrough(tap), { status, headers: [...headers] });
  };
}
