import { formatDollars } from '../../../model/cost.ts';
import { plural } from '../../../text/plural.ts';
import { noteName } from '../../../vault/names.ts';
import type { EvidenceItem } from '../../../workflows/query/evidence.ts';
import type { QueryResult } from '../../../workflows/query/query.ts';
import type { Site } from '../addresses.ts';
import { Html, html } from '../html.ts';
import type { Offer } from '../providers.ts';
import { renderNote } from '../render/render.ts';
import { badge, linkTo, type View, withCode } from './layout.ts';

const STATUSES = { answered: 'Quotes checked', extracts: 'Best passages', unknown: 'Unknown' };

export function askView(offers: Offer[]): View {
  const body = html`<div class="column">
    <h1>Ask</h1>
    <p class="lede">An answer rests on quotes, and each is found in the vault before you see it.</p>
    <form class="ask" method="post" action="/ask">
      <textarea name="question" rows="2" required maxlength="4000" aria-label="Question" placeholder="What do you want to know?" autofocus></textarea>
      <div>
        <select name="provider" aria-label="Provider">${offers.map(({ name, label }) => html`<option value="${name}">${label}</option>`)}</select>
        <button class="button primary">Ask</button>
      </div>
    </form>
    <div id="answer" aria-live="polite"></div>
  </div>`;
  return { title: 'Ask', section: 'Ask', body };
}

export function answerSection(site: Site, result: QueryResult): Html {
  const { status, question, evidence, conflicts, limitations, next_step, usage, model } = result;
  const markerHref = (id: string): string | undefined => (evidence[Number(id) - 1] ? `#evidence-${id}` : undefined);
  // An answer shows only what was checked, so it embeds nothing.
  const around = { ...site, noteBody: () => undefined };
  const answer = renderNote(result.answer, '', around, { markerHref });
  const disputes = conflicts.map(
    ({ path, text }) => html`<div class="callout warning">
      <div class="callout-title">Open conflict in ${linkTo(site.pageHref(path), noteName(path))}</div><p>${text}</p></div>`,
  );
  return html`<section class="answer">
    <h2 dir="auto">${question}</h2>
    <p class="facts">${badge(STATUSES[status], status === 'answered' ? 'success' : '')}<span>${model}</span>
      ${usage.calls > 0 && html`<span>${plural(usage.calls, 'call')}</span><span>${formatDollars(usage.cost_usd)}</span>`}</p>
    <div class="note" dir="auto">${new Html(answer.html)}${disputes}</div>
    ${evidence.length > 0 && html`<h3>Evidence</h3>${evidence.map((item, at) => evidenceItem(site, item, at + 1))}`}
    ${limitations && html`<p class="caveat"><b>Limits</b> ${withCode(limitations)}</p>`}
    ${next_step && html`<p class="caveat"><b>Next</b> ${withCode(next_step)}</p>`}
  </section>`;
}

function evidenceItem(site: Site, item: EvidenceItem, number: number): Html {
  const { path, title, quote, confidence, label, place, date, sources } = item;
  const weight = confidence
    ? badge(`${confidence} confidence`, `confidence ${confidence}`)
    : badge(item.evidence === 0 ? 'cites no source' : 'raw source');
  const behind = sources.flatMap((source) => {
    const href = site.pageHref(source.path);
    return href
      ? html`<span>from ${linkTo(href, noteName(source.path))}${source.date && `, ${source.date}`}</span>`
      : [];
  });
  return html`<details class="support" id="evidence-${number}">
    <summary><span class="number">${number}</span><b>${title}</b>${badge(label, 'warning')}${weight}</summary>
    <q>${quote}</q>
    <p class="facts">${linkTo(site.pageHref(path, quote), 'See it in place')}
      ${[place, date].map((fact) => fact && html`<span>${fact}</span>`)}${behind}</p>
  </details>`;
}
