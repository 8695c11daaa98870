import { descriptionOf, tagsOf } from '../../../catalog/listing.ts';
import type { Evidence } from '../../../change/page-properties.ts';
import { urlPath } from '../../../export/publication.ts';
import { textOf, textsOf } from '../../../markdown/frontmatter/values.ts';
import { formatOfName } from '../../../sources/formats.ts';
import { clip } from '../../../text/plain.ts';
import { plural } from '../../../text/plural.ts';
import { folderOf, playerOf } from '../../../vault/names.ts';
import type { ShownPage } from '../../../workflows/show.ts';
import { QUOTE_ANCHOR, type Site } from '../addresses.ts';
import { Html, type HtmlPart, html } from '../html.ts';
import { type Rendered, type RenderOptions, renderNote } from '../render/render.ts';
import { badge, linkTo, type View } from './layout.ts';

export interface PageReading extends Omit<ShownPage, 'frontmatter' | 'uri'> {
  uri?: string;
  evidence?: Evidence;
  /** The passages that links to this page may ask for. */
  quotes: { id: string; text: string }[];
  /** Why a source's text cannot be shown. */
  unread?: string;
  budget?: RenderOptions['budget'];
}

export function noteView(site: Site, page: PageReading): View {
  const { path, title, text, quotes, unread } = page;
  const plain = formatOfName(path)?.plain;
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

function heading(site: Site, { path, kind, title, label, properties, evidence }: PageReading): Html {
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
      html`<a href="#evidence">${plural(evidence.sources.length, 'source')}</a>`,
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
function notices({ quotes, kind }: PageReading, { lost, simplified }: Rendered): HtmlPart {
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

const MOST_HEADINGS = 40;
const FIRST_BACKLINKS = 12;
const MOST_VALUES = 30;
/** Those that the page shows elsewhere, and those that only wiki reads. */
const NOT_LISTED = /^(title|description|tags|type|para|updated|changelog|hash)$/;
const OF_EVIDENCE = /^(sources|evidence|confidence)$/;

function pageAside(site: Site, page: PageReading, outline: Rendered['outline']): Html {
  const { path, kind, uri } = page;
  const original = kind === 'source' && site.fileHref(path, false);
  const actions = [
    uri && html`<a class="button" href="${uri}">Open in Obsidian</a>`,
    html`<a class="button" href="${site.graph}?${String(new URLSearchParams({ page: path }))}">Graph</a>`,
    original && html`<a class="button" href="${original}">Original file</a>`,
  ];
  return html`<aside aria-label="About this page">
    <p class="actions">${actions}</p>
    ${contents(outline)}${backlinks(site, page)}${properties(site, page)}${history(site, page)}
  </aside>`;
}

function contents(outline: Rendered['outline']): HtmlPart {
  const headings = outline.filter(({ depth, text }, at) => text && depth <= 3 && (depth > 1 || at > 0));
  const items = headings
    .slice(0, MOST_HEADINGS)
    .map(({ id, depth, text }) => html`<li class="depth-${depth}"><a href="#${id}">${clip(text, 80)}</a></li>`);
  return headings.length > 2 && html`<section class="contents"><h2>On this page</h2><ul>${items}</ul></section>`;
}

function backlinks(site: Site, { backlinks, backlink_count }: PageReading): Html {
  const items = backlinks.flatMap(({ path, title }) => {
    const href = site.pageHref(path);
    return href ? html`<li>${linkTo(href, title)}</li>` : [];
  });
  const [first, rest] = [items.slice(0, FIRST_BACKLINKS), items.slice(FIRST_BACKLINKS)];
  const unlisted = backlink_count - backlinks.length;
  return html`<section class="backlinks"><h2>Backlinks</h2>
    ${items.length > 0 ? html`<ul>${first}</ul>` : html`<p>No page links here.</p>`}
    ${
      rest.length > 0 &&
      html`<details><summary>${rest.length + unlisted} more</summary><ul>${rest}</ul>
      ${unlisted > 0 && html`<p>The graph has the other ${unlisted}.</p>`}</details>`
    }
  </section>`;
}

function properties(site: Site, { path, properties, evidence }: PageReading): HtmlPart {
  const shown = (text: string): HtmlPart =>
    /\[\[|^https?:\/\/\S+$/.test(text) ? new Html(renderNote(text, path, site).html) : html`<p>${text}</p>`;
  const rows = Object.entries(properties)
    .filter(([key]) => !NOT_LISTED.test(key) && !(evidence?.sources.length && OF_EVIDENCE.test(key)))
    .map(([key, value]) => ({ key, values: wordsOf(value).slice(0, MOST_VALUES) }))
    .filter(({ values }) => values.length > 0)
    .slice(0, MOST_VALUES)
    .map(({ key, values }) => html`<dt>${key}</dt><dd>${values.map((text) => shown(clip(text, 500)))}</dd>`);
  return rows.length > 0 && html`<section><h2>Properties</h2><dl>${rows}</dl></section>`;
}

function wordsOf(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(wordsOf);
  if (!(value instanceof Object)) return textsOf(value);
  return Object.entries(value).map(([key, inner]) => `${key}: ${wordsOf(inner).join(', ')}`);
}

function history(site: Site, { path, kind, properties }: PageReading): HtmlPart {
  const items = textsOf(properties.changelog)
    .toReversed()
    .map((line) => {
      const [, date, words] = /^(\d{4}-\d\d-\d\d): (.*)$/s.exec(line) ?? [];
      return html`<li>${date && html`<time>${date}</time>`} ${words ?? line}</li>`;
    });
  const all =
    site.version !== undefined &&
    kind === 'page' &&
    html`<a href="/history/${urlPath(path)}">What each run changed</a>`;
  return (items.length > 0 || all) && html`<section class="history"><h2>History</h2><ul>${items}</ul>${all}</section>`;
}
