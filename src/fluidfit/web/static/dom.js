// Building the page's elements. Text always goes in as text, so nothing from a file can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "list") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...shown(children));
  return made;
}

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// Replace the content, and keep the keyboard's place in it.
export function fill(parent, ...children) {
  const label = parent.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
  parent.replaceChildren(...shown(children));
  if (label) parent.querySelector(`[aria-label="${CSS.escape(label)}"]`)?.focus({ preventScroll: true });
}

// Only for HTML that the server's templates have written, and so have escaped.
export const serverHtml = (html) => element("div", { innerHTML: html ?? "" });

export const button = (text, onclick, className = "") => element("button", { onclick, className }, text);

export const field = (label, control) => element("label", { className: "field" }, label, control);

// Each option is its value and its text.
export function select(label, options, value, onChange) {
  const known = options.some(([option]) => option === value) ? options : [...options, [value, value]];
  const items = known.map(([option, text, title = ""]) => element("option", { value: option, title }, text));
  const made = element("select", { "aria-label": label, onchange: () => onChange(made.value) }, items);
  made.value = value;
  return made;
}

export function input(label, value, onChange, properties = {}) {
  // The change is made after the event, since it may replace this very element.
  const onchange = () => setTimeout(() => onChange(made.value.trim()));
  const made = element("input", { "aria-label": label, value: value ?? "", onchange, ...properties });
  return made;
}

export function onEnter(control, action) {
  control.addEventListener("keydown", (event) => event.key === "Enter" && action());
  return control;
}

export function filePicker(text, onFiles) {
  const picker = element("input", { type: "file", multiple: true, onchange: () => onFiles([...picker.files]) });
  return element("label", { className: "button" }, text, picker);
}

export function rounded(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  return String(Number(Number(value).toPrecision(digits)));
}

export const counted = (count, noun) => `${count.toLocaleString("en-GB")} ${noun}${count === 1 ? "" : "s"}`;

export const fileName = (path) => path.replace(/^files\/\w+\//, "");

export function showMessage(text, ...actions) {
  const box = byId("message");
  box.hidden = !text;
  const buttons = shown(actions);
  fill(box, element("p", {}, text), buttons.length > 0 && element("div", { className: "row" }, buttons));
}

export const tell = (text) => showMessage(text, button("Close", () => showMessage("")));
