// The page, from the data that src/report/report.cpp puts in it.

// A step is [time, iterations, mass imbalance].
function solverSections({ steps }, units) {
  if (steps.length === 1) return section("Solver", table(["name", "value"], [["iterations", steps[0][1]], ["mass imbalance", steps[0][2]]]));
  const times = steps.map((step) => step[0]);
  const plot = (y, more) => overTime(times, units, (options) => chart([{ x: times.map(units.time.of), y }], { ...options, ...more }));
  return [section("Iterations", plot(steps.map((step) => step[1]), { yLabel: "iterations (count)", whole: true })),
          section("Mass imbalance", plot(steps.map((step) => Math.max(step[2], 1e-17)), { yLabel: "share of the total flow (–)", logY: true }))];
}

function probeChart(probe, time, units) {
  const yLabel = units.pressure.label(units.potential);
  if (probe.inTime) {
    const series = probe.arc.map((_, k) => ({ name: `point ${k + 1}`, x: probe.times.map(units.time.of), y: probe.pressures.map((row) => units.pressure.of(row[k])) }));
    return overTime(probe.times, units, (options) => chart(series, { ...options, yLabel }));
  }
  const nearest = probe.times.reduce((a, b) => (Math.abs(b - time) < Math.abs(a - time) ? b : a), Infinity);
  const series = probe.times.map((t, n) => ({ name: probe.times.length > 1 ? `time ${units.time.text(t, 6)}` : "", x: probe.arc, y: probe.pressures[n].map(units.pressure.of), faint: t !== nearest }));
  return chart(series.sort((a, b) => b.faint - a.faint), { xLabel: "arc length (m)", yLabel });
}

function timelineSection({ seconds, activities, threads }) {
  const height = Math.max(4, Math.min(26, 400 / threads.length));
  const bottom = height * threads.length;
  const bars = threads.map((letters, k) => [...letters.matchAll(/(\d)\1*/g)].map((run) =>
    element("rect", { x: 20 + run.index, y: k * height, width: run[0].length, height: 0.85 * height, fill: palette[run[1]] })));
  const ticks = axis([0, seconds], { tight: true }).ticks.map(([at, label]) => element("text", { x: 20 + 1000 * at, y: bottom + 14, "text-anchor": "middle" }, `${label} s`));
  return section("What each thread did", element("svg", { viewBox: `0 0 1040 ${bottom + 20}`, id: "timeline" }, bars, ticks), legend(activities.map((name, k) => [name, palette[k]])));
}

function runSections(data, units) {
  if (!data.steps.length) return [timelineSection(data.timeline)];
  const plots = data.probes.map(() => element("div", {}));
  const moved = (time) => data.probes.forEach((probe, k) => {
    if (!probe.inTime || !plots[k].hasChildNodes()) plots[k].replaceChildren(...probeChart(probe, time, units));
  });
  moved(data.steps.at(-1)[0]);
  const inertia = data.inertia.filter(([ratio]) => ratio > 0).map(([ratio, flow, name, time]) => [name, shown(ratio), ...(data.steady ? [] : [units.time.text(time, 4)]), shown(flow)]);
  const span = data.steady ? "" : data.inertiaSince ? `, from ${units.time.text(data.inertiaSince, 4)} on` : ", over the whole run";
  const matters = inertia.length
    ? section(`Where inertia matters${span}`, table(["fracture", "greatest non-linear over linear resistance", ...(data.steady ? [] : ["reached at"]), "greatest |U| (m²/s)"], inertia)) : [];
  const connects = data.connects ? section("What the network connects", element("ul", {}, data.connects.map((text) => element("li", {}, text)))) : [];
  return [data.pictures.length ? fieldSection(data, units, moved) : [],
          ...data.transport.map((carried) => transportSections(data, carried, units)).flat(),
          diagnosticSection(data.curves, units),
          element("div", { class: "grid" }, curveSections(data, units), data.probes.map((probe, k) => section(`${units.Potential} at probe ${probe.name}`, plots[k])),
                  solverSections(data, units), connects, matters),
          timelineSection(data.timeline)];
}

function listSection(title, texts) {
  return texts.length ? section(`${title} (${texts.length})`, element("ul", { class: "scroll" }, texts.map((text) => element("li", {}, text)))) : [];
}

const data = JSON.parse(document.getElementById("data").textContent);
const units = unitsOf(data.units);
const studies = { sweep: sweepSections, fit: fitSections, upscale: upscaleSections, sensitivity: sensitivitySections };
const study = Object.keys(studies).find((name) => data[name]);
document.title = `${data.title} – fracflow`;
document.getElementById("page").replaceChildren(element("div", {},
  element("header", {}, element("h1", {}, data.title), element("span", { class: `status ${data.status}` }, data.status),
    element("div", { class: "row quiet" }, Object.entries(data.facts).map(([name, value]) => element("span", {}, `${name} `, element("b", {}, value.toLocaleString("en")))))),
  data.message ? element("p", { class: "message" }, data.message) : [],
  listSection("Warnings", data.warnings.map(({ text, first, count }) => (first ? `${first}${count > 1 ? ` and ${count - 1} more` : ""}: ${text}` : text))),
  study ? studies[study](data[study], units) : runSections(data, units),
  listSection("Notes", data.notes),
  units.assumed ? element("p", { class: "quiet" }, "The case states no unit, so the axes take its numbers for SI.") : []));
