// The view of the data: the cells of each source, what was read as what, and the answers to the reader's questions.

import { button, byId, element, field, fileName, fill, input, select, serverHtml, tell } from "./dom.js";
import { task } from "./server.js";
import * as state from "./state.js";

const OTHER_MEANINGS = [
  ["x1", "mole fraction"],
  ["w1", "mass fraction"],
  ["fluid", "name of the fluid"],
  ["phase", "phase"],
];
const AS_READ = "uncertainty, as the file states it";
const inspected = new Map();

export async function inspect(source) {
  const key = JSON.stringify(source);
  const found = inspected.get(key) ?? (await task("inspect", { source }, "Reading"));
  if (!found.cancelled) inspected.set(key, found);
  return found;
}

export function suggestionButtons(suggestions = [], source = 0) {
  const patterns = { columns: (name, column) => `${column} as the ${name}`, units: (name, unit) => `${unit} for ${name}`, where: (name, range) => `only ${name} = ${[...new Set([range].flat())].join(" to ")}` };
  const words = ([key, value]) => (key in patterns ? Object.entries(value).map((pair) => patterns[key](...pair)) : `${key === "model" ? "form" : key} ${key === "property" ? value.replaceAll("_", " ") : value}`);
  return suggestions.map(({ keys }) =>
    button(`Use ${Object.entries(keys).flatMap(words).join(", ")}`, () => state.edit((copy) => state.applyKeys(copy, source, keys))),
  );
}

export async function showData(choices, isCurrent) {
  const { sources } = state.study();
  const found = [];
  for (const source of sources) found.push(await inspect(source));
  if (isCurrent()) fill(byId("data"), sources.map((source, index) => sourceView(source, index, found[index], choices)));
}

function sourceView(source, index, found, choices) {
  const change = (action) => state.edit((copy) => action(copy.sources[index]));
  const sheets = found.sheets ?? [];
  const shown = sheets.filter((sheet) => !source.sheet || sheet.name === source.sheet);
  const question = found.question ?? found.error;
  return element(
    "div",
    {},
    element("h1", {}, fileName(source.path)),
    question ? questionBox(question, found.suggestions, index, sheets.length > 0) : readBox(found.read ?? []),
    keysOfSource(source, index, found, choices, change),
    shown.map((sheet) => cells(sheet, source, sheets.length > 1, choices, change, Boolean(question))),
    found.html && element("details", { open: !sheets.length }, element("summary", {}, "All that was read"), serverHtml(found.html)),
  );
}

function questionBox(question, suggestions, index, hasCells) {
  const advice = hasCells ? "You need no flags here. Choose what a column holds, and its unit, above the column." : "";
  return element(
    "div",
    { className: "question", role: "alert" },
    element("p", {}, element("b", {}, "fluidfit needs your help. "), question),
    element("div", { className: "row" }, suggestionButtons(suggestions, index), element("span", { className: "note" }, advice)),
  );
}

function readBox(sentences) {
  return element(
    "div",
    { className: "verdict" },
    sentences.map((sentence) => element("p", {}, sentence)),
    element("div", { className: "row" }, button("This is right: go to the fit", () => state.show("fit"), "primary")),
  );
}

function keysOfSource(source, index, found, choices, change) {
  const setProperty = (name) => {
    const hadExclusions = state.study().exclude?.length > 0;
    state.edit((copy) => {
      state.setKey(copy.sources[index], "property", name);
      state.setModel(copy, "");
      delete copy.exclude;
    });
    if (hadExclusions) tell("Your exclusions were for the other property, so they have been taken back. Undo restores them.");
  };
  const set = (key) => (value) => change((copy) => state.setKey(copy, key, value));
  const range = (name, label) => {
    const given = source.where?.[name];
    const onChange = (text) => change((copy) => state.setKey((copy.where ??= {}), name, text));
    return field(label, input(label, Array.isArray(given) ? given.join(":") : given, onChange, { placeholder: "low:high", size: 12 }));
  };
  const sheets = (found.sheets ?? []).map((sheet) => [sheet.name, sheet.name]);
  const properties = choices.meanings.filter(({ name }) => choices.properties.includes(name)).map(({ name, words }) => [name, words]);
  const blocks = (text) => set("block")(text && text.split(",").map((number) => number.trim()));
  const isThermoml = !sheets.length && !/^literature:/i.test(source.path);
  return element(
    "div",
    { className: "row" },
    sheets.length > 1 && field("Sheet", select("Sheet", [["", "all"], ...sheets], source.sheet ?? "", set("sheet"))),
    field("Property", select("Property", [["", "from the data"], ...properties], source.property ?? "", setProperty)),
    field("Fluid", input("Fluid", source.fluid, set("fluid"), { placeholder: found.fluids?.length === 1 ? found.fluids[0] : "its name" })),
    isThermoml && field("Blocks", input("Blocks", [source.block ?? []].flat().join(","), blocks, { placeholder: "all", size: 8 })),
    range("T", "Only T/K"),
    range("p", "Only p/MPa"),
  );
}

// What the user has said about a column overrides what the reader found. An entry is written as "C [g/cm3]".
function stateOfColumn(column, source) {
  for (const [meaning, text] of Object.entries(source.columns ?? {})) {
    const [, letter, unit] = String(text).match(/^(\w+)(?: \[(.*)\])?$/) ?? [];
    if (letter === column.letter) return { meaning, unit: unit ?? source.units?.[meaning] ?? column.unit ?? "", given: unit };
  }
  // The reader calls every uncertainty u(...), also one that it has read as expanded. So the page must not name its kind.
  const isUncertaintyAsRead = column.meaning?.startsWith("u(");
  return { isUncertaintyAsRead, meaning: column.meaning ?? "", unit: source.units?.[column.meaning] ?? column.unit ?? "" };
}

function cells(sheet, source, hasSheets, choices, change, hasQuestion) {
  const columns = sheet.columns.map((column) => ({ ...column, ...stateOfColumn(column, source) }));
  const named = choices.meanings.map(({ name, words }) => [name, words]);
  const inUse = named.filter(([name]) => columns.some((column) => column.meaning === name));
  const uncertainties = inUse.flatMap(([name, words]) => [
    [`u(${name})`, `standard uncertainty of the ${words}`],
    [`U(${name})`, `expanded uncertainty of the ${words}`],
  ]);
  const options = [["", hasQuestion ? "choose…" : "not used"], ...named, ...uncertainties, ...OTHER_MEANINGS];

  const assign = (column, meaning, unit) =>
    change((copy) => {
      copy.columns ??= {};
      if (hasSheets) copy.sheet = sheet.name;
      if (column.meaning && column.meaning !== meaning) {
        const isReadersOwn = sheet.columns.some((each) => each.letter === column.letter && each.meaning === column.meaning);
        state.setKey(copy.columns, column.meaning, isReadersOwn && !meaning ? "none" : "");
      }
      if (meaning) copy.columns[meaning] = unit ? `${column.letter} [${unit}]` : column.letter;
    });

  const heading = (column) => {
    const units = choices.meanings.find(({ name }) => name === column.meaning.replace(/^[uU]\((.*)\)$/, "$1"))?.units ?? [];
    const other = () => assign(column, column.meaning, prompt("Type the unit, such as g/cm3.") ?? column.given);
    const unitOptions = [["", "unit of the heading"], ...units.map((unit) => [unit, unit]), ["…", "another unit…"]];
    const onUnit = (unit) => (unit === "…" ? other() : assign(column, column.meaning, unit));
    return element(
      "th",
      { className: column.meaning ? "read" : "" },
      column.letter,
      select(`Column ${column.letter}`, options, column.isUncertaintyAsRead ? AS_READ : column.meaning, (meaning) => assign(column, meaning)),
      units.length > 0 && !column.isUncertaintyAsRead && select(`Unit of column ${column.letter}`, unitOptions, column.unit, onUnit),
    );
  };
  const line = (row) =>
    element(
      "tr",
      {},
      element("th", {}, row.number),
      row.is_comment
        ? element("td", { className: "unread", colSpan: columns.length || 1 }, `# ${row.cells.join(" ")}`)
        : columns.map((column, index) => element("td", { className: column.meaning ? "" : "unread" }, row.cells[index])),
    );
  const head = element("thead", {}, element("tr", {}, element("th"), columns.map(heading)));
  return [
    hasSheets && element("h3", {}, `Sheet ${sheet.name}`),
    element("div", { className: "cells" }, element("table", {}, head, element("tbody", {}, sheet.rows.map(line)))),
    sheet.count > sheet.rows.length && element("p", { className: "note" }, `These are the first ${sheet.rows.length} of ${sheet.count} rows.`),
  ];
}
