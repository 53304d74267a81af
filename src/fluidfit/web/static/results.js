// The last view: values at any state, and every file that the user can take away.

import { button, byId, element, field, fill, onEnter, rounded, serverHtml } from "./dom.js";
import { task } from "./server.js";
import * as state from "./state.js";

const EXPORTS = [["python", "Python"], ["excel", "Excel"], ["latex", "LaTeX"], ["coolprop", "CoolProp"]];
const TABLES = { "report.xlsx": "Workbook", "deviations.csv": "Deviations (CSV)", "result.json": "result.json", "budget.json": "budget.json", "references.bib": "References (BibTeX)" };

const download = (text, href, name = "", className = "button") => element("a", { href, download: name, className }, text);
const row = (...children) => element("div", { className: "row" }, ...children);

const usesArchive = () => [...(state.study().sources ?? []), ...(state.study().compare ?? [])].some(({ path }) => path && !path.startsWith("files/"));

export function showResults(result, report) {
  const address = (name) => `${report.folder}/report/${name}`;
  const figure = ({ name, caption }) =>
    element(
      "figure",
      {},
      element("img", { src: address(`figures/${name}.png`), alt: name }),
      row(["png", "pdf"].map((kind) => download(kind.toUpperCase(), address(`figures/${name}.${kind}`)))),
      element("figcaption", {}, caption),
    );
  fill(
    byId("results"),
    element("h1", {}, result.title),
    (result.verdicts ?? [result.verdict]).map((text) => element("p", { className: "verdict" }, text)),
    serverHtml(result.warnings),
    element("h2", {}, "Take it with you"),
    row(
      element("a", { href: address("report.html"), target: "_blank", rel: "noopener", className: "button primary" }, "Open the report"),
      download("Everything (zip)", `${report.folder}/packed/report.zip`, `${report.name}.zip`),
      download("Study with its data (zip)", `${report.folder}/packed/study.zip`, `${report.name}-study.zip`),
      report.files.filter((name) => name in TABLES).map((name) => download(TABLES[name], address(name))),
    ),
    element("p", { className: "note" }, "The workbench keeps nothing after it stops. To go on later, drop the study's zip file on this page. Or unpack it, and run: fluidfit run study.toml"),
    usesArchive() && element("p", { className: "note" }, "The zip files name the papers of the ThermoML Archive, and do not hold them. To run the study elsewhere, that computer needs the archive too."),
    result.points && [exportButtons(report), valuesForm(result, report)],
    element("h2", {}, "Figures"),
    element("div", { className: "figures" }, report.figures.map(figure)),
  );
}

function exportButtons(report) {
  const warnings = element("div");
  const make = async (target) => {
    const answer = await task("exported", { folder: report.folder, target }, "Exporting");
    if (answer.error) return fill(warnings, element("p", { className: "question" }, answer.error));
    if (answer.file) download("", answer.file).click();
    fill(warnings, serverHtml(answer.warnings));
  };
  return [row("Export the correlation to", EXPORTS.map(([target, name]) => button(name, () => make(target)))), warnings];
}

function valuesForm(result, report) {
  const output = element("div", { id: "values" });
  const boxes = result.state.map(({ heading, range }) => element("input", { "aria-label": heading, value: range.length ? rounded((range[0] + range[1]) / 2, 3) : "" }));
  const calculate = async () => {
    const typed = Object.fromEntries(result.state.map(({ name }, index) => [name, boxes[index].value]));
    const answer = await task("values", { folder: report.folder, typed }, "Calculating");
    fill(output, answer.error ? element("p", { className: "question" }, answer.error) : serverHtml(answer.html));
  };
  const fields = result.state.map(({ heading }, index) => field(heading, onEnter(boxes[index], calculate)));
  return [
    element("h2", {}, "Values at any state"),
    element("div", { className: "row", style: "align-items: end" }, fields, element("div", { className: "field" }, button("Calculate", calculate))),
    element("p", { className: "note" }, "Write a decimal point, as in 298.15. Commas make a list, as in 290,300,310, and 280:320:10 is a range with its step. A unit may follow, as in 25degC."),
    output,
  ];
}
