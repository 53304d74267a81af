// The study, with the keys of a study file, and its history. It is stored with this tab alone, so a reload keeps it.

const STORAGE = document.baseURI; // which has this server's key
const MOST_STEPS = 200;
const saved = JSON.parse(sessionStorage.getItem(STORAGE) ?? "null");
const state = saved ?? { steps: [], position: -1, view: "open" };
let listener = () => {};

export const isNewTab = !saved;
export const onChange = (action) => (listener = action);
export const study = () => state.steps[state.position]?.study;
export const view = () => state.view;
export const canStep = (by) => state.steps[state.position + by] !== undefined;

// The statistics of this step and of the one before it, so that the page can show what a change did.
export function statisticsBefore(statistics) {
  const step = state.steps[state.position];
  step.statistics = statistics;
  store();
  return step.isFirst ? undefined : state.steps[state.position - 1]?.statistics;
}

function store() {
  for (;;) {
    try {
      return sessionStorage.setItem(STORAGE, JSON.stringify(state));
    } catch {
      if (state.position < 1) return; // the storage is full, so the oldest step goes
      state.steps.shift();
      state.position -= 1;
    }
  }
}

function push(step, view = state.view) {
  state.steps = [...state.steps.slice(0, state.position + 1), step].slice(-MOST_STEPS);
  state.position = state.steps.length - 1;
  show(view);
}

export function show(view) {
  state.view = view;
  store();
  listener();
}

export const open = (opened) => push({ study: opened, isFirst: true }, opened.kind === "budget" ? "budget" : "fit");

// `change` alters a copy of the study.
export function edit(change, view) {
  const copy = structuredClone(study());
  change(copy);
  if (JSON.stringify(copy) !== JSON.stringify(study())) push({ study: copy }, view);
}

export function step(by) {
  if (!canStep(by)) return;
  state.position += by;
  show(state.view);
}

// An empty value removes the key, so that its default applies.
export function setKey(object, key, value) {
  if (value === "" || value === undefined) delete object[key];
  else object[key] = value;
}

// Apply the keys that a message suggested.
export function applyKeys(copy, source, { model, ...keys }) {
  if (model) setModel(copy, model);
  for (const [key, value] of Object.entries(keys)) {
    const isTable = typeof value === "object" && !Array.isArray(value);
    copy.sources[source][key] = isTable ? { ...copy.sources[source][key], ...value } : value;
  }
}

// What was said about one form's coefficients means nothing for another.
export function setModel(copy, model) {
  for (const key of ["settings", "fix", "start", "bound"]) delete copy[key];
  setKey(copy, "model", model);
}
