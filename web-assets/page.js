// What every page has: the theme, the keys, and citations. It runs before the body is drawn, so the theme does not flash.
{
  const root = document.documentElement;

  window.wiki = {
    isServed: 'version' in root.dataset,

    /** Makes an element. Strings among its children are text, never markup. */
    make(tag, properties, ...children) {
      const element = Object.assign(document.createElement(tag), properties);
      element.append(...children.filter(Boolean));
      return element;
    },

    /** The data of an exported site. */
    load: (name) =>
      new Promise((resolve, reject) => {
        const src = `${root.dataset.assets}${name}-data.js`;
        const onerror = () => reject(new Error(`${src} could not be loaded.`));
        document.head.append(wiki.make('script', { src, onerror, onload: () => resolve(wiki[`${name}Data`]) }));
      }),

    fold: (text) => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase(),
  };

  const storedTheme = (theme) => {
    try {
      return theme ? localStorage.setItem('wiki-theme', theme) : localStorage.getItem('wiki-theme');
    } catch {
      // Storage is switched off, so the choice lasts for this page only.
    }
  };
  root.dataset.theme = storedTheme() ?? '';

  const switchTheme = () => {
    const isDark = root.dataset.theme
      ? root.dataset.theme === 'dark'
      : matchMedia('(prefers-color-scheme: dark)').matches;
    root.dataset.theme = isDark ? 'light' : 'dark';
    storedTheme(root.dataset.theme);
    document.dispatchEvent(new Event('wiki:theme'));
  };

  const anchor = () => new URLSearchParams(`id=${location.hash.slice(1)}`).get('id');

  const lightQuote = () => {
    for (const mark of document.querySelectorAll('mark[data-quotes]'))
      mark.classList.toggle('lit', mark.dataset.quotes.split(' ').includes(anchor()));
  };

  /** Unfolds what the address points at, and brings a quote to the middle of the window. */
  const reveal = () => {
    lightQuote();
    const target = document.getElementById(anchor());
    for (let fold = target?.closest('details'); fold; fold = fold.parentElement.closest('details')) fold.open = true;
    if (target?.matches('input')) target.focus();
    document.querySelector('mark.lit')?.scrollIntoView({ block: 'center' });
  };

  /** Shows a footnote beside its marker. */
  const preview = ({ target }) => {
    document.querySelector('.preview')?.remove();
    const note = document.getElementById(target.dataset?.note)?.lastElementChild;
    if (!note) return;
    const box = wiki.make('div', { className: 'preview', role: 'tooltip' }, note.cloneNode(true));
    document.body.append(box);
    const { left, top, bottom } = target.getBoundingClientRect();
    const below = bottom + box.offsetHeight + 16 < innerHeight;
    box.style.left = `${Math.max(8, Math.min(left - 40, root.clientWidth - box.offsetWidth - 8))}px`;
    box.style.top = `${scrollY + (below ? bottom + 8 : top - box.offsetHeight - 8)}px`;
  };

  const onKey = (event) => {
    if (event.key === 'Escape') document.querySelector('.preview')?.remove();
    const isTyping = event.target.matches('input[type=search], textarea, select');
    if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const box = document.querySelector('input[type=search], .ask textarea');
    if (box) box.focus();
    else document.querySelector('.to-search').click();
  };

  /** Lets the arrow keys go from a search box down a list of links. */
  wiki.steer = (box, selector) =>
    document.addEventListener('keydown', (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      const stops = step ? [box, ...document.querySelectorAll(selector)] : [];
      if (!stops.includes(event.target)) return;
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    });

  document.addEventListener('DOMContentLoaded', () => {
    document.querySelector('.theme').addEventListener('click', switchTheme);
    reveal();
  });
  // The browser's own jump to the anchor may come after the first try.
  addEventListener('load', reveal);
  addEventListener('hashchange', reveal);
  document.addEventListener('click', ({ target }) => target.hash === location.hash && target.hash && reveal());
  document.addEventListener('click', ({ target }) => target.matches('.quoted button') && history.back());
  document.addEventListener('wiki:updated', lightQuote);
  document.addEventListener('mouseover', preview);
  document.addEventListener('focusin', preview);
  document.addEventListener('keydown', onKey);
}
