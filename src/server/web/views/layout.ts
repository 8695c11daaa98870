import type { FailureReply } from '../../http/exchange.ts';
import type { Site } from '../addresses.ts';
import { POLICY } from '../assets.ts';
import { Html, type HtmlPart, html } from '../html.ts';

export interface View {
  title: string;
  /** The entry of the menu that it is under. */
  section?: 'Catalog' | 'Ask' | 'Graph' | 'Health' | 'Review';
  body: Html;
}

const THEME_ICON = html`<svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true"><circle cx="8" cy="8" r="6.25"
  fill="none" stroke="currentColor" stroke-width="1.5"/><path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor"/></svg>`;

/** A whole document. An export has no server to send its policy, so that is in the head too. */
export function documentOf(site: Pick<Site, 'name' | 'version' | 'home' | 'graph' | 'assets'>, view: View): string {
  const { name, version, home, graph, assets } = site;
  const isServed = version !== undefined;
  const menu = isServed
    ? { Catalog: home, Ask: '/ask', Graph: graph, Health: '/status', Review: '/review' }
    : { Catalog: home, Graph: graph };
  const entries = Object.entries(menu).map(
    ([label, href]) => html`<a href="${href}" ${label === view.section && html`aria-current="page"`}>${label}</a>`,
  );
  return html`<!doctype html>
    <html lang="en" data-assets="${assets}" ${isServed && html`data-version="${version}"`}>
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${new Html(POLICY)}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${view.title} · ${name}</title>
    <link rel="icon" href="${assets}icon.svg">
    <link rel="stylesheet" href="${assets}wiki.css">
    <script src="${assets}wiki.js"></script>
    ${view.section === 'Graph' && html`<script src="${assets}graph.js" defer></script>`}
    </head>
    <body>
    <a class="skip" href="#main">Skip to the content</a>
    <header class="top">
      <a class="brand" href="${home}"><img src="${assets}icon.svg" alt="" width="22" height="22"><span>${name}</span></a>
      <nav aria-label="Sections">${entries}</nav>
      <a class="to-search" href="${home}#q">Search <kbd>/</kbd></a>
      <button class="theme" type="button" aria-label="Switch between light and dark">${THEME_ICON}</button>
    </header>
    <main id="main" tabindex="-1">${view.body}</main>
    </body>
    </html>`.markup;
}

export function badge(text: HtmlPart, tone = ''): HtmlPart {
  return Boolean(text) && html`<span class="badge ${tone}">${text}</span>`;
}

/** Only the words, if there is nowhere to go. */
export function linkTo(href: string | undefined, label: HtmlPart): Html {
  return href ? html`<a href="${href}">${label}</a>` : html`<span>${label}</span>`;
}

/** Messages put commands between backticks. */
export function withCode(message: string): HtmlPart {
  return message.split('`').map((piece, index) => (index % 2 === 1 ? html`<code>${piece}</code>` : piece));
}

export function failureView({ error }: FailureReply, status: number): View {
  const title = status === 404 ? 'Not found' : 'That did not work';
  const body = html`<div class="column" id="view" data-live><h1>${title}</h1>
    <p class="lede">${withCode(error.message)}</p><p>${withCode(error.hint)}</p>
    <p><a href="/">Back to the catalog</a></p></div>`;
  return { title, body };
}
