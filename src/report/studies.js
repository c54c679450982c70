// The pages of studies, from the data of src/report/studies.cpp.

function parameterSection({ parameters }, units) {
  const row = ({ key, unit, start, value, error, onBound }) =>
    [units.named(unit).label(key), start, value, onBound ? "on a bound" : error === null ? "unknown" : shown(error, 2), error === null || !value ? "" : `${shown(100 * error / Math.abs(value), 2)} %`];
  return section("Parameters", table(["key", "start", "value", "standard error", "relative"], parameters.map(row)));
}

function correlationSection({ parameters, correlation }) {
  if (parameters.length < 2) return [];
  const rows = parameters.map(({ key }, i) => [`${i + 1}  ${key}`, ...correlation[i].map((value) => value?.toFixed(3) ?? "")]);
  const drawn = table(["", ...parameters.map((_, j) => String(j + 1))], rows);
  [...drawn.querySelectorAll("tr")].slice(1).forEach((line, i) => correlation[i].forEach((value, j) => {
    if (i !== j) line.children[j + 1].style.background = `rgba(232, 113, 10, ${0.6 * (value ?? 0) ** 4})`;
  }));
  return section("Correlations", drawn);
}

function residualSection({ residuals }, units) {
  const draw = (k) => {
    const { kind, times, values, drawdown } = residuals[k];
    const unit = unitOf(units, kind);
    const yLabel = unit.label(`fitted less measured${drawdown ? " drawdown" : ""}`);
    if (times.length < 2) return [table([yLabel], [[unit.of(values[0])]])];
    return overTime(times, units, (options) => chart([{ style: "rings", x: times.map(units.time.of), y: values.map(unit.of) }], { ...options, yLabel }));
  };
  return section("Residuals", chosen(residuals.map(({ of }) => of), draw));
}

function fitSections(fit, units) {
  const measured = fit.curves.filter((curve) => curve.measured.length);
  const titles = ["Outflow", `Well ${units.potential}`, `${units.Potential} at the probes`, "Concentration", "Temperature"];
  const whats = ["outflow", units.potential, units.potential, "concentration", "temperature"];
  return [parameterSection(fit, units),
          element("div", { class: "grid" },
            titles.map((title, kind) => curveSection(title, whats[kind], measured.filter((curve) => curve.kind === kind), units)),
            residualSection(fit, units), correlationSection(fit), misfitSection(measured, units),
            section("Progress", chart([{ x: [...fit.rmse.keys()], y: fit.rmse }], { xLabel: "iteration", yLabel: "RMSE", logY: true }))),
          diagnosticSection(measured, units)];
}

// In each plane of two axes: the conductivity along every direction, as the distance from the middle.
function directionSection({ conductivity, principal_values: [greatest] }) {
  const planes = conductivity.length === 2 ? [[0, 1]] : [[0, 1], [0, 2], [1, 2]];
  const figure = ([a, b]) => {
    const outline = Array.from({ length: 181 }, (_, k) => {
      const [c, s] = [Math.cos((k * Math.PI) / 90), Math.sin((k * Math.PI) / 90)];
      const radius = (100 * (c * c * conductivity[a][a] + 2 * c * s * conductivity[a][b] + s * s * conductivity[b][b])) / (greatest || 1);
      return `${(radius * c).toFixed(1)} ${(-radius * s).toFixed(1)}`;
    });
    const svg = element("svg", { viewBox: "-120 -120 240 240" },
      element("circle", { r: 100, fill: "none", stroke: "#e5e9ee" }), element("path", { d: "M-105 0H105M0 -105V105", stroke: "#9aa5b1" }),
      element("path", { d: `M${outline.join("L")}`, fill: palette[0], "fill-opacity": 0.15, stroke: palette[0], "stroke-width": 1.8 }),
      element("text", { x: 109, y: 4 }, "xyz"[a]), element("text", { x: -3, y: -109 }, "xyz"[b]));
    svg.style.maxWidth = "280px";
    return svg;
  };
  return section("Conductivity by direction", element("div", { class: "views" }, planes.map(figure)),
                 element("p", { class: "quiet" }, `The circle is the greatest, ${shown(greatest, 4)}.`));
}

function fluxSections({ conductivity, fluxes }, units) {
  if (!fluxes.length) return [];
  const series = (valueOf) => conductivity.map((row, a) => {
    const own = fluxes.filter(({ axis }) => axis === "xyz"[a]).sort((p, q) => p.gradient - q.gradient);
    return { name: `along ${"xyz"[a]}`, x: own.map(({ gradient }) => gradient), y: own.map(({ gradient, flux }) => valueOf(flux[a] ?? NaN, gradient * row[a])) };
  });
  const xLabel = units.potential === "head" ? "gradient (m/m)" : "gradient (Pa/m)";
  return [section("Flux against the gradient", chart(series((flux) => flux), { xLabel, yLabel: "mean flux (m/s)", logX: true, logY: true })),
          section("Flux over that of the linear laws", chart(series((flux, linear) => flux / linear), { xLabel, yLabel: "share (–)", logX: true }))];
}

function upscaleSections(block, units) {
  const names = [..."xyz".slice(0, block.conductivity.length)];
  const unit = units.potential === "head" ? "m/s" : "m²/(Pa s)";
  const tensor = (title, rows) => (rows ? section(title, table(["", ...names], rows.map((row, a) => [names[a], ...row]))) : []);
  const axes = block.principal_values.map((value, k) => [value, ...block.principal_axes[k].map((x) => x.toFixed(4))]);
  return element("div", { class: "grid" }, tensor(`Conductivity (${unit})`, block.conductivity), tensor("Permeability (m²)", block.permeability),
                 section("Principal values and axes", table([`conductivity (${unit})`, ...names], axes)), directionSection(block), fluxSections(block, units));
}

const diverging = ramp([24, 70, 170], [110, 165, 225], [200, 204, 210], [245, 150, 90], [180, 30, 30]);

// The map's fractures come with the most important first.
function sensitivityMap(study, unit) {
  const { slopes } = study;
  const map = mapOf(study.map);
  const figures = mapFigures(map, "the greatest derivatives");
  const [decades, label] = [3, unit.label("derivative by ln(transmissivity)")];
  const greatest = Math.abs(slopes[0]) || 1;
  const fractionOf = (slope) => 0.5 + (Math.sign(slope) * Math.max(0, 1 + Math.log10(Math.abs(slope) / greatest) / decades)) / 2;
  const fractions = new Float64Array(map.nodes[0].length);
  map.cells.forEach((node, k) => (fractions[node] = fractionOf(slopes[map.owners[Math.floor(k / map.dimension)]])));
  figures.show({ network: { fractions, colours: diverging, strength: (fraction) => (2 * fraction - 1) ** 2 }, rankOf: (fracture) => fracture,
                 describe: ({ fracture }) => [[label, shown(unit.of(slopes[fracture]))], ["rank", String(fracture + 1)]] });
  const ticks = [-1, -1 / 3, 1 / 3, 1].map((at) => [0.5 + at / 2, shown(Math.sign(at) * unit.of(greatest) * 10 ** ((Math.abs(at) - 1) * decades), 2)]);
  return [...figures.solid, figures.flat, element("div", { class: "row bars" }, colourScale(label, diverging, ticks)), figures.filter];
}

function sensitivitySections(study, units) {
  const unit = unitOf(units, study.kind);
  const total = study.total || 1;
  let sum = 0;
  const rows = study.fractures.map(({ name, slope }) =>
    [name, unit.of(slope), (100 * Math.abs(slope) / total).toFixed(1), (100 * (sum += Math.abs(slope)) / total).toFixed(1)]);
  return [section(`What ${study.of} depends on`, element("p", { class: "quiet" }, `It is ${unit.text(study.value, 6)} at the last step.`), sensitivityMap(study, unit)),
          section("Ranking", table(["fracture", unit.label("derivative by ln(transmissivity)"), "share (%)", "with those above (%)"], rows))];
}
