// The view of an uncertainty budget, in which the size of each component can be changed.

import { button, byId, element, fill, input, rounded, serverHtml } from "./dom.js";
import * as state from "./state.js";

const KINDS = { u: "standard uncertainty", U: "expanded uncertainty", half_width: "half-width" };

export function showBudget(result) {
  const changes = state.study().changes ?? {};
  const before = state.statisticsBefore({ U: result.U });
  const line = (component, number) => {
    const name = component.name ? `${component.input}: ${component.name}` : component.input;
    const onChange = (text) => state.edit((copy) => state.setKey((copy.changes ??= {}), number, text === component.stated ? "" : text));
    const kind = component.key ? `${KINDS[component.key]}${component.k ? `, k = ${component.k}` : ""}${component.unit ? `; a plain number is in ${component.unit}` : ""}` : "from readings";
    const share = 100 * (component.share ?? 0);
    return element(
      "tr",
      {},
      element("td", {}, name),
      element("td", {}, component.key && input(`Uncertainty of ${name}`, changes[number] ?? component.stated, onChange)),
      element("td", { className: "note" }, kind, number in changes && ` (was ${component.stated})`),
      element("td", { className: "short" }, element("span", { className: "bar", style: `width: ${Math.min(share, 100) * 2.4}px` }), `${share.toFixed(1)} %`),
    );
  };
  const largest = result.components.reduce((a, b) => (b.share > a.share ? b : a), result.components[0]);
  const total = (U) => `${rounded(U, 3)} ${result.unit}`.trim();
  const head = element("tr", {}, ["component", "size", "", "share of the variance"].map((text) => element("th", {}, text)));
  fill(
    byId("budget"),
    element("h1", {}, result.title),
    result.verdicts.map((text) => element("p", { className: "verdict" }, text)),
    serverHtml(result.warnings),
    element("h2", {}, "What dominates"),
    element(
      "p",
      { id: "total" },
      "The expanded uncertainty is ",
      element("b", {}, total(result.U)),
      before && total(before.U) !== total(result.U) ? `. Before your last change it was ${total(before.U)}. ` : ". ",
      largest && `The largest part comes from ${largest.name || largest.input}. Change a size to see its effect. It may have a unit, or be in percent.`,
    ),
    largest && element("table", { className: "shares" }, element("thead", {}, head), element("tbody", {}, result.components.map(line))),
    Object.keys(changes).length > 0 && element("div", { className: "row" }, button("Take back all changes", () => state.edit((copy) => delete copy.changes))),
    element("h2", {}, "The whole budget"),
    serverHtml(result.html),
  );
}
