import type { Sentence } from '../../../markdown/sentence-diff.ts';
import { plural } from '../../../text/plural.ts';
import type { RunDetail } from '../../../workflows/history.ts';
import type { Site } from '../addresses.ts';
import { type Html, html } from '../html.ts';
import { badge, linkTo, type View } from './layout.ts';

export interface PageHistory {
  path: string;
  title: string;
  /** The latest runs that changed the page. */
  runs: (RunDetail & { undone: boolean })[];
  earlier: number;
}

export function historyView(site: Site, { path, title, runs, earlier }: PageHistory): View {
  const body = html`<div class="column" id="view" data-live>
    <nav class="crumbs" aria-label="Page">${linkTo(site.pageHref(path), title)}</nav>
    <h1>History</h1>
    <p class="lede">What each run did to this page, sentence by sentence. Edits made by hand are in git.</p>
    ${runs.length === 0 && html`<p class="empty">No run has changed this page.</p>`}
    ${runs.map((run) => runSection(run, path))}
    ${earlier > 0 && html`<p class="count"><code>wiki history</code> has ${plural(earlier, 'earlier run')}.</p>`}
  </div>`;
  return { title: `History of ${title}`, body };
}

function runSection(
  { op, subject, summary, date, model, commit, undone, pages }: PageHistory['runs'][0],
  path: string,
): Html {
  const { added = [], reworded = [], removed = [] } = pages.find((page) => page.path === path) ?? {};
  const quoted = ({ quotes }: Sentence): Html[] => quotes.map((quote) => html`<q>${quote}</q>`);
  const lines = [
    ...added.map((each) => html`<li><ins>${each.text}</ins>${quoted(each)}</li>`),
    ...reworded.map((each) => html`<li><del>${each.was}</del><ins>${each.text}</ins>${quoted(each)}</li>`),
    ...removed.map((each) => html`<li><del>${each.text}</del></li>`),
  ];
  return html`<section class="card"><h2>${op}: ${subject}</h2>
    <p class="facts">${undone && badge('undone', 'warning')}<time>${date.slice(0, 10)}</time><span>${model}</span>
      <code>${commit.slice(0, 7)}</code></p>
    ${summary && html`<p>${summary}</p>`}
    ${lines.length > 0 ? html`<ul class="sentences">${lines}</ul>` : html`<p class="count">No sentence changed.</p>`}
  </section>`;
}
