// The tracer and the heat: their breakthrough curves, yields and arrivals. The data are those of src/report/report.cpp.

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
  return [element("div", { class: "grid" }, curveSection(isHeat ? "Temperature at the outlets and probes" : "Breakthrough curves", carried.value, curves, units), yields),
          arrivals, balance];
}
