// The first view: the ways to begin.

import { button, byId, element, fill, onEnter, tell } from "./dom.js";
import { task, upload } from "./server.js";
import * as state from "./state.js";

export function begin(answer) {
  if (answer.error) return tell(answer.error);
  if (!answer.study) return;
  state.open(answer.study);
  if (answer.remarks?.length) tell(answer.remarks.join(" "));
}

async function openFiles(files, isBudget = false) {
  if (!files.length) return;
  const { paths, error } = await upload(files);
  begin(error ? { error } : await task("open_uploads", { paths, is_budget: isBudget }, "Opening"));
}

export function pathOfName(text) {
  const isComplete = /^(literature:|doi:|https?:|10\.\d+\/)/i.test(text);
  return isComplete ? text : `literature:${text}`;
}

function openName() {
  const text = byId("name").value.trim();
  if (text) state.open({ sources: [{ path: pathOfName(text) }] });
  else tell("Type a DOI, or the name of a fluid.");
}

function openPasted() {
  const text = byId("pasted").value;
  if (text.trim()) openFiles([new File([text], "pasted.txt")]);
  else tell("Copy the cells in your spreadsheet, with their headings, and paste them into the box.");
}

export function showExamples(examples) {
  const groups = [...new Set(examples.map((example) => example.group))];
  const entry = ({ name, title }) => button(title, async () => begin(await task("open_example", { name })), "plain");
  const group = (title) => element("div", {}, element("h3", {}, title), examples.filter((each) => each.group === title).map(entry));
  fill(byId("examples"), groups.map(group));
}

for (const [id, isBudget] of [["file", false], ["budget-file", true]]) {
  byId(id).onchange = ({ target }) => {
    openFiles([...target.files], isBudget);
    target.value = "";
  };
}
byId("use-name").onclick = openName;
onEnter(byId("name"), openName);
byId("use-pasted").onclick = openPasted;

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  openFiles([...event.dataTransfer.files]);
});
