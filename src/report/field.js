// The pressure field with the fractures on it, and the time slider. A network alone shows one
// quantity at a time: on its traces in 2D, and on its projections in 3D.

const bytes = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

function paintPixels(context, view, colourOf) {
  const image = new ImageData(view.width, view.height);
  for (let k = 0; k < view.width * view.height; ++k) {
    const row = view.height - 1 - Math.floor(k / view.width);
    image.data.set(colourOf(k), 4 * (row * view.width + (k % view.width)));
  }
  const raster = element("canvas", { width: view.width, height: view.height });
  raster.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(raster, 0, 0, context.canvas.width, context.canvas.height);
}

// The strongest strokes are drawn last, and widest.
function paintFractures(context, ends, fractions, colourOf) {
  const { width, height } = context.canvas;
  const thickness = (Math.max(width, height) / 420) * Math.min(1, Math.sqrt(4000 / fractions.length));
  context.lineCap = "round";
  for (const k of [...fractions.keys()].sort((a, b) => fractions[a] - fractions[b])) {
    context.strokeStyle = css(colourOf(k).slice(0, 3));
    context.lineWidth = thickness * (0.6 + 1.6 * Math.max(0, fractions[k]));
    context.beginPath();
    for (const end of [0, 2]) context.lineTo((ends[4 * k + end] / 65535) * width, (1 - ends[4 * k + end + 1] / 65535) * height);
    context.stroke();
  }
}

function paintWells(context, data, view) {
  const { width, height } = context.canvas;
  const size = Math.max(width, height) / (data.views.length > 1 ? 70 : 150);
  const share = (point, k) => (point[view.axes[k]] - data.low[view.axes[k]]) / (data.high[view.axes[k]] - data.low[view.axes[k]]);
  Object.assign(context, { font: `600 ${2.8 * size}px system-ui, sans-serif`, fillStyle: "#fff", strokeStyle: "#1c2430", lineWidth: size / 2, lineJoin: "round" });
  for (const well of data.wells) {
    const place = (point) => [share(point, 0) * width, (1 - share(point, 1)) * height];
    context.beginPath();
    for (const point of well.path) context.lineTo(...place(point));
    context.stroke();
    // A path may begin outside the domain.
    const [x, y] = place(well.at).map((at, k) => Math.min(Math.max(at, 0), [width, height][k]));
    context.beginPath();
    context.arc(x, y, size, 0, 7);
    context.fill();
    context.stroke();
    const label = [well.name, x + 2 * size, Math.max(y - size, 3 * size)];
    context.strokeText(...label);
    context.fillText(...label);
  }
}

function figureOf(data, view) {
  const name = (k) => "xyz"[data.axisNames[view.axes[k]]];
  const span = (k) => `${name(k)} ${shown(data.low[view.axes[k]], 7)} to ${shown(data.high[view.axes[k]], 7)} m`;
  const zoom = (data.views.length > 1 ? 800 : 1500) / Math.max(view.width, view.height);
  view.canvas = element("canvas", { width: Math.round(zoom * view.width), height: Math.round(zoom * view.height) });
  // On white, the palest pressures of a network alone would not show.
  if (data.subject !== "rock") view.canvas.style.background = "#b4b8bf";
  view.ends = new Uint16Array(bytes(view.strokes).buffer);
  const cut = data.subject === "projections" ? `seen along ${name(2)}; ` : data.views.length > 1 ? `${name(2)} = ${shown(view.level, 4)} m; ` : "";
  const figure = element("figure", {}, view.canvas, element("figcaption", {}, `${cut}${span(0)}, ${span(1)}`));
  figure.style.flex = `${view.width / view.height}`;
  return figure;
}

// `moved` is told the time whenever the slider moves.
function fieldSection(data, units, moved) {
  const { pictures, decades } = data;
  const slider = element("input", { type: "range", id: "time", min: 0, max: pictures.length - 1, value: pictures.length - 1, "aria-label": "time" });
  const clock = element("output", { id: "clock" });
  const scales = element("div", { class: "row" });
  const figures = data.views.map((view) => figureOf(data, view));
  const fastest = range(pictures.map((p) => p.fastest))[1];
  const weakest = range(pictures.map((p) => p.fastest * 10 ** ((range([...bytes(p.flow)])[0] / 255 - 1) * decades)))[0];
  const flowDecades = Math.min(4, Math.max(1, Math.ceil(Math.log10(fastest / weakest)) || 1));
  const quantities = { rock: ["flow", "inertia"], traces: ["pressure", "flow", "inertia"], projections: ["pressure", "flow"] }[data.subject];
  let quantity = quantities[0];
  let ownRange = false;

  function draw() {
    const picture = pictures[slider.value];
    const byInertia = quantity === "inertia";
    const [low, high] = range((ownRange ? [picture] : pictures).flatMap((p) => [p.low, p.high]));
    const colours = Array.from({ length: 256 }, (_, level) => {
      const pressure = picture.low + ((level - 1) / 254) * (picture.high - picture.low);
      return [...blues((pressure - low) / (high - low)), level ? 255 : 0];
    });
    const [top, shownDecades] = byInertia ? [100, 4] : [fastest, flowDecades];
    const offset = Math.log10((byInertia ? 1000 : picture.fastest) / top) || 0;
    const fractions = Array.from(bytes(byInertia ? picture.inertia : picture.flow), (level) => Math.min(1, 1 + ((level / 255 - 1) * decades + offset) / shownDecades));
    const levels = bytes(picture.pressure);
    let [pixel, stroke] = [0, 0];
    const fractureColour = (k) => (quantity === "pressure" ? colours[levels[k]] : [...embers(fractions[k]), data.subject === "rock" || levels[k] ? 255 : 0]);
    for (const view of data.views) {
      const context = view.canvas.getContext("2d");
      context.clearRect(0, 0, view.canvas.width, view.canvas.height);
      if (data.subject === "rock") paintPixels(context, view, (k) => colours[levels[pixel + k]]);
      if (data.subject === "projections") paintPixels(context, view, (k) => fractureColour(pixel + k));
      paintFractures(context, view.ends, fractions.slice(stroke, stroke + view.ends.length / 4), (k) => fractureColour(stroke + k));
      pixel += view.width * view.height;
      stroke += view.ends.length / 4;
      paintWells(context, data, view);
    }
    clock.textContent = data.steady ? "steady state" : `time ${units.assumed ? shown(picture.time, 6) : units.time.text(picture.time, 6)}`;
    const logTicks = [0, 1, 2, 3, 4].map((k) => [k / 4, shown(top * 10 ** ((k / 4 - 1) * shownDecades), 2)]);
    scales.replaceChildren(data.subject === "rock" || quantity === "pressure" ? colourScale(units.pressure.label(units.potential), blues, axis([low, high].map(units.pressure.of), { tight: true }).ticks) : "",
                           fractions.length && quantity !== "pressure" ? colourScale(byInertia ? "non-linear over linear resistance" : "fracture flow |U| (m²/s)", embers, logTicks) : "");
    moved(picture.time);
  }

  slider.addEventListener("input", draw);
  slider.disabled = pictures.length < 2;
  const controls = element("div", { class: "row" }, slider, clock,
    choice(quantities.map((name) => `fractures by ${name === "pressure" ? units.potential : name}`), (k) => draw((quantity = quantities[k]))),
    pictures.length > 1 ? choice([`one ${units.potential} scale`, "a scale for each time"], (k) => draw((ownRange = k === 1))) : "");
  draw();
  return section(`${units.Potential} and fracture flow`, element("div", { class: "views" }, figures), scales, controls);
}
