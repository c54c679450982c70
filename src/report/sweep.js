// A sweep's curve or map, and its table. A row is [values, status, iterations, results].

function sweepCurve(sweep, valueOf, quantity) {
  const names = [...new Set(sweep.rows.map(([values]) => values[0]))];
  const numeric = names.every((name) => Number.isFinite(Number(name)));
  const groups = new Map();
  for (const row of sweep.rows) {
    const name = row[0].slice(1).map((value, k) => `${sweep.keys[k + 1]} = ${value}`).join(", ");
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push([numeric ? Number(row[0][0]) : names.indexOf(row[0][0]), valueOf(row)]);
  }
  const series = [...groups].map(([name, points]) => {
    points.sort((a, b) => a[0] - b[0]);
    return { name, x: points.map((p) => p[0]), y: points.map((p) => p[1]) };
  });
  const [low, high] = range(names.map(Number));
  return chart(series, { xLabel: sweep.labels[0], yLabel: quantity, logX: numeric && low > 0 && high / low >= 50, names: numeric ? null : names, width: 1040, height: 400 });
}

function sweepMap(sweep, valueOf, quantity) {
  const [across, up] = [0, 1].map((k) => [...new Set(sweep.rows.map(([values]) => values[k]))]);
  const [width, height] = [900 / across.length, 400 / up.length];
  const scale = axis(range(sweep.rows.map(valueOf)), { tight: true });
  const label = (x, y, anchor, text, more = {}) => element("text", { x, y, "text-anchor": anchor, ...more }, text);
  const cells = sweep.rows.map((row) => {
    const [x, y] = [110 + width * across.indexOf(row[0][0]), 400 - height * (up.indexOf(row[0][1]) + 1)];
    const value = valueOf(row);
    const known = Number.isFinite(value);
    const text = known ? shown(value, 4) : row[1];
    const caption = label(x + width / 2, y + height / 2 + 4, "middle", width > 60 && height > 14 ? text : "");
    if (known && scale.at(value) < 0.55) caption.style.fill = "#fff";
    return [element("rect", { x, y, width, height, stroke: "#fff", fill: known ? css(blues(scale.at(value))) : "#f3d3d0" }, element("title", {}, `${row[0].join(", ")}: ${text}`)), caption];
  });
  const sparse = (names) => names.map((name, k) => (k % Math.ceil(names.length / 16) ? "" : name));
  return [element("svg", { viewBox: "0 0 1040 446" }, cells,
            sparse(across).map((name, k) => label(110 + width * (k + 0.5), 418, "middle", name)),
            sparse(up).map((name, k) => label(102, 404 - height * (k + 0.5), "end", name)),
            label(560, 440, "middle", sweep.labels[0]), label(0, 0, "middle", sweep.labels[1], { transform: "translate(30 200) rotate(-90)" })),
          colourScale(quantity, blues, scale.ticks)];
}

// Values of one sign that span decades are binned by their logarithms.
function histogram(values, marks, xLabel) {
  const sign = values.every((value) => value < 0) ? -1 : 1;
  const [low, high] = range(values.map((value) => sign * value));
  const logX = low > 0 && high / low >= 30;
  const bins = Math.min(40, Math.ceil(2 * Math.cbrt(values.length)));
  const [from, to] = logX ? [low, high] : range(values);
  const edge = (k) => (logX ? from * (to / from) ** (k / bins) : from + ((to - from) * k) / bins);
  const place = (value) => (logX ? sign * value : value);
  const counts = Array(bins).fill(0);
  for (const value of values) ++counts[Math.max(0, counts.findLastIndex((_, k) => edge(k) <= place(value)))];
  const bars = { plain: true, filled: true, x: counts.flatMap((_, k) => [k, k, k + 1, k + 1].map(edge)), y: counts.flatMap((count) => [0, count, count, 0]) };
  const lines = marks.map(([name, value], k) => ({ name, colour: k + 1, plain: true, x: [value, value].map(place), y: [0, Math.max(...counts)] }));
  return chart([bars, ...lines], { xLabel: logX && sign < 0 ? `−${xLabel}` : xLabel, yLabel: "members (count)", logX, whole: true, width: 1040, height: 340 });
}

// The rows' results are in the report's units already.
function ensembleSections({ keys, columns, rows, levels, spreads }, heads, unitOfColumn) {
  for (const spread of spreads) {
    spread.column = columns.indexOf(spread.quantity);
    spread.name = [heads[spread.column], ...spread.values.flatMap((value, k) => (value ? `${keys[k]} = ${value}` : []))].join(", ");
    [spread.mean, ...spread.percentiles] = [spread.mean, ...spread.percentiles].map(unitOfColumn(spread.column).of);
  }
  const draw = (k) => {
    const { values, column, percentiles } = spreads[k];
    const own = rows.filter((row) => values.every((value, n) => !value || row[0][n] === value)).map((row) => row[3][column]).filter(Number.isFinite);
    return histogram(own, [10, 50, 90].map((level) => [`P${level}`, percentiles[levels.indexOf(level)]]), heads[column]);
  };
  const varies = ({ percentiles, mean }) => percentiles.at(-1) - percentiles[0] > 1e-6 * Math.abs(mean);
  return [section("Histogram", chosen(spreads.map(({ name }) => name), draw, Math.max(0, spreads.findLastIndex(varies)))),
          section("Percentiles", table(["quantity", "members", "needed", "mean", ...levels.map((level) => `P${level}`)],
                                       spreads.map((spread) => [spread.name, spread.members, spread.needed, ...[spread.mean, ...spread.percentiles].map((value) => shown(value))])))];
}

function sweepSections(sweep, units) {
  // Values that were given with a unit show their own.
  sweep.labels = sweep.keys.map((key, k) => units.named(sweep.rows.every(([values]) => Number.isFinite(Number(values[k]))) ? sweep.keyUnits[k] : "").label(key));
  const unitOfColumn = (k) => ({ outflow: units.rate, well_pressure: units.pressure, probe: units.pressure })[sweep.columns[k].split(".")[0]] ?? units.named("");
  const heads = sweep.columns.map((name, k) => unitOfColumn(k).label(name));
  for (const row of sweep.rows) row[3] = row[3].map((value, k) => (value === null ? null : unitOfColumn(k).of(value)));
  const members = section("Members", table([...sweep.labels, "status", "iterations", ...heads], sweep.rows.slice(0, 2000).map((row) => row.flat())));
  if (sweep.spreads) return [...ensembleSections(sweep, heads, unitOfColumn), members];
  const quantities = [...sweep.columns, "iterations"];
  const valueOf = (k) => ([, status, iterations, results]) => (status === "converged" ? [...results, iterations][k] : null);
  // The quantity that tells most members apart is shown first.
  const variety = quantities.map((_, k) => new Set(sweep.rows.map((row) => valueOf(k)(row)?.toPrecision(4))).size);
  const plot = element("div", { id: "plot" });
  const draw = (k) => plot.replaceChildren(...(sweep.keys.length === 2 ? sweepMap : sweepCurve)(sweep, valueOf(k), heads[k] ?? "iterations (count)"));
  const picker = choice(quantities, draw);
  picker.selectedIndex = variety.indexOf(Math.max(...variety));
  draw(picker.selectedIndex);
  return [section(picker, plot), members];
}
