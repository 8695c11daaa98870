import { textsOf } from '../../markdown/frontmatter.ts';
import { type Rendered, renderNote } from '../../markdown/render.ts';
import { clip } from '../../markdown/summary.ts';
import { urlPath } from '../../workflows/export/publication.ts';
import type { Site } from '../addresses.ts';
import { Html, html, type Part } from '../html.ts';
import { linkTo } from './layout.ts';
import type { Reading } from './page.ts';

const MOST_HEADINGS = 40;
const FIRST_BACKLINKS = 12;
const MOST_VALUES = 30;
/** Those that the page shows elsewhere, and those that only wiki reads. */
const NOT_LISTED = /^(title|description|tags|type|para|updated|changelog|hash)$/;
const OF_EVIDENCE = /^(sources|evidence|confidence)$/;

export function pageAside(site: Site, page: Reading, outline: Rendered['outline']): Html {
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

function contents(outline: Rendered['outline']): Part {
  const headings = outline.filter(({ depth, text }, at) => text && depth <= 3 && (depth > 1 || at > 0));
  const items = headings
    .slice(0, MOST_HEADINGS)
    .map(({ id, depth, text }) => html`<li class="depth-${depth}"><a href="#${id}">${clip(text, 80)}</a></li>`);
  return headings.length > 2 && html`<section class="contents"><h2>On this page</h2><ul>${items}</ul></section>`;
}

function backlinks(site: Site, { backlinks, backlink_count }: Reading): Html {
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

function properties(site: Site, { path, properties, evidence }: Reading): Part {
  const shown = (text: string): Part =>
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

function history(site: Site, { path, kind, properties }: Reading): Part {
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
