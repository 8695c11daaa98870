import type { Evidence } from '../../change/page-properties.ts';
import { textOf } from '../../markdown/frontmatter.ts';
import { type Rendered, type RenderOptions, renderNote } from '../../markdown/render.ts';
import { playerOf } from '../../markdown/render-links.ts';
import { formatOfName } from '../../sources/formats.ts';
import { folderOf } from '../../vault/names.ts';
import { descriptionOf, tagsOf } from '../../workflows/export/shelf.ts';
import type { ShownPage } from '../../workflows/lookups/show.ts';
import { QUOTE_ANCHOR, type Site } from '../addresses.ts';
import { Html, html, type Part } from '../html.ts';
import { badge, counted, type View } from './layout.ts';
import { pageAside } from './page-aside.ts';

export interface Reading extends Omit<ShownPage, 'frontmatter' | 'uri'> {
  uri?: string;
  evidence?: Evidence;
  /** The passages that links to this page may ask for. */
  quotes: { id: string; text: string }[];
  /** Why a source's text cannot be shown. */
  unread?: string;
  budget?: RenderOptions['budget'];
}

/** Their readers give text in which a `#` or a `*` means only itself. */
const PLAIN_FORMATS = ['text', 'pdf', 'captions', 'email'];

export function pageView(site: Site, page: Reading): View {
  const { path, title, text, quotes, unread } = page;
  const plain = PLAIN_FORMATS.includes(formatOfName(path) ?? '');
  const rendered = renderNote(text, path, site, { title, plain, quotes, budget: page.budget });
  const image = playerOf(path) === 'img' && site.fileHref(path, true);
  const notes =
    rendered.footnotes &&
    html`<section class="evidence" aria-labelledby="evidence">
    <h2 id="evidence">${page.evidence?.sources.length ? 'Evidence' : 'Notes'}</h2>${new Html(rendered.footnotes)}</section>`;
  const body = html`<div class="page" id="view" data-live>
    <article>
      ${heading(site, page)}
      ${notices(page, rendered)}
      <div class="note" dir="auto">${image && html`<p><img src="${image}" alt="${title}"></p>`}${new Html(rendered.html)}</div>
      ${unread && html`<p class="notice">${unread}</p>`}
      ${notes}
      ${quotes.length > 0 && html`<p class="quoted"><span>Quoted from <b>${title}</b></span><button class="button" type="button">Back</button></p>`}
    </article>
    ${pageAside(site, page, rendered.outline)}
  </div>`;
  return { title, body };
}

function heading(site: Site, { path, kind, title, label, properties, evidence }: Reading): Html {
  const folders = folderOf(path).split('/').filter(Boolean);
  const crumbs = folders.map((name, at) => {
    const query = new URLSearchParams({ folder: folders.slice(0, at + 1).join('/') });
    return html`<a href="${site.home}?${String(query)}">${name}</a>`;
  });
  const description = descriptionOf(textOf(properties.description));
  const updated = textOf(properties.updated).slice(0, 10);
  const weight = evidence !== undefined &&
    evidence.sources.length > 0 && [
      badge(`${evidence.confidence} confidence`, `confidence ${evidence.confidence}`),
      html`<a href="#evidence">${counted(evidence.sources.length, 'source')}</a>`,
    ];
  return html`<header>
    <nav class="crumbs" aria-label="Folder">${crumbs}</nav>
    <h1 dir="auto">${title}</h1>
    ${description && html`<p class="lede" dir="auto">${description}</p>`}
    <p class="facts">
      ${badge(label, 'warning')}${badge(kind === 'source' ? 'raw source' : descriptionOf(textOf(properties.type)))}${weight}
      ${updated && html`<span>Updated ${updated}</span>`}
      ${tagsOf(properties).map((tag) => html`<a class="tag" href="${site.tagHref(tag)}">#${tag}</a>`)}
    </p>
  </header>`;
}

/** In an export, the notice of a lost quote shows only when a link asks for that quote. */
function notices({ quotes, kind }: Reading, { lost, simplified }: Rendered): Part {
  const gone = quotes
    .filter(({ id }) => lost.includes(id))
    .map(
      ({ id, text }) => html`<div class="notice warning ${id !== QUOTE_ANCHOR && 'on-demand'}" id="${id}" role="alert">
        <b>The quoted passage is no longer in this ${kind}.</b> It may have been edited since it was cited.
        <q>${text}</q></div>`,
    );
  return [
    gone,
    simplified && html`<p class="notice">This note is long or intricate, so part of it is shown as plain text.</p>`,
  ];
}
