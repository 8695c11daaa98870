import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { packageText } from '../package.ts';
import type { McpOptions } from './route.ts';

export function wikiServer(_options: McpOptions): McpServer {
  return new McpServer({ name: 'wiki', version: JSON.parse(packageText('package.json')).version });
}
