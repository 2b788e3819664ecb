// Draws the figure.Drawing values that the page holds, each when it is first shown, sorts tables,
// and loads a campaign's parts. Users' text becomes a text node, or was escaped by the template.
"use strict";

const GRID = 4000; // figure.grid
const LETTER = 6.8; // the usual width of a character in a tick's label
const ROWS = 300; // how many more of a campaign's rows are shown at a time
const INK = "#1a1a1a";

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

// A box turns the places of a drawing into pixels.
function box(left, top, width, height) {
  const x = (at) => left + (at * width) / GRID;
  const y = (at) => top + height - (at * height) / GRID;
  const path = (places) => "M" + places.map((at, i) => (i % 2 ? y(at) : x(at)).toFixed(1)).join(" ");
  return { x, y, path, area: { x: left, y: top, width, height } };
}

function markerPath(trace, x, y, size) {
  const r = (2.7 * size) / 100;
  if (!trace.corners) return `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
  const corners = Array.from({ length: trace.corners }, (_, k) => {
    const angle = 2 * Math.PI * ((trace.turn ?? 0) / 360 + k / trace.corners);
    return [x + 1.25 * r * Math.cos(angle), y - 1.25 * r * Math.sin(angle)];
  });
  return `M${corners.join(" ")}Z`;
}

function drawTrace(trace, frame) {
  const { colour, areas = [], lines = [], markers = [] } = trace;
  const marks = markers.map(([x, y, size]) => markerPath(trace, frame.x(x), frame.y(y), size));
  return svg("g", { stroke: colour, "stroke-width": 1.1 },
    svg("path", { d: areas.map(frame.path).join(""), fill: colour, "fill-opacity": 0.25, stroke: "none" }),
    svg("path", { d: lines.map(frame.path).join(""), fill: "none", "stroke-dasharray": trace.dashed ? "4 3" : "none" }),
    svg("path", { d: marks.join(""), fill: trace.hollow ? "#fff" : colour }));
}

function legendEntry(trace) {
  const sample = { ...trace, areas: [], lines: [], markers: [] };
  if (trace.markers) sample.markers = [[GRID / 2, GRID / 2, 110]];
  else if (trace.areas) sample.areas = [[0, 0, GRID, 0, GRID, GRID, 0, GRID]];
  else sample.lines = [[0, GRID / 2, GRID, GRID / 2]];
  return html("span", svg("svg", {}, drawTrace(sample, box(0, 0, 18, 10))), trace.label);
}

function label(text, x, y, anchor, upright) {
  const transform = `translate(${x} ${y}) rotate(${upright ? -90 : 0})`;
  return svg("text", { transform, "text-anchor": anchor, "dominant-baseline": "central", fill: INK }, text);
}

function drawTicks(xTicks, yTicks, frame, upright) {
  const left = frame.x(0), bottom = frame.y(0);
  const marks = [...xTicks.map((t) => `M${frame.x(t.at)} ${bottom}v4`), ...yTicks.map((t) => `M${left} ${frame.y(t.at)}h-4`)];
  return [
    svg("path", { d: marks.join(""), stroke: INK }),
    ...xTicks.map((t) => label(t.is, frame.x(t.at), bottom + (upright ? 7 : 13), upright ? "end" : "middle", upright)),
    ...yTicks.map((t) => label(t.is, left - 7, frame.y(t.at), "end")),
  ];
}

function drawFigure(drawing) {
  const { title, x, y, wide, image, traces = [] } = drawing;
  const yTicks = y.ticks ?? [];
  let xTicks = x.ticks ?? [];
  const widest = (ticks) => LETTER * Math.max(0, ...ticks.map((tick) => tick.is.length));
  const width = wide ? 1180 : 390;
  const left = Math.max(52, widest(yTicks) + (y.label ? 28 : 12));
  const crowded = (widest(xTicks) + 6) * xTicks.length > width - left - 14;
  if (crowded && !x.named) xTicks = xTicks.filter((_, i) => i % 2 === (xTicks.length + 1) % 2);
  const upright = crowded && x.named;
  const inner = Math.max(wide ? 280 : 200, y.named ? 15 * yTicks.length : 0);
  const height = 8 + inner + (upright ? widest(xTicks) + 10 : 24) + 18;
  const frame = box(left, 8, width - left - 14, inner);

  const plot = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  if (image) plot.append(svg("image", { ...frame.area, href: `data:image/png;base64,${image}`, preserveAspectRatio: "none" }));
  plot.append(
    ...traces.map((trace) => drawTrace(trace, frame)),
    svg("rect", { ...frame.area, fill: "none", stroke: INK, "stroke-width": 0.8 }),
    ...drawTicks(xTicks, yTicks, frame, upright),
    label(x.label, frame.x(GRID / 2), height - 10, "middle"),
    label(y.label, 9, frame.y(GRID / 2), "middle", true));
  const legend = traces.filter((trace) => trace.label).map(legendEntry);
  const figure = html("figure", html("figcaption", html("b", title), ...legend), plot);
  figure.classList.toggle("wide", Boolean(wide));
  return figure;
}

function drawFiguresIn(part) {
  for (const source of part.querySelectorAll(".figures > script")) {
    source.replaceWith(...JSON.parse(source.textContent).map(drawFigure));
  }
}

// A cell such as 4.77(10)e-20 has a number. A channel's name has none, however it starts.
const numberIn = (cell) => (cell.firstElementChild ? NaN : parseFloat(cell.textContent.replace(/\(.*\)/, "")));

// Numbers sort by value and names in natural order; empty cells come last either way.
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const collator = new Intl.Collator("en", { numeric: true });
  const entries = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, number: numberIn(cell) };
  });
  entries.sort((a, b) => !a.text - !b.text || sign * (isNaN(a.number - b.number) ? collator.compare(a.text, b.text) : a.number - b.number));
  body.replaceChildren();
  for (const { row } of entries) body.append(row);
  showRows();
}

const filter = document.getElementById("filter");
let rowsShown = ROWS;

// showRows shows the first of a campaign's channels whose name or status holds the filter's text.
function showRows() {
  if (!filter) return;
  let matches = 0;
  for (const row of document.querySelectorAll("#overview tbody tr")) {
    const match = `${row.cells[0].textContent} ${row.cells[1].textContent}`.includes(filter.value);
    row.classList.toggle("shown", match && ++matches <= rowsShown);
  }
  const more = document.getElementById("more-rows");
  more.hidden = matches <= rowsShown;
  more.textContent = `Show more of ${matches}`;
}

// Each part calls takePieces with its HTML, by id.
const pieces = {};
window.takePieces = (taken) => Object.assign(pieces, taken);

// loadPiece appends a piece to parent, or says that its part is missing.
async function loadPiece(part, id, parent) {
  const src = `report_files/${part}.js`;
  if (!pieces[id]) {
    await new Promise((done) => document.head.append(Object.assign(html("script"), { src, onload: done, onerror: done })));
  }
  if (pieces[id]) {
    if (!parent.querySelector(`#${id}`)) parent.insertAdjacentHTML("beforeend", pieces[id]);
  } else {
    const complaint = html("p", `${src} is missing. Keep that folder beside this page, or run evofit report again.`);
    parent.append(Object.assign(complaint, { className: "alarm" }));
    complaint.scrollIntoView();
  }
}

async function openChannel(hash) {
  const [, id, index] = hash.match(/^#(channel-(\d+))$/) ?? [];
  const loaded = document.getElementById("channels");
  if (id && loaded) await loadPiece(`channels-${Math.floor(index / loaded.dataset.inPart)}`, id, loaded);
  const channel = id && document.getElementById(id);
  if (!channel) return;
  channel.open = true;
  drawFiguresIn(channel);
  channel.scrollIntoView();
}

const drawOpenChannels = () => document.querySelectorAll(".channel[open]").forEach(drawFiguresIn);

document.addEventListener("toggle", drawOpenChannels, true);
document.addEventListener("click", ({ target }) => {
  if (target.matches("th button")) sortBy(target.parentNode);
  if (target.matches("a")) openChannel(target.hash);
  if (target.id === "more-rows") {
    rowsShown += ROWS;
    showRows();
  }
  if (target.id === "open-all") {
    const channels = [...document.querySelectorAll(".channel")];
    const open = channels.some((channel) => !channel.open);
    for (const channel of channels) channel.open = open;
    target.textContent = open ? "Close all" : "Open all";
  }
});
document.getElementById("plots")?.addEventListener("toggle", async ({ target }) => {
  await loadPiece("plots", "plots", target);
  drawFiguresIn(target);
}, { once: true });
filter?.addEventListener("input", showRows);
window.addEventListener("hashchange", () => openChannel(location.hash));
window.addEventListener("beforeprint", () => document.querySelector("#warnings details")?.setAttribute("open", ""));

showRows();
document.querySelectorAll("#derived, #overview").forEach(drawFiguresIn);
drawOpenChannels();
openChannel(location.hash);
