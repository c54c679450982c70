// The quantities over time, well tests and flow logs, from the data of src/report/curves.cpp.

const [outflowKind, wellKind, probeKind] = [0, 1, 2];
const unitOf = (units, kind) => [units.rate, units.pressure, units.pressure, units.named(""), units.named("°C")][kind];

// `draw` gets the options of the time axis. It is logarithmic at first if the first half of the times is crowded.
function overTime(times, units, draw) {
  const crowded = times[Math.floor(times.length / 2)] < 0.05 * times.at(-1);
  return chosen(["linear time", "logarithmic time"], (k) => draw({ xLabel: units.time.label("time"), logX: k === 1 }), crowded ? 1 : 0);
}

function curveSection(title, what, curves, units) {
  if (!curves.length) return [];
  const unit = unitOf(units, curves[0].kind);
  const times = curves.map((curve) => curve.computed[0]).reduce((a, b) => (b.length > a.length ? b : a));
  if (times.length < 2) {
    const isMeasured = curves.some((curve) => curve.measured.length);
    const rows = ({ name, computed, measured, compared }) => [
      [name, unit.of(computed[1][0]), ...(isMeasured ? [measured.map((m) => shown(unit.of(m.readings[1][0]), 5)).join(", ")] : [])],
      ...compared.map((other) => [`${name}, ${other.name}`, unit.of(other.values[1][0])])];
    return section(title, table(["name", unit.label(what), ...(isMeasured ? [unit.label("measured")] : [])], curves.flatMap(rows)));
  }
  const points = ([t, values]) => ({ x: t.map(units.time.of), y: values.map(unit.of) });
  let spareColour = curves.length;
  const series = curves.flatMap(({ name, computed, measured, compared }, colour) => [
    { name, colour, plain: measured.length + compared.length > 0, ...points(computed) },
    ...compared.map((other) => ({ name: `${name}, ${other.name}`, colour: spareColour++, plain: true, ...points(other.values) })),
    ...measured.map((m) => ({ name: `${name}, measured`, colour, style: "rings", error: unit.of(m.error), ...points(m.readings) }))]);
  return section(title, overTime(times, units, (options) => chart(series, { ...options, yLabel: unit.label(what) })));
}

function misfitSection(curves, units) {
  const rows = curves.flatMap(({ kind, name, measured }) => measured.map(({ count, rmse, error }) =>
    [`${["outflow", "well_pressure", "probe", "concentration", "temperature"][kind]}.${name}`, count, count ? unitOf(units, kind).text(rmse, 4) : "", count && error ? shown(rmse / error) : ""]));
  return rows.length ? section("Misfit to the measurements", table(["quantity", "readings", "RMSE", "RMSE over their error"], rows)) : [];
}

// Which way the pressure goes, and what to call that.
function changeName({ before, rate }) {
  return rate < before ? (rate === 0 ? "fall-off" : "drawdown") : before < 0 && rate <= 0 ? "recovery" : "build-up";
}

function diagnosticChart({ curve, plot }, units) {
  const what = changeName(plot);
  // A distant point begins with changes that are too small to mean anything.
  const least = 1e-4 * range([plot.computed, ...plot.measured, ...plot.compared].flatMap(([, change, slope]) => [...change, ...slope]))[1];
  const points = (columns, k) => {
    const kept = [...columns[0].keys()].filter((n) => columns[1][n] > least);
    return { x: kept.map((n) => units.time.of(columns[0][n])), y: kept.map((n) => (columns[k][n] > least ? units.pressure.of(columns[k][n]) : NaN)) };
  };
  const series = [what, "derivative"].flatMap((name, colour) => [
    { name, colour, plain: plot.measured.length + plot.compared.length > 0, ...points(plot.computed, colour + 1) },
    ...plot.compared.map((columns, k) => ({ name: `${name}, ${curve.compared[k].name}`, colour: 2 * (k + 1) + colour, plain: true, ...points(columns, colour + 1) })),
    ...plot.measured.map((columns) => ({ name: `${name}, measured`, colour, style: "rings", ...points(columns, colour + 1) }))]);
  const slopes = [[1, "1 storage"], [0.5, "½ linear"], [0.25, "¼ bilinear"], [0, "0 radial"]];
  const by = plot.before === 0 && plot.start === 0 ? "ln(time)" : "the superposition time, which allows for the earlier rates";
  const others = plot.compared.length ? " The other runs are taken to have this one's initial state and changes of rate." : "";
  const begins = plot.accurateFrom ? ` The run is drawn from ${units.time.text(plot.accurateFrom)} on, where its steps are accurate; an earlier time in output.times shows more.` : "";
  return [...chart(series, { xLabel: units.time.label(plot.start > 0 ? "time since the change of rate" : "time"), yLabel: units.pressure.label(`${what} and derivative`),
                             logX: true, logY: true, slopes, width: 1040, height: 440 }),
          element("p", { class: "quiet" }, `Bourdet's derivative by ${by}. Its slope tells the kind of flow.${begins}${others}`)];
}

function diagnosticSection(curves, units) {
  const plots = curves.flatMap((curve) => curve.diagnostics.map((plot) => ({ curve, plot })));
  if (!plots.length) return [];
  const names = plots.map(({ curve, plot }) =>
    `${curve.kind === wellKind ? "well" : "probe"} ${curve.name}: ${changeName(plot)} from ${units.time.text(plot.start, 6)}${plot.hasRates && plot.rate ? `, at ${units.rate.text(plot.rate, 4)}` : ""}`);
  const first = Math.max(0, plots.findIndex(({ plot }) => plot.measured.length));
  const drawn = section("Drawdown and its derivative", chosen(names, (k) => diagnosticChart(plots[k], units), first));
  drawn.id = "diagnostic";
  return drawn;
}

// As a flowmeter gives it: the flow towards the top at each depth, which is all that enters beyond it.
function flowLogChart({ depths, fractures }, inflows, units) {
  let flow = inflows.reduce((a, b) => a + b);
  const passing = { name: "flow in the bore, towards its top", plain: true, x: [], y: [] };
  const fromFractures = { name: "inflow from a fracture", style: "bars", x: [], y: [], tips: [] };
  depths.forEach((depth, k) => {
    const isRock = fractures[k] === null;
    const flows = isRock ? [flow - inflows[k] / 2] : [flow, flow - inflows[k]];
    flow -= inflows[k];
    passing.x.push(...flows.map(units.rate.of));
    passing.y.push(...flows.map(() => depth));
    if (isRock) return;
    fromFractures.x.push(units.rate.of(inflows[k]));
    fromFractures.y.push(depth);
    fromFractures.tips.push(`${fractures[k]}: ${units.rate.text(inflows[k], 4)}`);
  });
  return chart([passing, fromFractures], { xLabel: units.rate.label("flow"), yLabel: "depth along the bore (m)", down: true, height: 340 });
}

function flowLogTable({ depths, fractures }, inflows, units) {
  const rows = [...depths.keys()].filter((k) => fractures[k] !== null).map((k) => [fractures[k], depths[k], units.rate.of(inflows[k])]);
  const ofRock = inflows.filter((_, k) => fractures[k] === null);
  if (ofRock.length) rows.push(["rock", "", units.rate.of(ofRock.reduce((a, b) => a + b))]);
  return table(["source", "depth (m)", units.rate.label("inflow")], rows.sort((a, b) => Math.abs(b[2]) - Math.abs(a[2])).slice(0, 8));
}

// It starts at the last time at which the well flows about as much as it ever does.
function flowLogSection(log, steady, units) {
  const gross = log.inflows.map((inflows) => Math.abs(inflows.reduce((a, b) => a + b)));
  const first = gross.findLastIndex((flow) => flow >= 0.9 * Math.max(...gross));
  const hasLength = log.depths.at(-1) > log.depths[0];
  const draw = (n) => [...(hasLength ? flowLogChart(log, log.inflows[n], units) : []), flowLogTable(log, log.inflows[n], units)];
  return section(`Flow log of well ${log.name}`, chosen(log.times.map((time) => (steady ? "steady state" : `time ${units.time.text(time, 6)}`)), draw, first));
}

function curveSections({ curves, flowLogs, steady }, units) {
  const ofKind = (kind) => curves.filter((curve) => curve.kind === kind);
  return [curveSection(`Well ${units.potential}`, units.potential, ofKind(wellKind), units),
          curveSection(`${units.Potential} at the probes`, units.potential, ofKind(probeKind), units),
          curveSection("Outflow", "outflow", ofKind(outflowKind), units),
          misfitSection(curves, units),
          ...flowLogs.map((log) => flowLogSection(log, steady, units))];
}
