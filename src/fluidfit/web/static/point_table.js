// The table of the points. Only the rows in sight exist on the page, so it stays quick with any number of them.

import { byId, element, fill, rounded } from "./dom.js";

const ROW_HEIGHT = 24; // pixels, as in the style sheet
const box = byId("point-table");
let shown = { marked: null, sortedBy: null };

function columnsOf(points) {
  const numbers = (title, values, digits, sortKey = values) => ({ title, text: (row) => rounded(values[row], digits), sortKey, className: "number" });
  const hasSources = new Set(points.source).size > 1;
  return [
    hasSources && { title: "source", text: (row) => points.source[row], sortKey: points.source },
    new Set(points.sheet).size > 1 && { title: "sheet", text: (row) => points.sheet[row], sortKey: points.sheet },
    numbers("row", points.row, 15),
    numbers(points.deviation_heading, points.deviation, 3, points.deviation.map((value) => -Math.abs(value))),
    ...points.variables.map(({ heading, values }) => numbers(heading, values, 6)),
    numbers(points.heading, points.measured, 7),
  ].filter(Boolean);
}

// `given` has the points, the rows that are `selected`, and what to do on events.
export function showPointTable(given) {
  shown = { ...shown, ...given, columns: columnsOf(given.points) };
  const key = shown.columns.find(({ title }) => title === shown.sortedBy)?.sortKey;
  shown.order = given.points.source.map((_, row) => row);
  const { source, sheet, block, row } = given.points;
  const tables = source.map((name, index) => `${name} ${sheet[index]} ${block[index]}`);
  const ranks = new Map([...new Set(tables)].map((table, rank) => [table, rank]));
  shown.order.sort((a, b) => ranks.get(tables[a]) - ranks.get(tables[b]) || row[a] - row[b]); // as in the files
  if (key) shown.order.sort((a, b) => (key[a] > key[b]) - (key[a] < key[b]));
  draw();
}

function draw() {
  const { points, columns, order, selected } = shown;
  const first = Math.max(Math.floor(box.scrollTop / ROW_HEIGHT) - 5, 0);
  const rows = order.slice(first, first + 40);
  const space = (count) => count > 0 && element("tr", { style: `height: ${count * ROW_HEIGHT}px` });
  const heading = ({ title, className = "" }) => {
    const onclick = () => showPointTable({ ...shown, sortedBy: shown.sortedBy === title ? null : title });
    const sort = shown.sortedBy === title ? "ascending" : "none";
    return element("th", { className, "aria-sort": sort }, element("button", { className: "plain", title: "Sort", onclick }, title));
  };
  const line = (row) => {
    const made = element(
      "tr",
      { "data-row": row, title: points.reason[row], onclick: () => shown.onClick(row), onmouseenter: () => shown.onPoint(row) },
      columns.map(({ text, className = "" }) => element("td", { className }, text(row))),
    );
    made.classList.toggle("excluded", points.role[row] === "excluded");
    made.classList.toggle("selected", selected.has(row));
    made.classList.toggle("marked", row === shown.marked);
    return made;
  };
  const body = element("tbody", {}, space(first), rows.map(line), space(order.length - first - rows.length));
  fill(box, element("table", {}, element("thead", {}, element("tr", {}, columns.map(heading))), body));
}

export function markInTable(row, scrollsToIt) {
  shown.marked = row;
  if (scrollsToIt && row !== null) {
    box.scrollTop = shown.order.indexOf(row) * ROW_HEIGHT - 3 * ROW_HEIGHT;
    draw();
  }
  for (const line of box.querySelectorAll("[data-row]")) line.classList.toggle("marked", Number(line.dataset.row) === row);
}

box.addEventListener("scroll", draw);
box.addEventListener("mouseleave", () => shown.onPoint?.(null));
