import { Worker } from 'node:worker_threads';

/** What a scripted model replies, given all the text of a request's messages. */
export type Script = (text: string) => object;

/** Serves the Messages API on loopback, answering at once. It uses nothing from outside itself, so that a worker can run it. */
export function serveModel(script: Script): Promise<{ env: Record<string, string>; close(): void }> {
  const server = process.getBuiltinModule('node:http').createServer(async (request, response) => {
    const raw = Buffer.concat(await request.toArray()).toString();
    const { messages, model } = JSON.parse(raw);
    const text = JSON.stringify(
      script(
        messages
          .flatMap(({ content }) => content)
          .map((part) => part.text ?? part)
          .join('\n'),
      ),
    );
    const send = (type: string, data: object) =>
      response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    // No tokenizer is at hand, so a token is taken to be four bytes of the request.
    send('message_start', {
      message: {
        role: 'assistant',
        model,
        content: [],
        usage: { input_tokens: Math.round(raw.length / 4), output_tokens: 0 },
      },
    });
    send('content_block_start', { index: 0, content_block: { type: 'text', text: '' } });
    send('content_block_delta', { index: 0, delta: { type: 'text_delta', text } });
    send('content_block_stop', { index: 0 });
    send('message_delta', {
      delta: { stop_reason: 'end_turn' },
      usage: { output_tokens: Math.round(text.length / 4) },
    });
    send('message_stop', {});
    response.end();
  });
  return new Promise((resolve) => {
    server.listen(0, '127.0.0.1', () => {
      const env = { ANTHROPIC_API_KEY: 'made-up', ANTHROPIC_BASE_URL: `http://127.0.0.1:${server.address().port}` };
      resolve({ env, close: () => server.close().closeAllConnections() });
    });
  });
}

/** The same in a thread of its own, for a benchmark that blocks while a command runs. `script` must stand alone too. */
export function serveModelInThread(script: Script): Promise<Record<string, string>> {
  const worker = new Worker(
    `(${serveModel})(${script}).then(({ env }) => require('node:worker_threads').parentPort.postMessage(env))`,
    { eval: true },
  );
  return new Promise((resolve) => {
    worker.once('message', (env) => {
      worker.unref();
      resolve(env);
    });
  });
}
