import { GROUPS } from '../../../catalog/listing.ts';
import type { Layout } from '../../../vault/layout.ts';
import { html } from '../html.ts';
import type { View } from './layout.ts';

/** The frame that web-assets/graph.js fills. `?page=PATH` makes it one page's neighbourhood. */
export function graphView({ para }: Layout): View {
  const names = { ...para, other: 'Other', source: 'Sources' };
  const legend = GROUPS.map(
    (group) => html`<label><input type="checkbox" name="group" value="${group}" checked>
      <span class="dot ${group}"></span>${names[group]}</label>`,
  );
  const body = html`<div class="graph">
    <div class="stage">
      <canvas tabindex="0" role="img" aria-label="The pages and their links. Arrow keys pan, plus and minus zoom, and 0 fits. The list has the same pages."></canvas>
      <div class="zoom">
        <button class="button" type="button" data-key="+" aria-label="Zoom in">+</button>
        <button class="button" type="button" data-key="-" aria-label="Zoom out">−</button>
        <button class="button" type="button" data-key="0">Fit</button>
      </div>
    </div>
    <aside aria-label="Pages in the graph">
      <h1>Graph</h1>
      <p class="count" role="status">Loading…</p>
      <p class="actions" hidden>
        <select name="depth" aria-label="How far to go"><option value="1">1 step</option><option value="2">2 steps</option>
          <option value="3">3 steps</option></select>
        <a class="button" href="?">Whole vault</a>
      </p>
      <fieldset class="legend" aria-label="Folders to show">${legend}</fieldset>
      <input type="search" id="find" placeholder="Find a page" aria-label="Find a page" autocomplete="off">
      <ul class="nodes"></ul>
    </aside>
  </div>`;
  return { title: 'Graph', section: 'Graph', body };
}
