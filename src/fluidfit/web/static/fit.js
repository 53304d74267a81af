// The view of the fit: its verdict and statistics, and judging its points.

import { suggestionButtons } from "./data.js";
import { button, byId, counted, element, fill, onEnter, rounded, serverHtml } from "./dom.js";
import { drawPlots, markInPlots } from "./plots.js";
import { markInTable, showPointTable } from "./point_table.js";
import * as state from "./state.js";

const STATISTICS = [["n", "points", ""], ["aard", "AARD", " %"], ["bias", "bias", " %"], ["rms", "RMS", " %"], ["max", "largest", " %"]];
const openSections = new Map([["Correlation", true], ["Deviations", true]]);
let points;
let selected = new Set();
let selectedSource = null;

export async function showFit(result) {
  if (points !== result.points) [selected, selectedSource] = [new Set(), null];
  points = result.points;
  byId("verdict").textContent = result.verdict;
  const useAuto = () => state.edit((copy) => state.setModel(copy, "auto"));
  const hint = (text) => element("p", { className: "note" }, text.replace(/Give --model.*/, ""), button("Use it", useAuto));
  const offers = suggestionButtons(result.suggestions.filter(({ keys }) => state.study().sources.length === 1 || "model" in keys));
  fill(byId("warnings"), serverHtml(result.warnings), offers.length > 0 && element("div", { className: "row" }, offers), result.hints.map(hint));
  showStatistics(result.statistics, state.statisticsBefore(result.statistics));
  await redraw();
}

function showStatistics(now, before) {
  const item = ([key, name, unit]) => {
    const text = (statistics) => (key === "n" ? statistics.n.toLocaleString("en-GB") : `${rounded(Math.abs(statistics[key]) < 1e-3 * statistics.aard + 1e-9 ? 0 : statistics[key])}${unit}`);
    const was = before && text(before) !== text(now) && element("span", {}, `was ${text(before)}`);
    return element("div", { "data-statistic": key }, element("span", {}, name), element("b", {}, text(now)), was);
  };
  fill(byId("statistics"), STATISTICS.filter(([key]) => now[key] !== null).map(item));
}

export function showSections(sections, notes) {
  const section = ({ title, html }) => {
    const ontoggle = ({ target }) => openSections.set(title, target.open);
    const summary = element("summary", {}, element("h2", {}, title));
    return element("details", { open: openSections.get(title) ?? false, ontoggle }, summary, serverHtml(html));
  };
  const parts = sections.map(section);
  parts[0]?.append(serverHtml(notes));
  fill(byId("sections"), parts);
}

async function redraw() {
  byId("selection-hint").hidden = selected.size > 0;
  byId("selection-tools").hidden = selected.size === 0;
  byId("selection-count").textContent = `Why exclude ${selectedSource ?? counted(selected.size, "point")}?`;
  onPoint(null);
  const revision = JSON.stringify([state.study().sources, state.study().compare]);
  showPointTable({ points, selected, onPoint, onClick });
  await drawPlots({ points, selected, revision, onPoint, onClick, onLoop });
}

function placeOf(row) {
  const [sheet, block] = [points.sheet[row], points.block[row]];
  return [points.source[row], sheet && `sheet ${sheet}`, block && `block ${block}`, `row ${points.row[row]}`].filter(Boolean).join(", ");
}

// `event` is given if the mouse is over a plot.
function onPoint(row, event) {
  markInPlots(row);
  markInTable(row, Boolean(event));
  const tooltip = byId("tooltip");
  tooltip.hidden = !event;
  if (!event) return;
  const values = [...points.variables.map(({ heading, values }) => [heading, values[row]]), [points.heading, points.measured[row]]];
  const lines = [placeOf(row), ...values.map(([heading, value]) => `${heading} = ${rounded(value, 7)}`)];
  lines.push(`${points.deviation_heading} = ${rounded(points.deviation[row])}`);
  if (points.stated?.[row]) lines.push(`stated uncertainty (k = 2): ${rounded(points.stated[row], 2)} %`);
  if (points.reason[row]) lines.push(`Excluded: ${points.reason[row]}`);
  if (points.is_other[row]) lines.push("Only compared, and not fitted");
  tooltip.textContent = lines.join("\n");
  tooltip.style.left = `${Math.min(event.clientX + 16, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${event.clientY + 16}px`;
}

const canBeExcluded = (row) => points.role[row] !== "excluded" && !points.is_other[row];

function select(rows, source = null) {
  [selected, selectedSource] = [new Set(rows.filter(canBeExcluded)), source];
  redraw();
  if (selected.size) byId("reason").focus({ preventScroll: !source });
}

const onClick = (row) => select(selected.has(row) ? [...selected].filter((other) => other !== row) : [...selected, row]);
const onLoop = (rows) => setTimeout(() => select([...selected, ...rows]));

// Return the study's entries that exclude these points and no others.
function exclusionsOf(rows, reason) {
  const tableOf = (row) => JSON.stringify([points.source[row], points.sheet[row], points.block[row]]);
  const lineOf = (row) => `${tableOf(row)} ${points.row[row]}`;
  const linesWithOthers = new Set(points.source.flatMap((_, row) => (canBeExcluded(row) && !rows.has(row) ? [lineOf(row)] : [])));
  const entries = new Map();
  for (const row of rows) {
    const entry = { reason, source: points.source[row], sheet: points.sheet[row] || undefined, block: points.block[row] || undefined, rows: [] };
    // One line of a grid holds several points, which differ in their state.
    const isPart = linesWithOthers.has(lineOf(row));
    const known = points.variables.filter(({ varies, values }) => varies && values[row] !== null);
    if (isPart) entry.where = Object.fromEntries(known.map(({ name, values }) => [name, Number(values[row].toPrecision(12))]));
    const key = `${tableOf(row)} ${JSON.stringify(entry.where)}`;
    if (!entries.has(key)) entries.set(key, entry);
    entries.get(key).rows.push(points.row[row]);
  }
  return [...entries.values()].map((entry) => ({ ...entry, rows: [...new Set(entry.rows)].sort((a, b) => a - b) }));
}

function exclude() {
  const reason = byId("reason").value.trim();
  byId("reason").setAttribute("aria-invalid", !reason);
  if (!reason) return byId("reason").focus();
  const entries = selectedSource ? [{ reason, source: selectedSource }] : exclusionsOf(selected, reason);
  byId("reason").value = "";
  byId("reason").blur(); // so that Ctrl+Z undoes the exclusion, and not the typing
  state.edit((copy) => (copy.exclude ??= []).push(...JSON.parse(JSON.stringify(entries))));
}

byId("exclude").onclick = exclude;
onEnter(byId("reason"), exclude);
byId("clear").onclick = () => select([]);
addEventListener("keydown", (event) => event.key === "Escape" && selected.size > 0 && select([]));
addEventListener("select-source", ({ detail: name }) => select(points.source.flatMap((source, row) => (source === name ? [row] : [])), name));
