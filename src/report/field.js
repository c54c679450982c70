// A run's map, coloured by one of its quantities, and the time slider. The pictures are those of src/results/picture.hpp.

const thermal = ramp([20, 60, 160], [80, 160, 220], [236, 236, 226], [245, 160, 80], [180, 30, 30]);
const dyed = ramp([244, 244, 236], [170, 215, 160], [40, 160, 150], [40, 80, 150], [70, 10, 90]);

// Those with `decades` are given by their logarithms, and only in the fractures. `usual` is the range for all times.
const quantitiesIn = (units) => ({
  pressure: { name: units.potential, label: units.pressure.label(units.potential), of: units.pressure.of, colours: blues },
  flow: { name: "flow", label: "fracture flow |U| (m²/s)", colours: embers, decades: 4 },
  inertia: { name: "inertia", label: "non-linear over linear resistance", colours: embers, decades: 4, usual: [-2, 2] },
  concentration: { name: "concentration", label: "concentration", of: (value) => value, colours: dyed },
  temperature: { name: "temperature", label: "temperature (°C)", of: (value) => value, colours: thermal },
});

function valuesOf(shading) {
  const { low, high, top, levels } = shading;
  return (shading.values ??= Float64Array.from(unpacked(levels), (level) => (level ? low + ((level - 1) / (top - 1)) * (high - low) : NaN)));
}

// With no more digits than the levels hold.
function valueText({ of, decades }, { low, high, top, isCutOff }, value) {
  if (decades) return isCutOff && value < low + (high - low) / (top - 1) / 2 ? `below ${shown(10 ** low, 2)}` : shown(10 ** value, 2);
  const step = of(high - low) / (top - 1);
  if (step <= 1e-12 * Math.abs(of(value))) return shown(of(value), 6);
  const last = 10 ** Math.floor(Math.log10(step));
  return shown(Math.round(of(value) / last) * last, clamp(Math.floor(Math.log10(Math.abs(of(value)) / last)) + 1, 1, 15));
}

// The colour bar for some shadings of a quantity, and `colouringOf`, which colours one of them.
function scaleOf({ label, of, colours, decades }, shadings, usual) {
  let [low, high] = usual ?? range(shadings.flatMap((shading) => [shading.low, shading.high]));
  if (decades) low = high - clamp(Math.ceil(high - low), 1, decades);
  const linear = axis([low, high].map(of ?? Number), { tight: true });
  const count = high - low > 1.5 ? Math.round(high - low) : 2;
  const ticks = decades ? Array.from({ length: count + 1 }, (_, k) => [k / count, shown(10 ** (low + (k / count) * (high - low)), 2)]) : linear.ticks;
  const colouringOf = (shading) => ({ colours, strength: decades && ((fraction) => fraction), fractions: valuesOf(shading).map((value) => linear.at(decades ? value : of(value))) });
  return { bar: colourScale(label, colours, ticks), colouringOf };
}

// By the mean of |U| over each.
function ranksByFlow({ names, owners, cells, dimension, node }, shading) {
  const [sums, sizes] = [0, 1].map(() => new Float64Array(names.length));
  const logarithms = shading ? valuesOf(shading) : [];
  owners.forEach((owner, cell) => {
    const corners = [...cells.subarray(dimension * cell, dimension * (cell + 1))];
    const [a, b] = corners.slice(1).map((n) => minus(node(n), node(corners[0])));
    const size = Math.hypot(...(b ? cross(a, b) : a));
    sizes[owner] += size;
    for (const n of corners) sums[owner] += size * 10 ** logarithms[n];
  });
  const means = sums.map((sum, owner) => sum / sizes[owner] || 0);
  const ranks = [];
  [...means.keys()].sort((a, b) => means[b] - means[a]).forEach((fracture, rank) => (ranks[fracture] = rank));
  return ranks;
}

// `moved` is told the time whenever the slider moves.
function fieldSection(data, units, moved) {
  const { pictures } = data;
  const map = mapOf(data.map);
  const figures = mapFigures(map, "the most flow");
  const quantities = quantitiesIn(units);
  for (const picture of pictures) if (!map.names.length) picture.network = {};
  const shadingsOf = (key, among) => among.flatMap(({ rock, network }) => [rock[key], network[key]]).filter(Boolean);
  const keys = Object.keys(quantities).filter((key) => shadingsOf(key, pictures).length);
  if (!keys.length) return [];
  const slider = element("input", { type: "range", id: "time", min: 0, max: pictures.length - 1, value: pictures.length - 1, "aria-label": "time" });
  const [clock, bars, gaps] = [element("output", { id: "clock" }), element("div", { class: "row bars" }), element("div", { class: "quiet", id: "gaps" })];
  const picker = Object.assign(choice(keys.map((key) => quantities[key].name), pickQuantity), { id: "quantity", ariaLabel: "quantity" });
  const scaling = Object.assign(choice(["one scale for all times", "a scale for each time"], draw), { id: "scaling", ariaLabel: "scale" });

  function draw() {
    const picture = pictures[slider.value];
    const key = keys[picker.selectedIndex];
    const rockKey = quantities[key].decades ? "pressure" : key;
    const among = scaling.selectedIndex ? [picture] : pictures;
    const scaleFor = (k) => scaleOf(quantities[k], shadingsOf(k, among), scaling.selectedIndex ? null : quantities[k].usual);
    const [scale, rockScale] = [key, rockKey].map(scaleFor);
    const describe = (found) => {
      const shadings = found.nodes ? picture.network : picture.rock;
      const valueOf = (k) => (found.nodes ? blended(valuesOf(shadings[k]), found) : valuesOf(shadings[k])[found.pixel]);
      return keys.filter((k) => shadings[k] && !Number.isNaN(valueOf(k))).map((k) => [quantities[k].label, valueText(quantities[k], shadings[k], valueOf(k))]);
    };
    const rock = picture.rock[rockKey] && rockScale.colouringOf(picture.rock[rockKey]);
    const network = picture.network[key] ? scale.colouringOf(picture.network[key]) : { colours: quantities[key].colours, fractions: map.nodes[0].map(() => NaN) };
    // The first release's pictures lack the fractures' pressure, and some of their flow.
    const whole = pictures.slice(slider.value).find((later) => later.network.pressure) ?? picture;
    gaps.textContent = whole === picture ? "" : "An earlier fracflow ran this time, and kept no values of the fractures where they are plain grey.";
    figures.show({ rock, network, describe, rankOf: (fracture) => (whole.ranks ??= ranksByFlow(map, whole.network.flow))[fracture] });
    bars.replaceChildren(shadingsOf(key, among).length ? scale.bar : "", rock && rockKey !== key ? rockScale.bar : "");
    clock.textContent = data.steady ? "steady state" : `time ${units.assumed ? shown(picture.time, 6) : units.time.text(picture.time, 6)}`;
    moved(picture.time);
  }

  const spreadsOf = (key) => pictures.map((picture) => range(shadingsOf(key, [picture]).flatMap(({ low, high }) => [low, high]))).map(([low, high]) => high - low);
  const fades = (key) => spreadsOf(key).at(-1) < 0.3 * Math.max(...spreadsOf(key));

  function pickQuantity() {
    // A pulse of tracer would soon not show on the scale of its start.
    scaling.selectedIndex = keys[picker.selectedIndex] === "concentration" && fades("concentration") ? 1 : 0;
    draw();
  }

  // The flow tells more where the rock shows the pressure, or where most of that falls at a well.
  const isByFlow = map.dimension === 2 ? map.slices.length : map.wells.length;
  const first = ["temperature", "concentration", isByFlow ? "flow" : "", "pressure"].find((key) => keys.includes(key));
  picker.selectedIndex = keys.indexOf(first);
  // The last time shows little of a pulse that has passed, or of a well that has recovered.
  if (first === "concentration" && fades(first)) slider.value = Math.floor((pictures.length - 1) / 2);
  const spreads = spreadsOf("pressure");
  if (!data.transport.length && map.wells.length) slider.value = spreads.findLastIndex((spread) => spread >= 0.95 * Math.max(...spreads));
  slider.addEventListener("input", draw);
  slider.disabled = pictures.length < 2;
  pickQuantity();
  const controls = [bars, element("div", { class: "row" }, slider, clock, pictures.length > 1 ? scaling : ""), figures.filter, gaps];
  const title = `${map.names.length ? (map.slices.length ? "The fractures and the rock" : "The fractures") : "The rock"}, by `;
  return section([title, picker], ...(figures.solid.length ? [figures.solid, controls, figures.flat] : [figures.flat, controls]));
}
