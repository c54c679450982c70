// A 3D map, in parallel projection: the fractures within the domain's box, the wells, and a compass.

const degrees = Math.PI / 180;

// For an eye that looks towards `bearing`, clockwise from north, and downwards by `plunge`: right, up, and back to the eye.
function basisOf(bearing, plunge) {
  const right = [Math.cos(bearing * degrees), -Math.sin(bearing * degrees), 0];
  const back = [...scaled(-Math.cos(plunge * degrees), [-right[1], right[0]]), Math.sin(plunge * degrees)];
  return [right, cross(back, right), back];
}

// Of each triangle. A flat fracture's all get the same, since a sliver's own is mostly rounding.
function normalsOf({ cells, owners, names, node }) {
  const [sums, areas] = [names.map(() => [0, 0, 0]), names.map(() => 0)];
  const normals = Array.from(owners, (owner, cell) => {
    const [a, b, c] = [0, 1, 2].map((k) => node(cells[3 * cell + k]));
    const normal = cross(minus(b, a), minus(c, a));
    sums[owner] = plus(sums[owner], normal, dot(sums[owner], normal) < 0 ? -1 : 1);
    areas[owner] += Math.hypot(...normal);
    return normal;
  });
  const unit = (v) => scaled(1 / (Math.hypot(...v) || 1), v);
  const flat = sums.map((sum, owner) => Math.hypot(...sum) > 0.995 * areas[owner] && unit(sum));
  return normals.map((normal, cell) => flat[owners[cell]] || unit(normal));
}

// The weights of a triangle's corners at a point in it, or beside it.
function weightsAt(point, corners) {
  const areas = corners.map((_, k) => Math.hypot(...cross(minus(corners[(k + 1) % 3], point), minus(corners[(k + 2) % 3], point))) + 1e-300);
  return scaled(1 / (areas[0] + areas[1] + areas[2]), areas);
}

const ticksAlong = (map, a) => axis([map.low[a], map.high[a]], { tight: true }).ticks.map(([share, label]) => [share * map.size[a], label]);

// The three far walls with their grid, and the coordinates along the box's outline. Returns the edges in front.
function drawBox(context, map, { project }, back) {
  const far = map.size.map((length, a) => (back[a] > 0 ? 0 : length));
  const near = minus(map.size, far);
  const at = (point, changes) => project(Object.assign([...point], changes));
  const ticks = map.size.map((_, a) => ticksAlong(map, a));
  const turns = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];
  for (const [a, b, c] of turns) {
    const corners = [{}, { [b]: near[b] }, { [b]: near[b], [c]: near[c] }, { [c]: near[c] }].map((changes) => at(far, changes));
    Object.assign(context, { fillStyle: ["#eef1f5", "#f3f5f8", "#e7ebf0"][a] }).beginPath();
    for (const [x, y] of corners) context.lineTo(x, y);
    context.fill();
    for (const [along, over] of [[b, c], [c, b]]) strokeAll(context, ticks[along].map(([x]) => [at(far, { [along]: x }), at(far, { [along]: x, [over]: near[over] })]), "#d9dfe6", 1);
    strokeAll(context, corners.map((corner, k) => [corner, corners[(k + 1) % 4]]), "#a9b3bf", 1);
  }
  Object.assign(context, { font: "12px system-ui, sans-serif", fillStyle: "#5b6775", textAlign: "center", textBaseline: "middle" });
  for (const [a, b, c] of turns) {
    // Of the two edges along this axis that are on the outline: the lower, or for z the one on the left.
    const edges = [[b, c], [c, b]].map(([p, q]) => ({ [p]: near[p], [q]: far[q] }));
    const outwards = (edge) => (a === 2 ? -at(far, edge)[0] : at(far, edge)[1] + 1e-6 * at(far, edge)[0]);
    const edge = outwards(edges[0]) > outwards(edges[1]) ? edges[0] : edges[1];
    const on = (x) => at(far, { ...edge, [a]: x });
    const [dx, dy] = minus(on(map.size[a]), on(0));
    const length = Math.hypot(dx, dy);
    if (length < 40) continue;
    const normal = [dy / length, -dx / length, 0];
    const out = scaled(dot(normal, minus(on(0), project(scaled(0.5, map.size)))) < 0 ? -1 : 1, normal);
    const wide = Math.max(...ticks[a].map(([, label]) => context.measureText(label).width));
    const reach = (width) => (Math.abs(out[0]) * width + Math.abs(out[1]) * 12) / 2;
    const room = Math.min(((wide + 10) * length) / Math.abs(dx), (16 * length) / Math.abs(dy));
    const every = Math.ceil(room / (((ticks[a][1][0] - ticks[a][0][0]) / map.size[a]) * length));
    for (const [x, label] of ticks[a].filter((_, k) => k % every === 0)) {
      strokeAll(context, [[on(x), plus(on(x), out, 4)]], "#a9b3bf", 1);
      // Two axes' labels would meet at a corner.
      if (Math.min(x, map.size[a] - x) > 0.02 * map.size[a] || a === 2 || Math.abs(back[2]) > 0.99) context.fillText(label, ...plus(on(x), out, 8 + reach(wide)).slice(0, 2));
    }
    // The name lies along its edge, so that it needs little room beside it.
    context.save();
    context.translate(...plus(on(map.size[a] / 2), out, 20 + 2 * reach(wide)).slice(0, 2));
    context.rotate(Math.abs(dx) < 1e-6 ? -Math.PI / 2 : Math.atan(dy / dx));
    context.fillText(`${map.axisName(a)} (m)`, 0, 0);
    context.restore();
  }
  return turns.map(([a]) => [project(near), at(near, { [a]: far[a] })]);
}

// It stands above the view, where no label can come.
function compassParts([right, up]) {
  return ["E", "N", "up"].flatMap((name, a) => {
    const way = [right[a], -up[a]];
    const length = Math.hypot(...way);
    const isCrowded = name === "up" && [0, 1].some((b) => up[b] > 0 && Math.abs(right[b]) < 0.45);
    if (length < 0.15 || isCrowded) return [];
    const [tip, stroke] = [scaled(19, way), name === "N" ? "#b42318" : "#44505e"];
    const barbs = [-1, 1].map((side) => plus(plus(tip, way, -6 / length), [way[1], -way[0]], (3 * side) / length));
    const [x, y] = plus(tip, way, 8 / length);
    return [element("path", { d: `M0 0L${tip}M${barbs[0]}L${tip}L${barbs[1]}`, fill: "none", stroke, "stroke-width": 1.6 }),
            element("text", { x, y: y + 4, "text-anchor": "middle" }, name)];
  });
}

function solidViewer(map) {
  const { cells, owners, nodes, size } = map;
  const [raster, sheet, normals] = [new Raster(), element("canvas", {}), normalsOf(map)];
  const [x, y, z] = nodes.map(({ length }) => new Float64Array(length));
  const brightness = new Float32Array(owners.length);
  const [heading, compass] = [element("output", {}), element("svg", { class: "compass", viewBox: "-35 -35 70 70" })];
  const labelWidth = 7 * Math.max(...size.flatMap((_, a) => ticksAlong(map, a).map(([, label]) => label.length)));
  let eye, view, basis, scale, drawnKey = [];
  // The raster's pixels in one of the page, when moving. It falls until the drawing keeps up.
  let fineness = 1;

  // `magnified` is 1 where the box and its labels fit the view from both the `first` and the `latest` direction.
  const lookFrom = (bearing, plunge) => (eye = { bearing, plunge, first: basisOf(bearing, plunge), latest: basisOf(bearing, plunge), magnified: 1, centre: scaled(0.5, size) });
  const reset = () => lookFrom(30, 25);
  const project = (point) => {
    const [right, up, back] = basis.map((way) => scale * dot(way, minus(point, eye.centre)));
    return [view.width / 2 + right, view.height / 2 - up, back];
  };
  const pixelAt = (px, py) => clamp(Math.floor((py / view.height) * raster.height), 0, raster.height - 1) * raster.width + clamp(Math.floor((px / view.width) * raster.width), 0, raster.width - 1);
  const aim = () => {
    const room = [Math.max(view.width - 2 * (labelWidth + 36), view.width / 4), Math.max(view.height - 100, view.height / 4)];
    basis = basisOf(eye.bearing, eye.plunge);
    scale = eye.magnified * Math.min(...[eye.first, eye.latest].flatMap((ways) => room.map((pixels, k) => pixels / dot(ways[k].map(Math.abs), size))));
  };

  function drawFractures(fine) {
    const { network, shows } = view.display;
    raster.clear(Math.ceil(fine * view.width), Math.ceil(fine * view.height));
    const factors = [raster.width / view.width, raster.height / view.height, 1];
    const origin = project([0, 0, 0]);
    [x, y, z].forEach((places, k) => {
      const [a, b, c] = scaled((k === 1 ? -scale : scale) * factors[k], basis[k]);
      for (let n = 0; n < places.length; ++n) places[n] = origin[k] * factors[k] + a * nodes[0][n] + b * nodes[1][n] + c * nodes[2][n];
    });
    const corners = { x, y, z, value: network.fractions };
    const isShown = map.names.map((_, fracture) => shows(fracture));
    const lamp = plus(plus(scaled(0.8, basis[2]), basis[1], 0.52), basis[0], -0.3);
    for (let cell = 0; cell < owners.length; ++cell) {
      if (!isShown[owners[cell]]) continue;
      const a = cells[3 * cell], b = cells[3 * cell + 1], c = cells[3 * cell + 2];
      // The light is soft, so that colours can still be read off the scale.
      brightness[cell] = 0.8 + 0.2 * Math.abs(dot(normals[cell], lamp));
      if (Math.abs(dot(normals[cell], basis[2])) > 0.01) raster.triangle(cell, a, b, c, corners);
      else for (const [from, to] of [[a, b], [b, c], [c, a]]) raster.line(cell, from, to, corners, Math.ceil(3 * fine));
    }
    const image = raster.shade(network.colours, brightness, owners, 1 - 0.2 * fine);
    Object.assign(sheet, { width: raster.width, height: raster.height }).getContext("2d").putImageData(image, 0, 0);
  }

  function draw(context, next) {
    view = next;
    aim();
    const key = [eye, view.display, view.width, view.height, view.isMoving];
    if (key.some((part, k) => part !== drawnKey[k])) {
      const start = performance.now();
      drawFractures(view.isMoving ? fineness : 2);
      if (view.isMoving) fineness = clamp(fineness * (performance.now() - start > 40 ? 0.85 : 1.05), 0.5, 1);
    }
    drawnKey = key;
    // A well that lies in a fracture is not hidden by it.
    const screen = { ...view, project, hides: ([px, py, near]) => raster.nearness[pixelAt(px, py)] > near + 2 };
    const edges = drawBox(context, map, screen, basis[2]);
    context.drawImage(sheet, 0, 0, view.width, view.height);
    strokeAll(context, edges, "#5b677566", 1);
    if (view.marked >= 0) {
      context.save();
      context.scale(view.width / raster.width, view.height / raster.height);
      const outline = raster.outlineOf(view.marked, owners, (1.5 * raster.width) / view.width);
      Object.assign(context, { fillStyle: accent, strokeStyle: "#fff", lineWidth: (2 * raster.width) / view.width }).stroke(outline);
      context.fill(outline);
      context.restore();
    }
    drawWells(context, map.wells, screen);
    compass.replaceChildren(...compassParts(basis));
    heading.textContent = `looking towards ${(Math.round(eye.bearing) % 360)}°, ${Math.abs(Math.round(eye.plunge))}° ${eye.plunge < 0 ? "up" : "down"}`;
  }

  function pick(px, py) {
    const pixel = view ? pixelAt(px, py) : -1;
    const cell = raster.cells?.[pixel] ?? -1;
    if (cell < 0) return null;
    const offsets = [(((pixel % raster.width) + 0.5) / raster.width - 0.5) * view.width, (0.5 - (Math.floor(pixel / raster.width) + 0.5) / raster.height) * view.height, raster.nearness[pixel]];
    const point = basis.reduce((sum, way, k) => plus(sum, way, offsets[k] / scale), eye.centre);
    const corners = [...cells.subarray(3 * cell, 3 * cell + 3)];
    return { fracture: owners[cell], point, nodes: corners, weights: weightsAt(point, corners.map(map.node)) };
  }

  const change = (parts) => aim((eye = { ...eye, ...parts }));
  const pan = (dx, dy) => change({ centre: plus(plus(eye.centre, basis[0], -dx / scale), basis[1], dy / scale) });
  function turn(dx, dy) {
    const [bearing, plunge] = [(((eye.bearing + 0.4 * dx) % 360) + 360) % 360, clamp(eye.plunge + 0.4 * dy, -90, 90)];
    // A close look keeps its scale.
    change({ bearing, plunge, latest: eye.magnified > 1 ? eye.latest : basisOf(bearing, plunge) });
  }
  function zoom(factor, px, py) {
    const [before, fixed] = [eye.magnified, [px - view.width / 2, py - view.height / 2]];
    pan(...scaled(-1, fixed));
    change({ magnified: clamp(before * factor, 0.7, 3000) });
    pan(...fixed);
    return eye.magnified !== before;
  }

  reset();
  const { stage, show, changed } = viewerOf(map, { draw, pick, pan, turn, zoom, reset, centre: ({ point }) => change({ centre: point }) }, "the fractures in 3D");
  const buttons = Object.entries({ "from above": () => lookFrom(0, 90), "from the south": () => lookFrom(0, 0), "from the east": () => lookFrom(270, 0), reset }).map(([name, act]) => {
    const button = element("button", { type: "button" }, name);
    button.addEventListener("click", () => changed(act()));
    return button;
  });
  const key = map.wells.some(({ open }) => open.length) ? legend([["open", wellColours.open, "bore"], ["cased", wellColours.cased, "bore"], ["hidden", ink, "dotted"]]) : [];
  const figure = element("figure", { class: "solid" }, element("div", { class: "row quiet" }, element("span", { class: "buttons" }, buttons), compass, heading, key), stage,
    element("figcaption", {}, "Drag to turn, with Shift or two fingers to move. Pinch to zoom, or scroll after a click or with Ctrl. Double-click a fracture to turn about that point."));
  return { figure, show };
}
