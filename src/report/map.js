// The domain, its fractures and its wells, from the data of src/report/map.cpp. Places are measured from the domain's low corner.
//
// A map is drawn from a display, which says what it shows: { network, rock, rankOf, describe }. The first two are colourings:
// { fractions, colours }, with a fraction of the colour scale, or NaN, for each node or pixel.
// The network's `strength` makes a fraction a trace's width, from 0 to 1.
// `describe` makes rows of text of what is under the pointer: { fracture, nodes, weights }, or the rock's { pixel }.

const plus = (a, b, scale = 1) => a.map((x, k) => x + scale * b[k]);
const minus = (a, b) => plus(a, b, -1);
const scaled = (scale, a) => a.map((x) => scale * x);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const [ink, accent, unknown] = ["#1c2430", "#ff2d95", [178, 184, 192]];

// What src/results/packing.hpp describes.
function unpacked(text) {
  const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  let [read, letter, left] = [0, 0, 0];
  const bit = () => {
    if (left === 0) [letter, left] = [letters.indexOf(text[read++]), 6];
    return (letter >> --left) & 1;
  };
  const code = (order) => {
    let [width, number] = [order, 1];
    while (!bit()) ++width;
    while (width--) number = 2 * number + bit();
    return number - 2 ** order;
  };
  const [values, order] = [new Int32Array(code(0)), code(0)];
  for (let k = 0, value = 0; k < values.length; ) {
    const change = code(order);
    value += change % 2 ? -(change + 1) / 2 : change / 2;
    for (let count = change ? 1 : 1 + code(0); count > 0; --count) values[k++] = value;
  }
  return values;
}

function mapOf({ dimension, axisNames, low, high, network, wells, slices }) {
  const nodes = network.nodes.map((text) => Float64Array.from(unpacked(text), (grains) => grains * network.grain));
  const local = (point) => minus(point, low);
  const size = local(high);
  const axisName = (a) => "xyz"[axisNames[a]];
  const decimals = clamp(4 - Math.floor(Math.log10(Math.hypot(...size))), 0, 12);
  return {
    dimension, low, high, size, axisName, slices, nodes, names: network.names, leftOut: network.leftOut,
    cells: unpacked(network.cells), owners: unpacked(network.owners),
    wells: wells.map(({ name, path, open }) => ({ name, path: path.map(local), open: open.map((leg) => leg.map(local)) })),
    node: (n) => [nodes[0][n], nodes[1][n], nodes[2][n]],
    placeRow: (point) => [`${axisNames.slice(0, dimension).map((_, a) => axisName(a)).join(", ")} (m)`, plus(low, point).slice(0, dimension).map((x) => x.toFixed(decimals)).join(", ")],
  };
}

const colourTable = (colours) => Array.from({ length: 256 }, (_, level) => colours(level / 255));

// The shares of a segment between which it is on a screen, or nothing.
function partOnScreen(a, b, { width, height }) {
  let [from, to] = [0, 1];
  [width, height].forEach((limit, k) => {
    const [first, second] = [-a[k], limit - a[k]].map((way) => way / (b[k] - a[k] || 1e-12));
    [from, to] = [Math.max(from, Math.min(first, second)), Math.min(to, Math.max(first, second))];
  });
  return from <= to ? [from, to] : null;
}

// Parts a segment on the screen into the stretches that are seen, and those that are hidden.
function stretchesOf(a, b, screen) {
  const stretches = { seen: [], hidden: [] };
  const part = partOnScreen(a, b, screen);
  if (!part) return stretches;
  const steps = Math.ceil((part[1] - part[0]) * Math.hypot(b[0] - a[0], b[1] - a[1])) + 1;
  const at = (step) => plus(a, minus(b, a), part[0] + ((part[1] - part[0]) * step) / steps);
  for (let first = 0, step = 1; step <= steps; ++step) {
    const isHidden = screen.hides(at(first + 0.5));
    if (step < steps && screen.hides(at(step + 0.5)) === isHidden) continue;
    stretches[isHidden ? "hidden" : "seen"].push([at(first), at(step)]);
    first = step;
  }
  return stretches;
}

function strokeAll(context, segments, strokeStyle, lineWidth, { lineCap = "butt", dashes = [] } = {}) {
  Object.assign(context, { strokeStyle, lineWidth, lineCap }).setLineDash(dashes);
  context.beginPath();
  for (const [a, b] of segments) {
    context.moveTo(a[0], a[1]);
    context.lineTo(b[0], b[1]);
  }
  context.stroke();
  context.setLineDash([]);
}

const wellColours = { cased: "#fff", open: "#19d36b" };

// A screen is { width, height, project, hides }. What is hidden of a well is dotted.
function drawWells(context, wells, screen) {
  const stretches = (legs) => legs.map(([a, b]) => stretchesOf(screen.project(a), screen.project(b), screen));
  const [labels, placed] = [[], []];
  for (const { name, path, open } of wells) {
    const legs = path.map((point, k) => [path[Math.max(k - 1, 0)], point]);
    const [whole, opened] = [stretches(legs.slice(1)), stretches(open)];
    const all = (parts, kind) => parts.flatMap((part) => part[kind]);
    strokeAll(context, all(whole, "hidden"), "#fff9", 3.5);
    strokeAll(context, all(whole, "hidden"), ink, 1.5, { dashes: [2, 3] });
    strokeAll(context, all(whole, "seen"), ink, 4);
    strokeAll(context, all(opened, "seen"), ink, 6.5);
    strokeAll(context, all(whole, "seen"), wellColours.cased, 2);
    strokeAll(context, all(opened, "seen"), wellColours.open, 4);
    // A path may begin far outside the domain.
    const head = legs.map((leg) => leg.map(screen.project)).flatMap(([a, b]) => partOnScreen(a, b, screen)?.map((share) => plus(a, minus(b, a), share)) ?? [])[0];
    if (head) labels.push([name, head]);
  }
  Object.assign(context, { font: "600 13px system-ui, sans-serif", textAlign: "left", textBaseline: "middle", lineJoin: "round" });
  for (const [name, head] of labels) {
    Object.assign(context, { fillStyle: screen.hides(head) ? "#fff5" : "#fff", strokeStyle: ink, lineWidth: 1.8 }).beginPath();
    context.arc(head[0], head[1], 4.5, 0, 7);
    context.fill();
    context.stroke();
    const { width } = context.measureText(name);
    const label = [name, Math.min(head[0] + 9, screen.width - width - 3), Math.max(head[1] - 10, 10)];
    // One well may stand behind another.
    while (placed.some(([x, y, wide]) => x < label[1] + width && label[1] < x + wide && Math.abs(y - label[2]) < 14)) label[2] += 7;
    placed.push([label[1], label[2], width]);
    Object.assign(context, { fillStyle: ink, strokeStyle: "#fff", lineWidth: 3.5 }).strokeText(...label);
    context.fillText(...label);
  }
}

// The figures of a map, and `show`, which gives them a display. Its `rankOf` orders the fractures by what `ranked` names.
function mapFigures(map, ranked) {
  const { dimension, names, slices } = map;
  const flats = (dimension === 2 && !slices.length ? [{ axes: [0, 1, 2] }] : slices).map((slice) => flatViewer(map, slice));
  const solids = dimension === 3 && (names.length || !flats.length) ? [solidViewer(map)] : [];
  const filter = element("input", { type: "range", id: "most", min: 0, max: 1, step: "any", value: 1, "aria-label": "fractures shown" });
  const count = element("output", { class: "quiet" });
  let display;
  const show = (next = display) => {
    display = next;
    const most = Math.round(names.length ** filter.value);
    const all = (names.length + map.leftOut).toLocaleString("en");
    count.textContent = most < names.length ? `the ${most.toLocaleString("en")} of ${all} with ${ranked}`
      : map.leftOut ? `${most.toLocaleString("en")} of ${all} fractures, which is all that fit` : `all ${all} fractures`;
    for (const viewer of [...solids, ...flats]) viewer.show({ ...display, shows: (fracture) => most >= names.length || display.rankOf(fracture) < most });
  };
  filter.addEventListener("input", () => show());
  return { show, solid: solids.map(({ figure }) => figure), flat: flats.length ? element("div", { class: "views" }, flats.map(({ figure }) => figure)) : [],
           filter: names.length > 1 ? element("div", { class: "row" }, filter, count) : [] };
}
