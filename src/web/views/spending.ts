import { groupBy } from '../../group-by.ts';
import { formatDollars } from '../../model/cost.ts';
import { dollarsSpent, type Spending } from '../../model/spending.ts';
import { localDate } from '../../vault/dates.ts';
import { type Html, html } from '../html.ts';
import { counted } from './layout.ts';

const DAYS = 30;
const MONTHS = 12;

/** A bar for each of the last thirty days, and a row for each month. */
export function spendingChart(spending: Spending[]): Html {
  const now = new Date();
  const days = Array.from({ length: DAYS }, (_, at) => {
    const date = localDate(new Date(now.getFullYear(), now.getMonth(), now.getDate() - DAYS + 1 + at));
    return { date, dollars: dollarsSpent(spending, date) };
  });
  const most = Math.max(...days.map(({ dollars }) => dollars));
  const bars = days.map(({ date, dollars }, at) => {
    const height = dollars > 0 ? Math.max(2, Math.round((dollars / most) * 80)) : 1;
    return html`<rect class="${dollars > 0 && 'spent'}" x="${at * 10 + 1}" y="${80 - height}" width="8" height="${height}">
      <title>${date}: ${formatDollars(dollars)}</title></rect>`;
  });
  const months = [...groupBy(spending, ({ date }) => date.slice(0, 7))]
    .sort(([a], [b]) => b.localeCompare(a))
    .slice(0, MONTHS)
    .map(
      ([month, calls]) =>
        html`<tr><th scope="row">${month}</th><td>${counted(calls.length, 'call')}</td><td>${formatDollars(dollarsSpent(calls, ''))}</td></tr>`,
    );
  const unpriced = spending.filter(({ cost_usd }) => cost_usd === null).length;
  return html`<figure class="spending">
    <svg viewBox="0 0 300 80" preserveAspectRatio="none" role="img" aria-label="Dollars spent on each of the last ${DAYS} days">${bars}</svg>
    <figcaption><span>${days[0]?.date}</span><span>at most ${formatDollars(most)} a day</span><span>today</span></figcaption>
    <table>${months}</table>
    ${unpriced > 0 && html`<p class="count">${counted(unpriced, 'call')} had no known price.</p>`}
  </figure>`;
}
