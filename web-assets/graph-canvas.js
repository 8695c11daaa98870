// Draws nodes and links on a canvas, and handles pan, zoom and pointing. It knows nothing of the vault.
wiki.graphCanvas = (canvas, { onOpen, colourOf }) => {
  const MOST_LABELS = 60;
  const context = canvas.getContext('2d');
  const view = { x: 0, y: 0, k: 1, follows: true };
  const pointers = new Map();
  let scene = { nodes: [], links: [] };
  let active;
  let found;
  let dragged;
  let frame;

  const place = (node) => [node.x * view.k + view.x, node.y * view.k + view.y];
  const radius = (node) => Math.max(1.1, node.size * Math.min(view.k, 1.3) ** 0.8);

  const fit = (nodes = scene.nodes) => {
    if (nodes.length === 0) return;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const range = (axis) =>
      nodes.reduce(
        ([low, high], node) => [Math.min(low, node[axis]), Math.max(high, node[axis])],
        [Infinity, -Infinity],
      );
    const [[left, right], [top, bottom]] = [range('x'), range('y')];
    view.k = Math.min(2.2, (width * 0.78) / (right - left + 1), (height * 0.84) / (bottom - top + 1));
    view.x = width / 2 - (view.k * (left + right)) / 2;
    view.y = height / 2 - (view.k * (top + bottom)) / 2;
  };

  const isSeen = ([x, y]) => x > -20 && y > -20 && x < canvas.clientWidth + 20 && y < canvas.clientHeight + 20;

  const drawLinks = (links, colour, alpha) => {
    Object.assign(context, { strokeStyle: colour, globalAlpha: alpha, lineWidth: 1 / devicePixelRatio ** 0.5 });
    // One long path is slow to rasterise, and so is a path for each line.
    for (let from = 0; from < links.length; from += 64) {
      context.beginPath();
      for (const { source, target } of links.slice(from, from + 64)) {
        context.moveTo(...place(source));
        context.lineTo(...place(target));
      }
      context.stroke();
    }
  };

  const drawNodes = (nodes, alpha) => {
    context.globalAlpha = alpha;
    for (const node of nodes) {
      context.fillStyle = colourOf(node.group);
      context.beginPath();
      context.arc(...place(node), radius(node), 0, 2 * Math.PI);
      context.fill();
    }
  };

  /** The most linked come first, and a label that would cover another is left out. */
  const drawLabels = (nodes, style, most) => {
    const boxes = [];
    Object.assign(context, {
      globalAlpha: 1,
      textAlign: 'center',
      textBaseline: 'top',
      lineWidth: 3,
      lineJoin: 'round',
    });
    Object.assign(context, {
      font: `500 12px ${style.fontFamily}`,
      fillStyle: style.color,
      strokeStyle: style.backgroundColor,
    });
    for (const node of nodes.slice(0, most * 4)) {
      const text = node.title.length > 30 && node !== active ? `${node.title.slice(0, 28)}…` : node.title;
      const [across, down] = place(node);
      const half = context.measureText(text).width / 2 + 4;
      const x = Math.max(half, Math.min(across, canvas.clientWidth - half));
      const isFree = (top) => !boxes.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - top) < 17);
      const y = [down + radius(node) + 4, down - radius(node) - 16].find(isFree);
      if (y === undefined) continue;
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
      if (boxes.push({ x, y, half }) === most) return;
    }
  };

  const draw = () => {
    frame = undefined;
    if (view.follows) fit();
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    Object.assign(canvas, { width, height });
    context.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const bounds = [canvas.clientWidth + 20, canvas.clientHeight + 20];
    const isInside = (node) => place(node).every((at, axis) => at > -20 && at < bounds[axis]);
    const seen = new Set(scene.nodes.filter(isInside));
    const own = active ? scene.links.filter(({ source, target }) => source === active || target === active) : [];
    const lit = active ? new Set([active, ...own.flatMap(({ source, target }) => [source, target])]) : found;
    // Thousands of lines are a fog, and slow. The shortest give the shape, and zooming in brings the others.
    const near = scene.links.filter(({ source, target }) => seen.has(source) || seen.has(target));
    const length = ({ source, target }) => (source.x - target.x) ** 2 + (source.y - target.y) ** 2;
    const lines = near.length > 4000 ? near.sort((a, b) => length(a) - length(b)).slice(0, 4000) : near;
    drawLinks(lines, style.color, lit ? 0.05 : Math.max(0.045, 0.24 - lines.length / 5000));
    drawLinks(own, style.color, 0.5);
    drawNodes(seen, lit ? 0.2 : 1);
    const named = lit ? [...lit].filter((node) => seen.has(node)) : [...seen];
    if (lit) drawNodes(named, 1);
    drawLabels(named, style, named.length > 120 ? MOST_LABELS / 3 : MOST_LABELS);
  };
  const redraw = () => {
    if (!frame) frame = requestAnimationFrame(draw);
  };

  const move = (dx, dy, factor = 1, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) => {
    const k = Math.min(8, Math.max(0.01, view.k * factor));
    const ratio = k / view.k;
    Object.assign(view, { k, x: x - (x - view.x) * ratio + dx, y: y - (y - view.y) * ratio + dy, follows: false });
    redraw();
  };
  const nodeAt = ({ offsetX, offsetY }) => {
    const gap = (node) => Math.hypot(place(node)[0] - offsetX, place(node)[1] - offsetY) - radius(node);
    return scene.nodes.filter((node) => gap(node) < 8).sort((a, b) => gap(a) - gap(b))[0];
  };
  const point = (node, bring) => {
    if (node === active) return;
    active = node;
    if (node && bring && !isSeen(place(node)))
      move(canvas.clientWidth / 2 - place(node)[0], canvas.clientHeight / 2 - place(node)[1]);
    canvas.style.cursor = node ? 'pointer' : '';
    redraw();
  };
  const press = (key) => {
    const steps = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
    const step = { ...steps, '+': [0, 0, 1.4], '=': [0, 0, 1.4], '-': [0, 0, 1 / 1.4] }[key];
    if (step) move(...step);
    if (key === '0') view.follows = true;
    redraw();
    return Boolean(step);
  };

  canvas.addEventListener('pointerdown', (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    dragged = pointers.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener('pointermove', (event) => {
    const [last, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!last) return point(nodeAt(event));
    const [, other] = [...pointers].find(([id]) => id !== event.pointerId) ?? [];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    pointers.set(event.pointerId, now);
    dragged += apart(last, now);
    if (other) move(0, 0, apart(now, other) / (apart(last, other) || 1), ...other);
    else move(now[0] - last[0], now[1] - last[1]);
  });
  canvas.addEventListener('pointerup', (event) => {
    pointers.delete(event.pointerId);
    const node = dragged < 5 && event.button === 0 && nodeAt(event);
    if (node) onOpen(node);
  });
  canvas.addEventListener('pointercancel', (event) => pointers.delete(event.pointerId));
  canvas.addEventListener('pointerleave', () => point(undefined));
  canvas.addEventListener(
    'keydown',
    (event) => !event.ctrlKey && !event.metaKey && press(event.key) && event.preventDefault(),
  );
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    move(0, 0, 2 ** (-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  });
  new ResizeObserver(redraw).observe(canvas);

  return {
    redraw,
    point,
    press,
    isHeld: () => pointers.size > 0,
    show(next) {
      [scene, active] = [next, undefined];
      redraw();
    },
    /** Dims all other nodes, or with nothing none. */
    single(nodes) {
      found = nodes && new Set(nodes);
      redraw();
    },
  };
};
