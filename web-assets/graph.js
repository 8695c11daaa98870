// The graph view: which pages are shown, their layout by d3-force, and the list beside the canvas.
{
  const MOST_NODES = 12_000;
  const MOST_LISTED = 100;
  const { make, fold } = wiki;
  const pick = (selector) => document.querySelector(`.graph ${selector}`);
  const [box, list, depth, status] = ['#find', '.nodes', '[name=depth]', '.count'].map(pick);
  const centre = new URLSearchParams(location.search).get('page');
  const colours = new Map();
  let whole = { nodes: [], links: [] };
  let shown = [];
  let loaded;
  let timer;

  const colourOf = (group) => {
    if (!colours.has(group)) colours.set(group, getComputedStyle(pick(`.legend .dot.${group}`)).backgroundColor);
    return colours.get(group);
  };
  const canvas = wiki.graphCanvas(pick('canvas'), { colourOf, onOpen: ({ href }) => location.assign(href) });

  /** A node that was there before keeps its place. */
  const unpack = (data) => {
    const before = new Map(whole.nodes.map((node) => [node.path, node]));
    const nodes = data.nodes.map(([path, title, group, href]) => {
      const { x, y } = before.get(path) ?? {};
      return { path, title, group, href, x, y, key: fold(title), near: [] };
    });
    for (const [from, to] of data.links) {
      nodes[from].near.push(nodes[to]);
      nodes[to].near.push(nodes[from]);
    }
    for (const node of nodes) node.size = Math.min(14, 3 + Math.sqrt(node.near.length));
    return { nodes, links: data.links.map(([from, to]) => ({ source: nodes[from], target: nodes[to] })) };
  };

  const chosen = () => {
    const groups = new Set([...document.querySelectorAll('.legend :checked')].map(({ value }) => value));
    const isOn = ({ group }) => groups.has(group);
    if (centre === null) return whole.nodes.filter(isOn);
    let reached = whole.nodes.filter(({ path }) => path === centre);
    for (let step = 0; step < Number(depth.value); step++)
      reached = [...new Set([...reached, ...reached.flatMap(({ near }) => near.filter(isOn))])];
    return reached;
  };

  /** The steps run between frames and wait while the reader drags, so that a large graph can be used as it settles. */
  const layOut = (nodes, links) => {
    const isLarge = nodes.length > 1000;
    const isNew = nodes.some(({ x }) => x === undefined) || !isLarge;
    // No link holds a lone page, which would drift far out and make the rest small.
    const pull = (usual) => (node) => (node.near.length === 0 ? usual * 2.5 : usual);
    const simulation = d3
      .forceSimulation(nodes)
      .stop()
      .alpha(isNew ? 1 : 0.2)
      .alphaMin(isLarge ? 0.02 : 0.002)
      .alphaDecay(isLarge ? 0.06 : 0.025)
      .force('link', d3.forceLink(links).distance(isLarge ? 30 : 90))
      .force(
        'charge',
        d3
          .forceManyBody()
          .strength(isLarge ? -50 : -420)
          .theta(isLarge ? 1.5 : 0.9),
      )
      .force('x', d3.forceX().strength(pull(0.05)))
      .force('y', d3.forceY().strength(pull(0.08)));
    const advance = () => {
      const until = performance.now() + (isLarge ? 150 : 300);
      const isMoving = () => simulation.alpha() > simulation.alphaMin();
      while (!canvas.isHeld() && isMoving() && performance.now() < until) simulation.tick();
      canvas.redraw();
      pick('canvas').ariaBusy = String(isMoving());
      if (isMoving()) timer = setTimeout(advance, 30);
    };
    clearTimeout(timer);
    advance();
  };

  const fillList = () => {
    const words = fold(box.value.trim());
    const matches = shown.filter(({ key }) => key.includes(words));
    canvas.single(words ? matches : undefined);
    const items = matches.slice(0, MOST_LISTED).map((node) => {
      const [onfocus, onblur] = [() => canvas.point(node, true), () => canvas.point(undefined)];
      const events = { onfocus, onblur, onmouseenter: onfocus, onmouseleave: onblur };
      const dot = make('span', { className: `dot ${node.group}` });
      return make('li', {}, make('a', { href: node.href, ...events }, dot, node.title));
    });
    const note = matches.length > MOST_LISTED ? 'Type to find the others.' : matches.length === 0 && 'No page matches.';
    list.replaceChildren(...items, ...(note ? [make('li', { className: 'count' }, note)] : []));
  };

  const update = () => {
    const all = chosen();
    const isCentre = ({ path }) => Number(path === centre);
    shown = all.toSorted((a, b) => isCentre(b) - isCentre(a) || b.near.length - a.near.length).slice(0, MOST_NODES);
    const kept = new Set(shown);
    const links = whole.links.filter(({ source, target }) => kept.has(source) && kept.has(target));
    const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
    const cut = all.length > shown.length ? `, the most linked of ${all.length.toLocaleString('en')}` : '';
    status.textContent = `${counted(shown.length, 'page')}${cut} · ${counted(links.length, 'link')}`;
    if (centre !== null) pick('h1').textContent = shown[0] ? `Around ${shown[0].title}` : 'There is no such page';
    canvas.show({ nodes: shown, links });
    // In the order of their paths, so that the pages of a folder start out together.
    layOut(
      all.filter((node) => kept.has(node)),
      links,
    );
    fillList();
  };

  const load = async () => {
    try {
      const data = await (wiki.isServed ? wiki.fetchJson('/api/graph') : wiki.load('graph'));
      if (JSON.stringify(data) === loaded) return;
      [loaded, whole] = [JSON.stringify(data), unpack(data)];
      for (const input of document.querySelectorAll('.legend input'))
        input.parentElement.hidden = !whole.nodes.some(({ group }) => group === input.value);
      update();
    } catch (error) {
      status.textContent = error.message;
    }
  };

  const recolour = () => {
    colours.clear();
    canvas.redraw();
  };

  pick('.actions').hidden = centre === null;
  for (const control of [depth, pick('.legend')]) control.addEventListener('change', update);
  pick('.zoom').addEventListener('click', ({ target }) => canvas.press(target.dataset.key));
  box.addEventListener('input', fillList);
  wiki.steer(box, '.nodes a');
  document.addEventListener('wiki:updated', load);
  document.addEventListener('wiki:theme', recolour);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', recolour);
  load();
}
