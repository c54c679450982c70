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
