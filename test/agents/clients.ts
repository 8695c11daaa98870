import { PassThrough } from 'node:stream';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { expect, onTestFinished } from 'vitest';
import type { Json } from '../support/loopback.ts';
import { type TestVault, until } from '../support/vault.ts';

/** The SDK's own client. Listing the tools makes it check every result against the tool's output schema. */
async function connected(transport: Transport) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  const call = (name: string, given: Json = {}): Promise<Json> => client.callTool({ name, arguments: given });
  return {
    client,
    tools,
    call,
    async ok(name: string, given?: Json) {
      const result = await call(name, given);
      expect(result.isError, result.content[0].text).toBeFalsy();
      expect(JSON.parse(result.content[0].text)).toEqual(result.structuredContent);
      return result.structuredContent;
    },
    async fails(name: string, given?: Json) {
      const result = await call(name, given);
      expect(result.isError, result.content[0].text).toBe(true);
      return JSON.parse(result.content[0].text).error;
    },
  };
}

export function clientOf(command: string, args: string[], vault: TestVault) {
  const env = {
    PATH: process.env.PATH ?? '',
    HOME: vault.home,
    ...(process.env.TZ && { TZ: process.env.TZ }),
    ...vault.env,
  };
  return connected(new StdioClientTransport({ command, args, env, cwd: vault.home }));
}

export function overStdio(vault: TestVault, ...flags: string[]) {
  const stdin = new PassThrough();
  const { stdout } = vault.service(['mcp', '--vault', vault.root, ...flags], { stdin, cwd: vault.home });
  // The SDK's transport over two streams serves either end. `clientOf` starts a process, as a real client does.
  return connected(new StdioServerTransport(stdout, stdin));
}

export function clientAt(url: string, headers: Record<string, string>) {
  return connected(new StreamableHTTPClientTransport(new URL(url), { requestInit: { headers } }));
}

export async function httpServer(vault: TestVault, ...flags: string[]) {
  const server = vault.service(['mcp', '--http', '--port', '0', '--json', ...flags]);
  await until(() => server.output.stdout.endsWith('\n'));
  const { url, port, key } = JSON.parse(server.output.stdout);
  const connect = (headers: Record<string, string> = { 'X-API-Key': key }) => clientAt(url, headers);
  return { ...server, url, port, key, connect };
}

export async function overHttp(vault: TestVault, ...flags: string[]) {
  return (await httpServer(vault, ...flags)).connect();
}
