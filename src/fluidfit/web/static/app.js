// What follows every change: run the study if it is new, and show the present view.

import { showBudget } from "./budget.js";
import { showControls } from "./controls.js";
import { inspect, showData, suggestionButtons } from "./data.js";
import { button, byId, element, fill, showMessage } from "./dom.js";
import { showFit, showSections } from "./fit.js";
import { begin, showExamples } from "./open.js";
import { showResults } from "./results.js";
import { ask, cancel, task } from "./server.js";
import * as state from "./state.js";

const catalogue = task("catalogue", {}, "Starting");
const answers = new Map(); // the last few, by task and study
let lastGood = null;
let updates = 0;

function answerTo(name, words) {
  const key = `${name} ${JSON.stringify(state.study())}`;
  if (!answers.has(key)) {
    if (name === "run") cancel(2000); // whatever still runs is for a study that the user has left
    answers.set(key, task(name, { study: state.study() }, words).then((answer) => (answer.cancelled && answers.delete(key), answer)));
    if (answers.size > 12) answers.delete(answers.keys().next().value);
  }
  return answers.get(key);
}

function showFrame() {
  const study = state.study();
  const views = study?.kind === "budget" ? ["open", "budget", "results"] : ["open", "data", "fit", "results"];
  const view = views.includes(state.view()) ? state.view() : views.at(-2);
  for (const tab of document.querySelectorAll("nav button")) {
    tab.hidden = !views.includes(tab.dataset.view);
    tab.disabled = !study && tab.dataset.view !== "open";
    tab.setAttribute("aria-current", tab.dataset.view === view);
    byId(tab.dataset.view).hidden = tab.dataset.view !== view;
  }
  byId("undo").disabled = !state.canStep(-1);
  byId("redo").disabled = !state.canStep(1);
  showMessage("");
  return view;
}

// What is shown belongs to an earlier study, and must not be taken for the present one.
const setStale = (isStale) => ["judging", "results"].forEach((id) => byId(id).classList.toggle("stale", isStale));

async function showFailure(answer, isCurrent) {
  fill(byId("results"));
  const undo = state.canStep(-1) && button("Undo", () => state.step(-1));
  if (answer.cancelled) return showMessage("The calculation was cancelled.", button("Start it again", update), undo);
  const sources = state.study().sources ?? [];
  for (const source of state.study().kind === "budget" ? [] : sources) {
    const found = await inspect(source);
    if (!isCurrent()) return;
    if (found.question) return state.show("data");
  }
  const suggestions = answer.suggestions?.filter(({ keys }) => sources.length === 1 || "model" in keys);
  const toData = sources.length > 0 && button("Look at the data", () => state.show("data"));
  // The buttons take the place of a list of flags.
  const text = suggestions?.length ? answer.error.replace(/\n\s*--.*/g, "") : answer.error;
  showMessage(text, suggestionButtons(suggestions), toData, undo);
}

async function update() {
  const [number, view] = [(updates += 1), showFrame()];
  const isCurrent = () => number === updates;
  document.body.dataset.ready = "";
  const choices = await catalogue;
  if (choices.error) return showMessage(choices.error);
  if (view === "data") await showData(choices, isCurrent);
  else if (view !== "open") await showOutcome(view, choices, isCurrent);
  if (isCurrent()) document.body.dataset.ready = view;
}

async function showOutcome(view, choices, isCurrent) {
  const data = JSON.stringify([state.study().sources?.[0]?.path, state.study().budget]);
  if (lastGood?.data !== data) lastGood = null;
  byId("judging").hidden = !lastGood;
  byId("title").textContent = lastGood?.result.title ?? "";
  if (!lastGood) fill(byId("budget"));
  if (view === "fit") showControls(lastGood?.result, choices);
  if (view === "results") fill(byId("results"), element("p", { className: "note" }, "The report and its figures are being made…"));
  setStale(true);
  const result = await answerTo("run", "Fitting");
  if (!isCurrent()) return;
  if (result.error || result.cancelled) return showFailure(result, isCurrent);
  lastGood = { data, result };
  byId("title").textContent = result.title;
  byId("judging").hidden = false;
  setStale(false);
  if (view === "budget") return showBudget(result);
  if (view === "results") {
    const report = await answerTo("report", "Drawing the figures");
    if (isCurrent()) return report.folder ? showResults(result, report) : showFailure(report, isCurrent);
    return;
  }
  showControls(result, choices);
  byId("sections").classList.add("stale");
  await showFit(result);
  dispatchEvent(new Event("plotted"));
  const { sections = [], error } = await answerTo("tables", "Making the tables");
  if (!isCurrent()) return;
  showSections(sections, result.notes);
  byId("sections").classList.remove("stale");
  if (error) showMessage(error);
}

for (const tab of document.querySelectorAll("nav button")) tab.onclick = () => state.show(tab.dataset.view);
byId("undo").onclick = () => state.step(-1);
byId("redo").onclick = () => state.step(1);
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea");
  const key = event.key.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  state.step(key === "y" || event.shiftKey ? 1 : -1);
});

state.onChange(update);
update();
if (state.isNewTab) begin((await ask("start")) ?? {});
showExamples((await catalogue).examples ?? []);
