import type { Session } from '../../run/session.ts';
import type { Route } from '../http/server.ts';
import type { LiveCatalog } from '../live-catalog.ts';

export interface McpOptions {
  /** The server's own. Each call gets a copy, with the vault as it then is. */
  session: Session;
  catalog: LiveCatalog;
  allowWrites?: boolean;
  /** Leaves out `capture` too. */
  readOnly?: boolean;
}

/** Streamable HTTP at `/mcp`. The SDK loads at the first request. */
export function mcpRoute(options: McpOptions): Route {
  return {
    path: '/mcp',
    method: 'POST',
    handle: async (exchange) => (await import('./transports.ts')).answerOverHttp(options, exchange),
  };
}
