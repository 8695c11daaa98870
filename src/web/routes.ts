import type { ServerResponse } from 'node:http';
import { codeOf, WikiError } from '../errors.ts';
import { failureOf, statusOf } from '../http/failures.ts';
import type { Exchange, Route } from '../http/server.ts';
import { nameOfVault } from '../workflows/export/shelf.ts';
import { proposals, showProposal } from '../workflows/review.ts';
import { servedSite } from './addresses.ts';
import { apiRoutes, ask, sessionFor, type WebOptions } from './api.ts';
import { ASSETS, POLICY } from './assets.ts';
import { browseCatalog, browseHealth, browseHistory, browsePage, type Visit } from './browse.ts';
import { sendFile } from './files.ts';
import { offersIn } from './providers.ts';
import { answerSection, askView } from './views/ask.ts';
import { graphView } from './views/graph.ts';
import { documentOf, failureView, type View } from './views/layout.ts';
import { proposalsView, proposalView } from './views/review.ts';

/** Every route of `wiki serve` but `/mcp`. The last takes any page that the others do not. */
export function webRoutes(options: WebOptions): Route[] {
  const { watched, allowWrites = false } = options;
  const view = (path: Route['path'], show: (visit: Visit) => View | Promise<View>): Route => ({
    path,
    method: 'GET',
    handle: (exchange) => sendView(options, exchange, show),
  });
  return [
    view('/', browseCatalog),
    view(/^\/page\/./, browsePage),
    view(/^\/history\/./, browseHistory),
    view('/graph', ({ catalog }) => graphView(catalog.vault.layout)),
    view('/status', browseHealth),
    view('/ask', ({ catalog }) => askView(offersIn(sessionFor(options, catalog)))),
    view('/review', async ({ catalog, query }) =>
      proposalsView((await proposals(catalog.vault)).proposals, query.get('done')),
    ),
    view(/^\/review\/\w+$/, async ({ catalog, site, rest }) =>
      proposalView(site, catalog.vault.layout, await showProposal(sessionFor(options, catalog), rest), allowWrites),
    ),
    {
      path: '/ask',
      method: 'POST',
      async handle(exchange): Promise<void> {
        const result = await ask(options, exchange);
        const { catalog, version } = await watched.current();
        sendHtml(exchange.response, answerSection(servedSite(catalog, version), result).markup);
      },
    },
    {
      path: /^\/file\/./,
      method: 'GET',
      handle: async (exchange) => sendFile((await watched.current()).catalog, restOf(exchange.url), exchange),
    },
    ...[...ASSETS].map(
      ([name, { type, text }]): Route => ({
        path: `/assets/${name}`,
        method: 'GET',
        handle: ({ response }) => void response.setHeader('Content-Type', type).end(text()),
      }),
    ),
    ...apiRoutes(options),
    view(/^\/(?!api\/|mcp$)/, () => {
      throw new WikiError('not-found', 'There is nothing at this address.', 'Look for the page in the catalog.');
    }),
  ];
}

/** A failure is a page too, which turns into the real one once its cause is mended. */
async function sendView(
  { watched, session }: WebOptions,
  { url, response }: Exchange,
  show: (visit: Visit) => View | Promise<View>,
): Promise<void> {
  let frame = { name: nameOfVault(session.vault), version: '', home: '/', graph: '/graph', assets: '/assets/' };
  try {
    const { catalog, version } = await watched.current();
    const site = servedSite(catalog, version);
    frame = { ...frame, version };
    sendHtml(response, documentOf(site, await show({ catalog, site, query: url.searchParams, rest: restOf(url) })));
  } catch (error) {
    if (codeOf(error) === 'cache-damaged') watched.forget();
    const status = statusOf(error);
    sendHtml(response, documentOf(frame, failureView(failureOf(error), status)), status);
  }
}

function restOf({ pathname }: URL): string {
  try {
    return decodeURIComponent(pathname.replace(/^\/[^/]*\/?/, ''));
  } catch {
    throw new WikiError('bad-request', 'The address is not valid.', 'A % in it must be written %25.');
  }
}

function sendHtml(response: ServerResponse, markup: string, status = 200): void {
  response.writeHead(status, {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': `${POLICY}; frame-ancestors 'none'`,
    // An address may hold a long quote, which must not go along with every request from that page.
    'Referrer-Policy': 'strict-origin',
  });
  response.end(markup);
}
