import { parsePatch } from 'diff';
import { formatDollars } from '../../../model/cost.ts';
import type { Layout } from '../../../vault/layout.ts';
import { noteName } from '../../../vault/names.ts';
import type { ProposalDetail, ProposalSummary } from '../../../workflows/review.ts';
import type { Site } from '../addresses.ts';
import { type Html, type HtmlPart, html } from '../html.ts';
import { badge, linkTo, type View, withCode } from './layout.ts';

const LINE_TAGS: Record<string, string> = { '+': 'ins', '-': 'del' };

function facts({ op, created, model, usage, branch }: ProposalSummary): Html {
  return html`<p class="facts">${badge(op)}<time>${created.slice(0, 10)}</time>${model !== op && html`<span>${model}</span>`}
    ${Boolean(usage?.calls) && html`<span>${formatDollars(usage?.cost_usd ?? null)}</span>`}${branch && html`<code>${branch}</code>`}</p>`;
}

export function proposalsView(waiting: ProposalSummary[], decided: string | null): View {
  const cards = waiting.map(
    (each) => html`<section class="card"><h2><a href="/review/${each.id}">${each.subject}</a></h2>
      ${facts(each)}<p>${each.summary !== each.subject && each.summary} ${withCode(each.reason)}</p></section>`,
  );
  const body = html`<div class="column" id="view" data-live>
    <h1>Review</h1>
    <p class="lede">Changes that wait for a person to approve them.</p>
    ${decided === 'accept' && html`<p class="notice success" role="status">Accepted and committed. <code>wiki undo</code> takes it back.</p>`}
    ${decided === 'reject' && html`<p class="notice" role="status">Rejected. No page was changed.</p>`}
    ${cards.length > 0 ? cards : html`<p class="empty">No proposal is waiting. <code>wiki ingest --review</code> makes one.</p>`}
  </div>`;
  return { title: 'Review', section: 'Review', body };
}

export function proposalView(site: Site, layout: Layout, proposal: ProposalDetail, allowWrites: boolean): View {
  const { subject, summary, reason, diff = '', quotes, losses, stale } = proposal;
  const cited = quotes
    .filter(({ source }) => !layout.isExcluded(source))
    .map(
      ({ source, text }) =>
        html`<li><q>${text}</q> <cite>${linkTo(site.pageHref(source, text), noteName(source))}</cite></li>`,
    );
  const body = html`<div class="review">
    <header>
      <nav class="crumbs" aria-label="Section"><a href="/review">Review</a></nav>
      <h1>${subject}</h1>${summary !== subject && html`<p class="lede">${summary}</p>`}${facts(proposal)}
    </header>
    <div id="view" data-live>
      ${stale && html`<p class="notice danger"><b>It no longer fits the vault.</b> ${withCode(stale)}</p>`}
      ${losses.map((loss) => html`<p class="notice warning">${withCode(loss)}</p>`)}
      ${fileDiffs(layout, diff)}
    </div>
    <aside aria-label="Decision and quotes">
      <section><h2>Decision</h2><p>${withCode(reason)}</p>${decision(proposal, allowWrites)}</section>
      <section><h2>Quotes</h2>${cited.length > 0 ? html`<ul class="quotes">${cited}</ul>` : html`<p>It adds none.</p>`}</section>
    </aside>
  </div>`;
  return { title: `Review: ${subject}`, section: 'Review', body };
}

function decision({ id, stale }: ProposalDetail, allowWrites: boolean): Html {
  if (!allowWrites)
    return html`<p class="notice">This server only reads. Start it with <code>--allow-writes</code> to decide here,
      or run <code>wiki review accept ${id}</code>.</p>`;
  return html`<form class="decision" method="post" action="/api/review/${id}">
    <textarea name="why" rows="2" aria-label="Reason for rejecting" placeholder="If you reject it, tell the model why"></textarea>
    <p class="actions"><button class="button primary" value="accept" ${stale && 'disabled'}>Accept</button>
      <button class="button" value="reject">Reject</button></p>
    <div role="alert"></div>
  </form>`;
}

/** Without the index, which code writes, and which may still list a page that has been excluded. */
function fileDiffs(layout: Layout, diff: string): HtmlPart {
  // A file whose contents are not shown has a line that is no part of a patch.
  return parsePatch(diff.replace(/^\(contents not shown\)$/gm, '@@ -0,0 +0,0 @@')).map(
    ({ oldFileName, newFileName, hunks }) => {
      const [before, after] = [oldFileName, newFileName].map((name) => /^[ab]\/(.*)/s.exec(name ?? '')?.[1]);
      const path = after ?? before;
      if (path === undefined || path === layout.index || layout.isExcluded(path)) return false;
      const lines = hunks.map(
        ({ lines }) => html`<div class="hunk">${lines.filter((line) => line[0] !== '\\').map(diffLine)}</div>`,
      );
      return html`<details class="diff" open>
      <summary><b>${path}</b>${badge(before ? (after ? 'changed' : 'removed') : 'new', before ? '' : 'success')}</summary>
      ${hunks.some((hunk) => hunk.lines.length > 0) ? lines : html`<p class="count">Its contents are not shown.</p>`}</details>`;
    },
  );
}

function diffLine(line: string): Html {
  const tag = LINE_TAGS[line.charAt(0)] ?? 'span';
  return html`<${tag}>${line.slice(1)}</${tag}>`;
}
