// What needs `wiki serve`: following the vault, asking, and deciding on a proposal.
{
  const POLL_MS = 1000;
  const { make } = wiki;

  const request = async (url, options) => {
    const response = await fetch(url, options).catch(() => {
      throw new Error('The server does not answer. Start `wiki serve` again, and open the link that it prints.');
    });
    if (response.ok || response.headers.get('Content-Type')?.startsWith('text/html')) return response;
    const { error } = await response.json();
    throw new Error(`${error.message} ${error.hint}`);
  };
  const post = (url, body) =>
    request(url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) });
  const parsed = async (response) => new DOMParser().parseFromString(await response.text(), 'text/html');

  wiki.fetchJson = async (url) => (await request(url)).json();
  wiki.fetchPage = async (url) => {
    const page = await parsed(await request(url));
    if (!page.documentElement.dataset.version) throw new Error(page.querySelector('main').textContent);
    return page;
  };
  wiki.complaint = ({ message }) => {
    const parts = message.split('`').map((part, at) => (at % 2 === 1 ? make('code', {}, part) : part));
    return make('p', { className: 'notice danger', role: 'alert' }, ...parts);
  };

  /** Replaces a part of the page, and keeps what the reader unfolded and had the focus on. */
  const swap = (old, fresh) => {
    const folds = new Map(
      [...old.querySelectorAll('details')].map((each) => [each.firstElementChild?.textContent, each.open]),
    );
    for (const each of fresh.querySelectorAll('details'))
      each.open = folds.get(each.firstElementChild?.textContent) ?? each.open;
    if (old.isEqualNode(fresh)) return;
    const focused = old.contains(document.activeElement) && document.activeElement.getAttribute('href');
    old.className = fresh.className;
    old.replaceChildren(...fresh.childNodes);
    [...old.querySelectorAll('a')]
      .find((link) => link.getAttribute('href') === focused)
      ?.focus({ preventScroll: true });
  };

  const refresh = async () => {
    const address = location.href;
    const parts = [...document.querySelectorAll('[data-live]')];
    const page = parts.length > 0 && (await wiki.fetchPage(address));
    if (page && address === location.href) {
      document.title = page.title;
      for (const part of parts) {
        const fresh = page.getElementById(part.id);
        if (fresh) swap(part, fresh);
      }
    }
    document.dispatchEvent(new Event('wiki:updated'));
  };

  // Asking now and then, since a browser allows only six open streams to one server, and so only six tabs.
  const follow = async (seen) => {
    let version = seen;
    try {
      if (!document.hidden) version = (await wiki.fetchJson('/api/version')).version;
      if (version !== seen) await refresh();
    } catch {
      version = seen;
    }
    setTimeout(follow, POLL_MS, version);
  };

  /** Runs a form's work once at a time, and shows a failure in `place`. */
  const onSubmit = (form, place, work) =>
    form.addEventListener('submit', async (event) => {
      event.preventDefault();
      if (form.ariaBusy === 'true') return;
      form.ariaBusy = 'true';
      await work(Object.fromEntries(new FormData(form)), event.submitter).catch((error) =>
        place.replaceChildren(wiki.complaint(error)),
      );
      form.ariaBusy = 'false';
    });

  const setUpAsk = (form) => {
    const answer = document.getElementById('answer');
    onSubmit(form, answer, async (fields) => {
      answer.replaceChildren(make('p', { className: 'working' }, 'Reading the vault…'));
      answer.replaceChildren(...(await parsed(await post('/ask', fields))).body.childNodes);
    });
    form.elements.question.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      form.requestSubmit();
    });
  };

  const setUpDecision = (form) =>
    onSubmit(form, form.querySelector('[role=alert]'), async ({ why }, { value: action }) => {
      await post(form.action, { action, why });
      location.assign(`/review?done=${action}`);
    });

  document.addEventListener('DOMContentLoaded', () => {
    if (!wiki.isServed) return;
    document.querySelectorAll('form.ask').forEach(setUpAsk);
    document.querySelectorAll('form.decision').forEach(setUpDecision);
    setTimeout(follow, POLL_MS, document.documentElement.dataset.version);
  });
}
