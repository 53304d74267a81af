// The plots of the points, drawn by Plotly in the colours of the report's figures.

import { byId, element } from "./dom.js";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#999933", "#332288"];
const SHAPES = [["circle", "●", "○"], ["square", "■", "□"], ["triangle-up", "▲", "△"], ["diamond", "◆", "◇"], ["triangle-down", "▼", "▽"]];
const BY_TEMPERATURE = [[0, "#0d0887"], [0.33, "#7e03a8"], [0.66, "#cc4778"], [1, "#f99a3e"]];
const DASHES = ["dash", "dot", "dashdot"];
const GREY = "#A6A6A6";
const MARGIN = { l: 62, r: 10, t: 26, b: 46 };
const MOST_FOR_SVG = 1500; // with more points, only WebGL is quick enough
const hasWebGl = () => Boolean(document.createElement("canvas").getContext("webgl"));

let plots = []; // each has its element, its ring, and the x and y of every point
let shown = {};

// Plotly reads some tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

// The user's own sources come first, and then the largest. The rest are grey.
export function sourceStyles(points) {
  const styles = new Map();
  points.source.forEach((name, index) => {
    if (!styles.has(name)) styles.set(name, { count: 0, isOther: points.is_other[index] });
    styles.get(name).count += 1;
  });
  const ordered = [...styles].sort(([, a], [, b]) => a.isOther - b.isOther || b.count - a.count);
  ordered.forEach(([, style], rank) => {
    const [symbol, ...glyphs] = SHAPES[rank < COLOURS.length ? rank % SHAPES.length : 0];
    Object.assign(style, { colour: COLOURS[rank] ?? GREY, symbol, glyph: glyphs[Number(style.isOther && rank < COLOURS.length)], rank: Math.min(rank, COLOURS.length) });
  });
  return new Map(ordered);
}

function axesOf(points) {
  const varying = points.variables.filter((variable) => variable.varies);
  const variables = (varying.length ? varying : points.variables).slice(0, 3);
  const deviations = variables.map((x) => ({ x, y: points.deviation, title: points.deviation_heading, isDeviation: true }));
  return [...deviations, { x: variables.at(-1), y: points.measured, title: points.heading }].slice(0, 3);
}

// Lines through the values of a correlation, one for each isotherm or other level of the variables that are not `x`.
function linesOf(points, x, values, line) {
  const others = points.variables.filter((variable) => variable.varies && variable !== x);
  const level = (row) => others.map(({ name, values }) => (name === "T" ? Math.round(values[row]) : values[row]?.toPrecision(2))).join();
  const groups = new Map();
  points.role.forEach((_, row) => {
    if (values[row] === null || points.is_other[row]) return;
    if (!groups.has(level(row))) groups.set(level(row), []);
    groups.get(level(row)).push(row);
  });
  const rows = groups.size > 40 ? [] : [...groups.values()].flatMap((group) => [...group.sort((a, b) => x.values[a] - x.values[b]), null]);
  return { type: "scatter", mode: "lines", hoverinfo: "skip", line, x: rows.map((row) => x.values[row] ?? null), y: rows.map((row) => values[row] ?? null) };
}

function tracesOf(points, { x, y, isDeviation }) {
  const type = y.length > MOST_FOR_SVG && (shown.hasWebGl ??= hasWebGl()) ? "scattergl" : "scatter";
  const trace = (rows, marker) => ({
    type,
    mode: "markers",
    hoverinfo: "none",
    customdata: rows,
    x: rows.map((row) => x.values[row]),
    y: rows.map((row) => y[row]),
    marker,
    unselected: { marker: { opacity: 1 } },
  });
  const styles = sourceStyles(points);
  const [groups, excluded, size] = [new Map(), [], y.length > MOST_FOR_SVG ? 4 : 7];
  points.source.forEach((name, row) => {
    if (points.role[row] === "excluded") return excluded.push(row);
    const style = styles.get(name);
    if (!groups.has(style.rank)) groups.set(style.rank, { style, rows: [] });
    groups.get(style.rank).rows.push(row);
  });
  const T = points.variables.find(({ name, varies }) => name === "T" && varies);
  const isByTemperature = styles.size === 1 && T && points.variables.filter(({ varies }) => varies).length > 1;
  byId("colour-key").textContent = isByTemperature ? "The colours run from the coldest points, in blue, to the hottest, in orange." : "";
  const traces = [...groups.values()]
    .sort((a, b) => b.style.rank - a.style.rank)
    .map(({ style, rows }) => {
      if (isByTemperature) return trace(rows, { size, color: rows.map((row) => T.values[row]), colorscale: BY_TEMPERATURE });
      const symbol = style.isOther && style.colour !== GREY ? `${style.symbol}-open` : style.symbol;
      return trace(rows, { size: style.colour === GREY ? size - 1 : size, color: style.colour, symbol });
    });
  const rings = trace([...shown.selected], { size: 14, symbol: "circle-open", color: "#c25400", line: { width: 2 } });
  const lines = isDeviation
    ? points.overlays.map(({ deviation }, index) => linesOf(points, x, deviation, { color: "#555e66", width: 1, dash: DASHES[index % DASHES.length] }))
    : [linesOf(points, x, points.calculated, { color: "#555e66", width: 1 })];
  return [...lines, ...traces, trace(excluded, { size: 9, symbol: "x-thin-open", color: "#1b1f23", line: { width: 1.5 } }), { ...rings, hoverinfo: "skip" }];
}

function layoutOf({ x, y, title, isDeviation }) {
  const axis = (text) => ({ title: { text: plain(text), standoff: 6 }, showline: true, mirror: "ticks", ticks: "inside", linecolor: "#1b1f23", showgrid: false, zeroline: false, automargin: false });
  const low = y.reduce((a, b) => Math.min(a, b ?? a), Infinity);
  const isLog = !isDeviation && low > 0 && y.some((value) => value > 30 * low);
  return {
    margin: MARGIN,
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1b1f23" },
    showlegend: false,
    modebar: { bgcolor: "rgba(0, 0, 0, 0)" },
    hovermode: "closest",
    dragmode: "lasso",
    uirevision: `${x.heading} ${title} ${shown.revision}`, // keeps the zoom while the fit changes
    selectionrevision: (shown.draws += 1),
    selections: [],
    xaxis: axis(x.heading),
    yaxis: { ...axis(title), type: isLog ? "log" : "linear", zeroline: Boolean(isDeviation), zerolinecolor: "#1b1f23" },
  };
}

function newPlot() {
  const [graph, ring] = [element("div"), element("div", { className: "ring", hidden: true })];
  byId("plots").append(element("div", { className: "plot" }, graph, ring));
  return { graph, ring };
}

function listen({ graph }) {
  const row = (event) => event.points[0].customdata;
  graph.on("plotly_hover", (event) => shown.onPoint(row(event), event.event));
  graph.on("plotly_unhover", () => shown.onPoint(null));
  graph.on("plotly_click", (event) => shown.onClick(row(event)));
  graph.on("plotly_selected", (event) => event?.points?.length && shown.onLoop(event.points.map((point) => point.customdata)));
}

// `given` has the points, the rows that are `selected`, a `revision` that names the data, and what to do on events.
export async function drawPlots(given) {
  shown = { draws: 0, ...shown, ...given };
  const axes = axesOf(shown.points);
  if (plots.length !== axes.length) {
    plots.forEach(({ graph }) => Plotly.purge(graph));
    byId("plots").replaceChildren();
    plots = axes.map(newPlot);
  }
  const config = { responsive: true, displaylogo: false, modeBarButtons: [["lasso2d", "zoom2d", "pan2d", "autoScale2d"]] };
  await Promise.all(
    plots.map(async (plot, index) => {
      const isNew = !plot.axes;
      plot.axes = axes[index];
      await Plotly.react(plot.graph, tracesOf(shown.points, plot.axes), layoutOf(plot.axes), config);
      if (isNew) listen(plot);
    }),
  );
}

// Put a ring around one point in every plot, or around none.
export function markInPlots(row) {
  for (const { graph, ring, axes } of plots) {
    const share = (axis, value) => ((axis.type === "log" ? Math.log10(value) : value) - axis.range[0]) / (axis.range[1] - axis.range[0]);
    const isKnown = row !== null && graph.layout?.xaxis.range && axes.x.values[row] !== null && axes.y[row] !== null;
    const [x, y] = isKnown ? [share(graph.layout.xaxis, axes.x.values[row]), share(graph.layout.yaxis, axes.y[row])] : [];
    ring.hidden = !(x >= 0 && x <= 1 && y >= 0 && y <= 1);
    ring.style.left = `${MARGIN.l + x * (graph.clientWidth - MARGIN.l - MARGIN.r)}px`;
    ring.style.top = `${MARGIN.t + (1 - y) * (graph.clientHeight - MARGIN.t - MARGIN.b)}px`;
  }
}
