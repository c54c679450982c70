// Elements, numbers, colours and charts. Text only ever enters the page as text nodes.
"use strict";

function element(tag, attributes, ...children) {
  const drawn = ["svg", "g", "path", "line", "rect", "circle", "text", "title"].includes(tag);
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(2)) node.append(child);
  return node;
}

const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);

function table(heads, rows) {
  const line = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, typeof cell === "number" ? shown(cell, 5) : cell ?? "")));
  return element("div", { class: "scroll" }, element("table", {}, line("th", heads), rows.map((row) => line("td", row))));
}

function shown(value, digits = 3) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 10 ** Math.max(5, digits));
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

function range(values) {
  const finite = values.filter(Number.isFinite);
  return finite.length ? finite.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]) : [1, 1];
}

function ramp(...stops) {
  return (fraction) => {
    const at = Math.min(Math.max(fraction || 0, 0), 1) * (stops.length - 1);
    const k = Math.min(Math.floor(at), stops.length - 2);
    return stops[k].map((c, channel) => Math.round(c + (at - k) * (stops[k + 1][channel] - c)));
  };
}
const blues = ramp([16, 38, 92], [33, 94, 168], [58, 160, 192], [150, 212, 190], [250, 250, 222]);
const embers = ramp([112, 112, 124], [120, 40, 110], [214, 48, 70], [250, 130, 30], [255, 226, 60]);
const css = (colour) => `rgb(${colour})`;
const palette = ["#1f6feb", "#e8710a", "#1a7f4b", "#c2338b", "#7a52cc", "#0e9aa7", "#a67c00", "#5b6775"];
// Beyond the palette, hues go round by the golden angle, and are darker or paler than its own.
const seriesColour = (k) => palette[k] ?? `hsl(${(137.5 * k) % 360} 70% ${k % 2 ? 68 : 22}%)`;

// Maps values to [0, 1], and picks round ticks.
function axis([low, high], { log = false, whole = false, tight = false } = {}) {
  if (log) {
    const [a, b] = [Math.floor(Math.log10(low)), Math.max(Math.ceil(Math.log10(high)), Math.floor(Math.log10(low)) + 1)];
    const ticks = [];
    for (let k = a; k <= b; k += Math.ceil((b - a) / 9)) ticks.push([(k - a) / (b - a), shown(10 ** k)]);
    return { at: (v) => (Math.log10(v) - a) / (b - a), ticks };
  }
  if (high - low <= 1e-12 * Math.abs(high)) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  const rough = (high - low) / 6;
  const step = Math.max(whole ? 1 : 0, [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough));
  if (!tight) [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
  const at = (v) => (v - low) / (high - low);
  const digits = Math.min(15, 2 + Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / step)));
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step; ++k) ticks.push([at(k * step), shown(k * step, digits)]);
  return { at, ticks };
}

function colourScale(title, colours, ticks) {
  const bands = Array.from({ length: 100 }, (_, k) => element("rect", { x: 30 + 3 * k, y: 18, width: 3.5, height: 10, fill: css(colours(k / 99)) }));
  const labels = ticks.map(([at, label]) => element("text", { x: 30 + 300 * at, y: 43, "text-anchor": "middle" }, label));
  return element("svg", { viewBox: "0 0 360 48", class: "scale" }, element("text", { x: 30, y: 12 }, title), bands, labels);
}

// Each entry is [name, colour, style], the style being that of a series.
const legend = (entries) =>
  element("div", { class: "row quiet" }, entries.map(([name, colour, style = ""]) => {
    const patch = element("i", { class: style });
    patch.style.color = colour;
    return element("span", { class: "key" }, patch, name);
  }));

// The report's units: `of` converts from the case's own, and `label` names an axis.
function unitsOf({ pressure, time, rate, potential, assumed, perThickness }) {
  const pretty = (name) => name.replace(/(?<=[a-z])\^?([23])/g, (_, power) => "²³"[power - 2]);
  const unit = ({ name, size }) => ({
    of: (value) => (value === null ? NaN : value / size),
    label: (what) => (name ? `${what} (${pretty(name)})` : what),
    text: (value, digits) => `${shown(value / size, digits)} ${pretty(name)}`,
  });
  const Potential = potential[0].toUpperCase() + potential.slice(1);
  return { pressure: unit(pressure), time: unit(time), rate: unit(rate), named: (name) => unit({ name, size: 1 }), potential, Potential, assumed, perThickness };
}

function drawSeries(s, colour, place) {
  const marks = [];
  let [path, joined] = ["", false];
  s.x.forEach((value, n) => {
    const [cx, cy] = place(value, s.y[n]);
    const visible = Number.isFinite(cx + cy);
    if (visible) path += `${joined ? "L" : "M"}${cx.toFixed(1)} ${cy.toFixed(1)}`;
    joined = visible;
    if (!visible) return;
    const tip = element("title", {}, s.tips?.[n] ?? `${shown(value, 6)}: ${shown(s.y[n], 8)}`);
    const stroke = (x1, y1, x2, y2, width) => element("line", { x1, y1, x2, y2, stroke: colour, "stroke-width": width }, tip.cloneNode(true));
    if (s.error) marks.push(stroke(...place(value, s.y[n] - s.error), ...place(value, s.y[n] + s.error), 0.6));
    if (s.style === "bars") marks.push(stroke(...place(0, s.y[n]), cx, cy, 4));
    else if (s.style === "rings") marks.push(element("circle", { cx, cy, r: 2.8, fill: "#fff", "fill-opacity": 0.4, stroke: colour, class: "measured" }, tip));
    else if (s.x.length <= 60 && !s.faint && !s.plain) marks.push(element("circle", { cx, cy, r: 2.2, fill: colour }, tip));
  });
  return s.style ? marks : [marks, element("path", { d: path, fill: s.filled ? colour : "none", "fill-opacity": 0.2, stroke: colour, "stroke-width": s.faint ? 1 : 1.8 })];
}

// A fan of slopes along the plot's edge, where it hides the fewest of the `points`. All sizes are in pixels.
function slopeGuides(slopes, [across, up], [left, right, top, bottom], points) {
  const decades = Math.min((right - left) / 4 / across, 60 / up);
  const [length, rise] = [decades * across, decades * up];
  const wide = length + 90;
  const roots = [top + 72, bottom - 16, (top + bottom + rise) / 2].flatMap((y) => [[left + 16, y], [right - wide, y]]);
  const hidden = roots.map(([x, y]) => points.filter(([a, b]) => a > x && a < x + wide && b < y + 10 && b > y - rise - 10).length);
  const [x1, y1] = roots[hidden.indexOf(Math.min(...hidden))];
  return slopes.map(([slope, name]) => {
    const [x2, y2] = [x1 + length, y1 - slope * rise];
    return [element("line", { x1, y1, x2, y2, stroke: "#9aa5b1" }), element("text", { x: x2 + 4, y: y2 + 4 }, name)];
  });
}

// Each series is { name, x, y, colour, faint, plain, filled, error, tips, style }: a line, with dots if it has few points and
// is not plain, unless its style is "rings" or "bars". `names` makes the x axis a list of categories. `down` turns the
// y axis over, and `slopes` draws those of [slope, name] on logarithmic axes.
function chart(series, { xLabel, yLabel, logX, logY, whole, names, down, slopes = [], width = 520, height = 250 }) {
  const shownOn = (log) => (value) => Number.isFinite(value) && (!log || value > 0);
  const x = axis(range(series.flatMap((s) => [...s.x, s.style === "bars" ? 0 : NaN]).filter(shownOn(logX))), { log: logX, tight: !down });
  if (names) x.ticks = names.map((name, k) => [x.at(k), name]);
  const y = axis(range([...series.flatMap((s) => s.y), whole ? 0 : NaN].filter(shownOn(logY))), { log: logY, whole });
  const [left, right, top, bottom] = [32 + 7.2 * Math.max(4, ...y.ticks.map(([, label]) => label.length)), width - 24, 10, height - 42];
  const px = (at) => left + (right - left) * at;
  const py = (at) => bottom - (bottom - top) * (down ? 1 - at : at);
  const place = (a, b) => (shownOn(logX)(a) && shownOn(logY)(b) ? [px(x.at(a)), py(y.at(b))] : [NaN, NaN]);
  const rule = (x1, y1, x2, y2) => element("line", { x1, y1, x2, y2, stroke: "#e5e9ee" });
  const decade = [(right - left) * (x.at(10) - x.at(1)), (bottom - top) * (y.at(10) - y.at(1))];
  const guides = slopes.length ? slopeGuides(slopes, decade, [left, right, top, bottom], series.flatMap((s) => s.x.map((a, n) => place(a, s.y[n])))) : [];
  const svg = element("svg", { viewBox: `0 0 ${width} ${height}`, class: "chart" },
    y.ticks.map(([at, label]) => [rule(left, py(at), right, py(at)), element("text", { x: left - 8, y: py(at) + 4, "text-anchor": "end" }, label)]),
    x.ticks.map(([at, label]) => [rule(px(at), logX || down ? top : bottom, px(at), bottom + 4), element("text", { x: px(at), y: bottom + 18, "text-anchor": "middle" }, label)]),
    guides,
    element("text", { x: px(0.5), y: height - 4, "text-anchor": "middle", class: "label" }, xLabel),
    element("text", { transform: `translate(12 ${py(0.5)}) rotate(-90)`, "text-anchor": "middle", class: "label" }, yLabel));
  const keys = [];
  for (const s of series) {
    const colour = s.faint ? "#cfd6de" : seriesColour(s.colour ?? keys.length);
    svg.append(element("g", {}, drawSeries(s, colour, place)));
    if (!s.faint) keys.push([s.name, colour, s.style]);
  }
  return [svg, legend(keys.filter(([name]) => name))];
}

function choice(names, changed) {
  const select = element("select", {}, names.map((name) => element("option", {}, name)));
  select.addEventListener("change", () => changed(select.selectedIndex));
  return select;
}

// A choice, and below it what `draw` makes of the chosen position.
function chosen(names, draw, first = 0) {
  const holder = element("div", {});
  const show = (k) => holder.replaceChildren(...draw(k));
  const picker = choice(names, show);
  picker.selectedIndex = first;
  show(first);
  return names.length > 1 ? [picker, holder] : [element("div", { class: "quiet" }, names[0]), holder];
}
