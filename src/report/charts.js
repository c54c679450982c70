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

// Maps values to [0, 1], and picks round ticks.
function axis([low, high], { log = false, whole = false, tight = false } = {}) {
  if (log) {
    const [a, b] = [Math.floor(Math.log10(low)), Math.max(Math.ceil(Math.log10(high)), Math.floor(Math.log10(low)) + 1)];
    const ticks = [];
    for (let k = a; k <= b; k += Math.ceil((b - a) / 6)) ticks.push([(k - a) / (b - a), shown(10 ** k)]);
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

const legend = (entries) =>
  element("div", { class: "row quiet" }, entries.map(([name, colour]) => {
    const patch = element("i", {});
    patch.style.background = colour;
    return element("span", { class: "key" }, patch, name);
  }));

// Each series is { name, x, y, colour, faint }. `names` makes the x axis a list of categories.
function chart(series, { xLabel, logX, logY, whole, names, width = 520, height = 250 }) {
  const [left, right, top, bottom] = [66, width - 24, 10, height - 42];
  const x = axis(range(series.flatMap((s) => s.x)), { log: logX, tight: true });
  if (names) x.ticks = names.map((name, k) => [x.at(k), name]);
  const y = axis(range([...series.flatMap((s) => s.y), whole ? 0 : NaN]), { log: logY, whole });
  const px = (at) => left + (right - left) * at;
  const py = (at) => bottom - (bottom - top) * at;
  const svg = element("svg", { viewBox: `0 0 ${width} ${height}` },
    y.ticks.map(([at, label]) => [element("line", { x1: left, x2: right, y1: py(at), y2: py(at), stroke: "#e5e9ee" }),
                                  element("text", { x: left - 8, y: py(at) + 4, "text-anchor": "end" }, label)]),
    x.ticks.map(([at, label]) => element("text", { x: px(at), y: bottom + 18, "text-anchor": "middle" }, label)),
    element("text", { x: px(0.5), y: height - 4, "text-anchor": "middle" }, xLabel));
  const keys = [];
  series.forEach((s) => {
    const colour = s.faint ? "#cfd6de" : palette[keys.length % palette.length];
    let path = "";
    s.x.forEach((value, n) => {
      if (!Number.isFinite(s.y[n])) return;
      const [cx, cy] = [px(x.at(value)), py(y.at(s.y[n]))];
      path += `${Number.isFinite(s.y[n - 1]) ? "L" : "M"}${cx.toFixed(1)} ${cy.toFixed(1)}`;
      if (s.x.length <= 60 && !s.faint) svg.append(element("circle", { cx, cy, r: 2.6, fill: colour }, element("title", {}, `${shown(value, 6)}: ${shown(s.y[n], 8)}`)));
    });
    svg.append(element("path", { d: path, fill: "none", stroke: colour, "stroke-width": s.faint ? 1 : 1.8 }));
    if (!s.faint) keys.push([s.name, colour]);
  });
  return [svg, legend(keys.filter(([name]) => name))];
}

function choice(names, changed) {
  const select = element("select", {}, names.map((name) => element("option", {}, name)));
  select.addEventListener("change", () => changed(select.selectedIndex));
  return select;
}
