import { keyFor } from '../../http/server.ts';
import { mcpRoute } from '../../mcp/route.ts';
import { webRoutes } from '../../web/routes.ts';
import { watchVault } from '../../web/watched.ts';
import { liveCatalog } from '../../workflows/live-catalog.ts';
import { type Address, listen } from '../listen.ts';
import { openAddress } from '../opener.ts';
import type { Handler } from '../spec.ts';

const USUAL_PORT = '7420';

interface Options extends Address {
  allowWrites?: boolean;
  open?: boolean;
}

export const run: Handler<Options> = async (call) => {
  const { terminal, options } = call;
  const { host, port = USUAL_PORT, allowWrites } = options;
  const session = await call.session();
  const catalog = liveCatalog(session.vault.root, session.env);
  const watched = watchVault(session.vault.root, catalog);
  const routes = [
    mcpRoute({ session, catalog, allowWrites, readOnly: !allowWrites }),
    ...webRoutes({ session, watched, allowWrites }),
  ];
  const linkKey = keyFor({});
  await listen(
    call,
    { host, port, routes, linkKey, example: 'wiki serve --port 8080' },
    async ({ url, port, madeKey }) => {
      const link = `${url}/?key=${madeKey ?? linkKey}`;
      const mode = allowWrites ? 'Proposals can be accepted.' : 'It changes nothing in the vault.';
      if (options.open && !(await openAddress(link)))
        terminal.warn('No browser could be started. Open the link yourself.');
      return {
        json: { url, link, port, key: madeKey },
        text: `Serving ${session.vault.root} at\n\n  ${link}\n\nThe link signs a browser in. ${mode} Ctrl-C stops.`,
      };
    },
  ).finally(watched.close);
  return undefined;
};
