// The panel beside the plots. Each control changes a key of the study.

import { button, byId, counted, element, field, fileName, filePicker, fill, input, onEnter, rounded, select, tell } from "./dom.js";
import { pathOfName } from "./open.js";
import { sourceStyles } from "./plots.js";
import { upload } from "./server.js";
import * as state from "./state.js";

const WEIGHTS = [["relative", "relative deviations"], ["absolute", "absolute deviations"], ["uncertainty", "stated uncertainties"]];
const DASHED = ["Dashed", "Dotted", "Dash-dotted"]; // as the plots draw them
const FORMULA = "=";
const openParts = new Set();
let isWritingFormula = false;

const setter = (key) => (value) => state.edit((copy) => state.setKey(copy, key, value));
const entry = (...children) => element("div", { className: "entry" }, ...children);
const note = (text) => element("p", { className: "note" }, text);

function folded(title, ...children) {
  const ontoggle = ({ target }) => (target.open ? openParts.add(title) : openParts.delete(title));
  return element("details", { open: openParts.has(title), ontoggle }, element("summary", {}, title), ...children);
}

function removeButton(label, action) {
  return element("button", { className: "plain", "aria-label": label, title: label, onclick: () => state.edit(action) }, "✕");
}

// `result` is the last one that succeeded, so that the controls are still there to mend an error.
export function showControls(result, choices) {
  const study = state.study();
  const redraw = () => showControls(result, choices);
  fill(
    byId("controls"),
    study.kind === "compare" ? [element("h3", {}, "Correlation"), note(fileName(study.correlation))] : formControls(study, result, choices, redraw),
    sourceControls(study, result),
    exclusionList(study),
    comparisonControls(study, result, choices),
  );
}

function formControls(study, result, choices, redraw) {
  const suits = (form) => !result || form.property === result.property || form.serves.includes(result.property);
  const forms = choices.forms.filter(suits).map(({ name, title }) => [name, name, title]);
  const isFormula = isWritingFormula || study.model?.includes("=");
  const inUse = (model) => (result && (study.model ?? "") === model ? ` (${result.model})` : "");
  const options = [["", `default${inUse("")}`], ["auto", `chosen from the data${inUse("auto")}`], ...forms, [FORMULA, "your own formula…"]];
  const chooseForm = (model) => {
    isWritingFormula = model === FORMULA;
    if (!isWritingFormula) state.edit((copy) => state.setModel(copy, model));
    redraw();
  };
  const writeFormula = (text) => {
    isWritingFormula = false;
    state.edit((copy) => state.setModel(copy, text));
  };
  const usual = (key) => (result && !study[key] ? `default (${result.fit[key]})`.replace("(ls)", "(least squares)") : "default");
  const methods = [["", usual("method")], ...choices.methods.map(({ name, title }) => [name, title])];
  return [
    element("h3", {}, "Equation"),
    field("Form", select("Form", options, isFormula ? FORMULA : (study.model ?? ""), chooseForm)),
    isFormula && field("Formula, in SI", input("Formula", study.model?.includes("=") ? study.model : "", writeFormula, { placeholder: "rho = a + b*T" })),
    field("Method", select("Method", methods, study.method ?? "", setter("method"))),
    field("Weights", select("Weights", [["", usual("weights")], ...WEIGHTS], study.weights ?? "", setter("weights"))),
    result && coefficientControls(study, result, choices),
  ];
}

function coefficientControls(study, result, choices) {
  // Coefficients and settings belong to one form. So the form that fluidfit has chosen is then named in the study.
  const setter = (key, name) => (text) =>
    state.edit((copy) => {
      if (!copy.model || copy.model === "auto" || copy.model === "polynomial") {
        const chosen = Object.entries(result.settings).filter(([, value]) => value !== null);
        Object.assign(copy, { model: result.model, settings: { ...Object.fromEntries(chosen), ...copy.settings } });
      }
      state.setKey((copy[key] ??= {}), name, text.replace(/^(-?\d+),(\d+)$/, "$1.$2")); // a decimal comma
    });
  const pair = (name, title, control) => element("label", { className: "pair", title }, name, control);
  const fixed = ([name, { value, unit }]) =>
    pair(name, unit, input(`Fix ${name}`, study.fix?.[name], setter("fix", name), { placeholder: rounded(value, 6) }));
  const setting = ({ name, meaning, choices: allowed }) => {
    const [given, onChange] = [study.settings?.[name], setter("settings", name)];
    const options = [["", `default (${result.settings[name]})`], ...allowed.map((each) => [each, each])];
    const placeholder = String(result.settings[name] ?? "");
    return pair(name, meaning, allowed.length ? select(name, options, given ?? "", onChange) : input(name, given, onChange, { placeholder }));
  };
  const settings = choices.forms.find(({ name }) => name === result.model)?.settings ?? [];
  const set = (key) => (value) => state.edit((copy) => state.setKey(copy, key, value));
  const intervals = [["", "none"], ["profile", "profile"], ["bootstrap", "bootstrap"]];
  return [
    folded("Fix a coefficient", note("Type a value to fix it. Clear the box to fit it again."), Object.entries(result.coefficients).map(fixed)),
    folded(
      "More settings",
      settings.map(setting),
      pair("outliers", "", select("Outliers", [["", "count fully"], ["huber", "count less (Huber)"]], study.loss ?? "", set("loss"))),
      pair("95 % intervals", "", select("Intervals", intervals, study.intervals ?? "", set("intervals"))),
    ),
  ];
}

const isWholeSource = (rule, name) => rule.source === name && Object.keys(rule).length === 2;

function sourceControls(study, result) {
  const styles = result ? [...sourceStyles(result.points)] : [];
  const line = ([name, { colour, glyph, count, isOther }]) => {
    const isOff = (study.exclude ?? []).some((rule) => isWholeSource(rule, name));
    const onchange = ({ target }) => {
      if (isOff) return state.edit((copy) => (copy.exclude = copy.exclude.filter((rule) => !isWholeSource(rule, name))));
      target.checked = true; // it goes off once the user has given a reason
      dispatchEvent(new CustomEvent("select-source", { detail: name }));
    };
    const box = !isOther && element("input", { type: "checkbox", checked: !isOff, "aria-label": `Fit ${name}`, onchange });
    const swatch = element("i", { className: "swatch", style: `color: ${colour}` }, glyph);
    return element("label", { className: "entry" }, box, swatch, element("span", {}, name), element("span", { className: "note" }, count));
  };
  const add = async (files) => {
    const { paths, error } = await upload(files);
    if (error) return tell(error);
    state.edit((copy) => copy.sources.push(...paths.map((path) => ({ path }))));
  };
  const file = ({ path }, index) => entry(element("span", {}, fileName(path)), removeButton(`Remove ${fileName(path)}`, (copy) => copy.sources.splice(index, 1)));
  return [
    element("h3", {}, styles.length > 8 ? `Sources (${styles.length}; scroll for more)` : "Sources"),
    element("div", { className: "list" }, styles.map(line)),
    study.sources.length > 1 && folded("Remove a file", study.sources.map(file)),
    filePicker("Add a file to the fit", add),
  ];
}

function exclusionList(study) {
  const line = (rule, index) => {
    const rows = [rule.rows ?? []].flat();
    const which = rows.length > 4 ? counted(rows.length, "row") : rows.length > 0 && `row ${rows.join(", ")}`;
    const where = Object.entries(rule.where ?? {}).map(([name, range]) => `${name} ${Array.isArray(range) ? [...new Set(range.map((end) => rounded(end, 6)))].join(" to ") : range}`);
    const place = [rule.source, rule.sheet && `sheet ${rule.sheet}`, rule.block && `block ${rule.block}`, which, ...where].filter(Boolean).join(", ");
    return entry(element("span", {}, `${place}: ${rule.reason}`), removeButton(`Include again: ${place}`, (copy) => copy.exclude.splice(index, 1)));
  };
  return study.exclude?.length > 0 && [element("h3", {}, "Excluded"), element("div", { className: "list" }, study.exclude.map(line))];
}

function comparisonControls(study, result, choices) {
  const add = (...entries) => state.edit((copy) => (copy.compare ??= []).push(...entries));
  const name = element("input", { "aria-label": "Fluid or DOI to compare with", placeholder: "fluid or DOI", value: result?.fluid ?? "" });
  const addLiterature = () => (name.value.trim() ? add({ path: pathOfName(name.value.trim()), extrapolate: false }) : name.focus());
  const published = choices.published.filter((each) => !result || each.property === result.property || each.property === "density");
  const reference = result?.fluid ? [`coolprop/${result.fluid}`] : [];
  const names = [...published.map((each) => each.name), ...reference].map((each) => [each, each]);
  const addFiles = async (files) => {
    const { paths, error } = await upload(files);
    if (error) return tell(error);
    add(...paths.map((path) => (/\.(json|toml)$/i.test(path) ? { correlation: path } : { path, extrapolate: false })));
  };
  const line = (each, index) => {
    const label = each.label ?? fileName(each.correlation ?? each.path);
    return entry(element("span", {}, label), removeButton(`Remove ${label}`, (copy) => copy.compare.splice(index, 1)));
  };
  return [
    element("h3", {}, "Compare with"),
    (study.compare ?? []).map(line),
    result?.points.overlays.map(({ label }, index) => note(`${DASHED[index % DASHED.length]} lines: ${label}, as its deviation from this fit.`)),
    entry(onEnter(name, addLiterature), button("Add literature", addLiterature)),
    element("div", { className: "field" }, select("Published correlation", [["", "a published correlation…"], ...names], "", (correlation) => add({ correlation }))),
    filePicker("Compare with a file", addFiles),
  ];
}
