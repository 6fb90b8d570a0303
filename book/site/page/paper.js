// "The paper": one item, whose inputs stand in the form and in the address.
/** @import { Part } from "./parts.js" */
import { chartIn } from "./chart.js";
import { all, control, fieldsOf, find, outdate, showError, showTexts, tableRow } from "./dom.js";
import { Engine } from "./engine.js";

const root = find(document, "#paper");
const form = find(root, "form", HTMLFormElement);
const cases = find(root, "#paper-case", HTMLSelectElement);
const code = find(root, ".live-python code");
const showCurve = chartIn(find(root, "#paper-curve"));
const showPath = chartIn(find(root, "#paper-path"));
const engine = new Engine(root, solve);
const sliders = all(form, ".live-number").map((field) => {
  const slider = find(field, "[type=range]", HTMLInputElement);
  const stops = slider.dataset.stops?.split(" ").map(Number) ?? [];
  return { slider, stops, input: find(field, "[name]", HTMLInputElement) };
});

/** Shows the fields that the chosen kinds need, and moves each slider to its number. */
function arrange() {
  const { demand_kind, shortage_kind } = fieldsOf(form);
  for (const place of all(form, "[data-when]")) {
    const kinds = place.dataset.when?.split(" ");
    place.hidden = !kinds?.some((kind) => kind === demand_kind || kind === shortage_kind);
    for (const input of place.querySelectorAll("input")) input.disabled = place.hidden;
  }
  for (const { slider, stops, input } of sliders) {
    slider.value = `${stops.findLastIndex((stop) => stop <= numberIn(input))}`;
  }
}

/** @param {HTMLInputElement} input */
const numberIn = (input) => Number(input.value.replace(",", "."));
const inputs = () => `#${new URLSearchParams(fieldsOf(form))}`;

function solve() {
  arrange();
  outdate(root);
  engine.ask("solve", fieldsOf(form), show);
}

/**
 * Takes the inputs of an address or a case, and the base case's for the rest.
 * @param {string} text
 * @param {string} chosen The case that the list is to show until the answer names one.
 */
function load(text, chosen = text ? "" : "base") {
  form.reset();
  cases.value = chosen;
  for (const [name, value] of new URLSearchParams(text)) {
    const input = control(form, name);
    if (input?.type === "checkbox") input.checked = true;
    else if (input) input.value = value;
  }
}

/** @param {Part} part */
function show(part) {
  showTexts(root, part);

  if (part.printed) showPrinted(part.printed);
  if (part.python) code.textContent = part.python;
  if (part.curve) showCurve(part.curve);
  if (part.path) showPath(part.path);
  if (part.error) showError(root, part.error);
}

/** @param {NonNullable<Part["printed"]>} printed */
function showPrinted({ case: name, rows }) {
  // The base case is also the first row of Table 1.
  cases.value = name === "1.1" && cases.value !== name ? "base" : name;
  find(root, ".live-printed").hidden = rows.length === 0;
  const lines = rows.map(([heading = "", ...cells]) => tableRow(heading, cells));
  find(root, ".live-printed tbody").replaceChildren(...lines);
}

/** @param {string} action @param {() => string} text */
function copies(action, text) {
  const button = find(root, `[data-action=${action}]`);
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = "Copied";
    } catch {
      button.textContent = "This browser allows no copying";
    }
    setTimeout(() => button.replaceChildren(label), 2000);
  };
}

for (const { slider, stops, input } of sliders) {
  slider.oninput = () => {
    input.value = `${stops[slider.valueAsNumber]}`;
  };
  input.onkeydown = (event) => {
    const next = {
      ArrowUp: stops.find((stop) => stop > numberIn(input)),
      ArrowDown: stops.findLast((stop) => stop < numberIn(input)),
    }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    input.value = `${next}`;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
}
form.oninput = ({ target }) => {
  if (target === cases) load(cases.selectedOptions[0]?.dataset.fields ?? "", cases.value);
  else cases.value = "";
  solve();
  history.replaceState(null, "", inputs());
};
copies("copy-python", () => code.textContent);
copies("copy-link", () => new URL(inputs(), location.href).href);

// An address may also end in the name of a heading, which is no case.
addEventListener("hashchange", () => {
  if (!location.hash.includes("=")) return;
  load(location.hash.slice(1));
  solve();
});
load(location.hash.includes("=") ? location.hash.slice(1) : "");
solve();
