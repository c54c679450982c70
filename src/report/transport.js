// The tracer and the heat: their fronts, breakthrough curves, yields and arrivals. The data are those of src/report/report.cpp.

const thermal = ramp([20, 60, 160], [80, 160, 220], [236, 236, 226], [245, 160, 80], [180, 30, 30]);
const dyed = ramp([244, 244, 236], [170, 215, 160], [40, 160, 150], [40, 80, 150], [70, 10, 90]);

// Pairs of a level and its count.
function unpacked(text) {
  const pairs = bytes(text);
  const levels = [];
  for (let k = 0; k < pairs.length; k += 2) for (let n = 0; n < pairs[k + 1]; ++n) levels.push(pairs[k]);
  return levels;
}

const valueUnit = (carried, units) => units.named(carried.name === "heat" ? "°C" : "");

function frontSection(data, carried, units) {
  const { pictures } = carried;
  if (!pictures.length) return [];
  const views = data.views.map((view) => ({ ...view }));
  const figures = views.map((view) => figureOf(data, view));
  const slider = element("input", { type: "range", id: `${carried.name}-time`, min: 0, max: pictures.length - 1, "aria-label": "time" });
  const clock = element("output", {});
  const scales = element("div", { class: "row" });
  const colours = carried.name === "heat" ? thermal : dyed;
  const pixels = views.reduce((sum, view) => sum + view.width * view.height, 0);
  // A pulse fades, and would soon not show on the scale of its start.
  let ownRange = pictures.at(-1).high - pictures.at(-1).low < 0.2 * Math.max(...pictures.map((p) => p.high - p.low));
  slider.value = ownRange ? Math.floor((pictures.length - 1) / 2) : pictures.length - 1;

  function draw() {
    const picture = pictures[slider.value];
    const [low, high] = range((ownRange ? [picture] : pictures).flatMap((p) => [p.low, p.high]));
    const table = Array.from({ length: 256 }, (_, level) =>
      [...colours((picture.low + ((level - 1) / 254) * (picture.high - picture.low) - low) / (high - low)), level ? 255 : 0]);
    const levels = unpacked(picture.levels);
    let [pixel, stroke] = [0, data.subject === "traces" ? 0 : pixels];
    for (const view of views) {
      const context = view.canvas.getContext("2d");
      const count = view.ends.length / 4;
      context.clearRect(0, 0, view.canvas.width, view.canvas.height);
      if (data.subject !== "traces") paintPixels(context, view, (k) => table[levels[pixel + k]]);
      paintFractures(context, view.ends, Array(count).fill(0.9), () => [70, 78, 90]);
      paintFractures(context, view.ends, Array(count).fill(0.5), (k) => table[levels[stroke + k]]);
      pixel += view.width * view.height;
      stroke += count;
      paintWells(context, data, view);
    }
    clock.textContent = `time ${units.assumed ? shown(picture.time, 6) : units.time.text(picture.time, 4)}`;
    scales.replaceChildren(colourScale(valueUnit(carried, units).label(carried.value), colours, axis([low, high], { tight: true }).ticks));
  }

  slider.addEventListener("input", draw);
  slider.disabled = pictures.length < 2;
  const scaling = choice([`one ${carried.value} scale`, "a scale for each time"], (k) => draw((ownRange = k === 1)));
  scaling.selectedIndex = ownRange ? 1 : 0;
  draw();
  return section(carried.name === "heat" ? "The thermal front" : "The tracer's front", element("div", { class: "views" }, figures), scales,
                 element("div", { class: "row" }, slider, clock, pictures.length > 1 ? scaling : ""));
}

function powerUnit(values, units) {
  const power = Math.min(3, Math.max(0, Math.floor(Math.log10(range(values.map(Math.abs))[1]) / 3)));
  const name = ["W", "kW", "MW", "GW"][power] + (units.perThickness ? "/m" : "");
  return { of: (value) => (value === null ? NaN : value / 1000 ** power), label: (what) => `${what} (${name})` };
}

function transportSections(data, carried, units) {
  const isHeat = carried.name === "heat";
  const outlets = carried.breakthroughs.filter(({ yields }) => yields);
  const unit = isHeat ? powerUnit(outlets.flatMap(({ yields }) => yields[1]), units) : { of: (share) => 100 * share, label: (what) => `${what} (%)` };
  const yieldName = isHeat ? "thermal power" : "recovered";
  const curves = carried.breakthroughs.map(({ name }) => data.curves.find((curve) => curve.kind === carried.kind && curve.name === name));
  const series = outlets.map(({ name, yields }) => ({ name, x: yields[0].map(units.time.of), y: yields[1].map(unit.of) }));
  const yields = !series.some(({ x }) => x.length > 1) ? [] : section(isHeat ? "Thermal power" : "Recovered share of the tracer",
    overTime(outlets[0].yields[0], units, (options) => chart(series, { ...options, yLabel: unit.label(yieldName) })),
    element("p", { class: "quiet" }, isHeat ? "The heat that the water takes out, above that of the injected water." : "Of all that has entered, or was there at first."));
  const time = (value) => (value === null ? "–" : shown(units.time.of(value), 4));
  const rows = carried.breakthroughs.map((b) => [b.name, ...b.arrivals.map(time), b.peak === null ? "–" : shown(b.peak, 4), time(b.peakTime), b.yield === null ? "" : shown(unit.of(b.yield), 4)]);
  const arrivals = !rows.length ? [] : section(units.time.label(isHeat ? "Arrival of the thermal front" : "Arrival of the tracer"),
    table(["at", "1 %", "10 %", "50 %", isHeat ? "furthest" : "peak", "when", unit.label(isHeat ? "last power" : yieldName)], rows),
    element("p", { class: "quiet" }, `When the ${carried.value} had first gone so far ${isHeat ? "towards that of the injected water" : "towards its peak"}.`));
  const balance = section(isHeat ? "Energy balance (J)" : "The tracer's balance", table(Object.keys(carried.balance), [Object.values(carried.balance)]));
  return [frontSection(data, carried, units),
          element("div", { class: "grid" }, curveSection(isHeat ? "Temperature at the outlets and probes" : "Breakthrough curves", carried.value, curves, units), yields),
          arrivals, balance];
}
