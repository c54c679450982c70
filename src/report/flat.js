// A 2D map, or a slice of a 3D one: the rock's pixels, and the fractures' traces on them.

// Each end of a trace lies a share of the way between two nodes.
function tracesOn(map, { axes, level }) {
  const { cells, dimension, nodes } = map;
  const above = (node) => nodes[axes[2]][node] - (level - map.low[axes[2]]);
  const traces = [];
  map.owners.forEach((fracture, cell) => {
    const ends = [];
    for (let k = 0; k < dimension; ++k) {
      const [from, to] = [cells[dimension * cell + k], cells[dimension * cell + ((k + 1) % dimension)]];
      if (dimension === 3 && above(from) > 0 === above(to) > 0) continue;
      const share = dimension === 2 ? 0 : above(from) / (above(from) - above(to));
      ends.push({ from, to, share, point: plus(map.node(from), minus(map.node(to), map.node(from)), share) });
    }
    if (ends.length) traces.push({ fracture, ends, ...blendOf(ends, 0.5) });
  });
  return traces;
}

const blendOf = ([a, b], along) =>
  ({ nodes: [a.from, a.to, b.from, b.to], weights: [(1 - along) * (1 - a.share), (1 - along) * a.share, along * (1 - b.share), along * b.share] });
const blended = (values, { nodes, weights }) => nodes.reduce((sum, node, k) => sum + weights[k] * values[node], 0);

function rockImage({ fractions, colours }, first, { width, height }) {
  const [image, table] = [new ImageData(width, height), colourTable(colours)];
  for (let k = 0; k < width * height; ++k) {
    const colour = table[Math.round(255 * clamp(fractions[first + k], 0, 1))];
    const at = 4 * ((height - 1 - Math.floor(k / width)) * width + (k % width));
    for (let channel = 0; colour && channel < 4; ++channel) image.data[at + channel] = colour[channel] ?? 255;
  }
  const canvas = element("canvas", { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

// The strongest are drawn last, and widest. A casing sets them off from a ground of their own colours.
function drawTraces(context, traces, { fractions, colours, strength }, thickness, isCased) {
  const groups = new Map();
  for (const trace of traces) {
    const fraction = Math.round(255 * clamp(blended(fractions, trace), 0, 1)) / 255;
    if (!groups.has(fraction)) groups.set(fraction, []);
    groups.get(fraction).push(trace.onScreen);
  }
  const widthOf = (fraction) => thickness * (0.6 + 1.6 * (strength?.(fraction || 0) ?? 0.4));
  const order = [...groups].sort(([a], [b]) => widthOf(a) - widthOf(b));
  for (const [fraction, segments] of isCased ? order : []) strokeAll(context, segments, "#465060", 1.25 * widthOf(fraction) + 0.8, { lineCap: "round" });
  for (const [fraction, segments] of order) strokeAll(context, segments, css(Number.isNaN(fraction) ? unknown : colours(fraction)), widthOf(fraction), { lineCap: "round" });
}

function flatViewer(map, slice) {
  const [across, up, cut] = slice.axes;
  const traces = tracesOn(map, slice);
  const firstPixel = map.slices.slice(0, Math.max(0, map.slices.indexOf(slice))).reduce((sum, { width, height }) => sum + width * height, 0);
  const ground = element("canvas", {});
  // The window on the map, in shares of its width and height from the top left.
  let [corner, span] = [[0, 0], 1];
  let [view, drawn, groundKey] = [null, [], []];
  const project = (point) => [((point[across] / map.size[across] - corner[0]) / span) * view.width, ((1 - point[up] / map.size[up] - corner[1]) / span) * view.height, 0];
  const sharesAt = (x, y) => plus(corner, [x / view.width, y / view.height], span);
  const moveTo = (shares) => (corner = shares.map((share) => clamp(share, 0, 1 - span)));
  const thickness = () => Math.min(3, (1 + Math.max(view.width, view.height) / 600) * Math.min(1, Math.sqrt(3000 / drawn.length / span)));

  function drawGround({ canvas }) {
    const { width, height, display } = view;
    const context = Object.assign(ground, { width: canvas.width, height: canvas.height }).getContext("2d");
    context.scale(canvas.width / width, canvas.height / height);
    if (display.rock) context.drawImage(rockImage(display.rock, firstPixel, slice), (-corner[0] / span) * width, (-corner[1] / span) * height, width / span, height / span);
    drawn = traces.filter(({ fracture }) => display.shows(fracture));
    for (const trace of drawn) trace.onScreen = trace.ends.map(({ point }) => project(point));
    drawTraces(context, drawn, display.network, thickness(), !display.network.strength);
  }

  function draw(context, next) {
    view = next;
    const key = [view.display, view.width, view.height, corner];
    if (key.some((part, k) => part !== groundKey[k])) drawGround(context);
    groundKey = key;
    context.drawImage(ground, 0, 0, view.width, view.height);
    const marked = drawn.filter(({ fracture }) => fracture === view.marked);
    strokeAll(context, marked.map(({ onScreen }) => onScreen), accent, 2.2 * thickness() + 3, { lineCap: "round" });
    drawTraces(context, marked, view.display.network, thickness(), false);
    drawWells(context, map.wells, { ...view, project, hides: () => false });
  }

  function pick(x, y) {
    let [nearest, found] = [6, null];
    for (const { fracture, ends, onScreen: [a, b] } of drawn) {
      const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
      const along = clamp(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
      const distance = Math.hypot(a[0] + along * dx - x, a[1] + along * dy - y);
      if (distance < nearest) [nearest, found] = [distance, { fracture, point: plus(ends[0].point, minus(ends[1].point, ends[0].point), along), ...blendOf(ends, along) }];
    }
    if (found || !view?.display.rock) return found;
    const [right, down] = sharesAt(x, y).map((share) => clamp(share, 1e-9, 1 - 1e-9));
    const pixel = firstPixel + Math.floor((1 - down) * slice.height) * slice.width + Math.floor(right * slice.width);
    const point = Object.assign([], { [across]: right * map.size[across], [up]: (1 - down) * map.size[up], [cut]: slice.level - map.low[cut] });
    return Number.isNaN(view.display.rock.fractions[pixel]) ? null : { pixel, point };
  }

  function zoom(factor, x, y) {
    const [before, fixed] = [span, sharesAt(x, y)];
    span = clamp(span / factor, 1e-3, 1);
    moveTo(plus(fixed, [x / view.width, y / view.height], -span));
    return span !== before;
  }

  const spanText = (a) => `${map.axisName(a)} ${shown(map.low[a], 7)} to ${shown(map.high[a], 7)} m`;
  const caption = `${map.dimension === 3 ? `${map.axisName(cut)} = ${shown(slice.level, 7)} m; ` : ""}${spanText(across)}, ${spanText(up)}`;
  const { stage, canvas, show } = viewerOf(map, { draw, pick, zoom, pan: (dx, dy) => moveTo(sharesAt(-dx, -dy)), reset: () => ([corner, span] = [[0, 0], 1]) }, caption);
  const aspect = clamp(map.size[across] / map.size[up], 0.2, 5);
  canvas.style.aspectRatio = aspect;
  const figure = element("figure", { class: "flat" }, stage, element("figcaption", {}, caption));
  figure.style.flex = 10 * aspect;
  stage.style.maxWidth = `${640 * aspect}px`;
  return { figure, show };
}
