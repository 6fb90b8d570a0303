// "My own sales": the files and the flags of `chiang2007 plan`, and its messages.
/** @import { Message, Part, Piece } from "./parts.js" */
import { chartIn } from "./chart.js";
import { all, control, fieldsOf, find, make, outdate, showError, showTexts } from "./dom.js";
import { Engine } from "./engine.js";
import { ordersIn } from "./orders.js";

const SAMPLE = {
  periods: "7",
  lead_time: "3",
  holding_cost: "0.05",
  fixed_cost: "4",
  target_fill_rate: "98%",
  review_day: "mon",
  stock: "20",
};

const root = find(document, "#sales");
const form = find(root, "form", HTMLFormElement);
const status = find(root, ".live-status");
const result = find(root, ".live-plan");
const engine = new Engine(root, plan);
const showChart = chartIn(find(root, "#sales-chart"));
const showOrders = ordersIn(result, (row) => engine.ask("item", row, show));
/** @type {Record<string, {name: string, content: Uint8Array}[]>} */
const files = { history: [], items: [] };
let sampled = false;
let awaited = false;
let planned = "";
/** @type {Message[]} */
let told = [];

function plan() {
  planned = JSON.stringify(fieldsOf(form));
  outdate(root);
  result.inert = true; // its rows are those of a plan that the worker is about to forget
  showMessages([]);
  if (Object.values(files).flat().length) {
    engine.ask("plan", { ...files, fields: fieldsOf(form) }, show);
  } else {
    result.hidden = true;
    engine.stop("done", "Choose a file of sales, or try the sample.");
  }
}

/** After a click or a drop, but not while the reader is filling in the form, go to the answer. */
function planInView() {
  plan();
  awaited = true;
  status.scrollIntoView({ block: "nearest" });
}

function reveal() {
  awaited = false;
  const fault = root.querySelector("[aria-invalid]");
  if (fault) fault.scrollIntoView({ block: "center" });
  else status.scrollIntoView({ block: "start" });
}

/** @param {Part} part */
function show(part) {
  showTexts(root, part);
  if (part.messages) showMessages(part.messages);
  if (part.plan) {
    result.hidden = false;
    showOrders(part.plan);
  }
  if (part.item) showItem(part.item);
  if (part.file) save(part.file);
  if (part.error) {
    const { message, pieces = [{ text: message }] } = part.error;
    result.hidden = true;
    showError(root, part.error);
    showMessages([...told, { kind: "error", pieces }]);
  }
  if (part.forgotten) plan();
  if (awaited && (part.item || part.error)) reveal();
}

/** @param {Message[]} messages */
function showMessages(messages) {
  told = messages;
  find(root, ".live-messages").hidden = messages.length === 0;
  find(root, ".live-messages ul").replaceChildren(...messages.map(listed));
}

/** @param {NonNullable<Part["item"]>} item */
function showItem({ notes, chart }) {
  find(root, ".live-item ul").replaceChildren(...notes.map(listed));
  find(root, ".live-item figure").hidden = !chart;
  find(root, ".live-item figcaption").textContent = chart?.description ?? "";
  if (chart) showChart(chart);
}

/** @param {Message} message */
function listed({ kind, pieces }) {
  const word = kind ? [make("strong", {}, kind === "error" ? "Error: " : "Warning: ")] : [];
  const texts = pieces.map((piece) =>
    piece.flags
      ? make("button", { type: "button", onclick: () => follow(piece) }, piece.text)
      : piece.text,
  );
  return make("li", { className: kind }, ...word, ...texts);
}

/** Makes the settings that a message offers, or goes to a flag's field. @param {Piece} piece */
function follow({ flags = [] }) {
  let unfinished;
  for (const { field, value } of flags) {
    const input = control(form, field) ?? find(form, `#sales-${field}`, HTMLInputElement);
    const before = input.value;
    input.closest("details")?.setAttribute("open", "");
    if (value !== undefined) {
      const others = input.type === "textarea" ? before.split("\n") : [];
      input.value = [...others.filter((line) => line.trim() && line !== value), value].join("\n");
    }
    if (input.value === before || value?.endsWith("=")) unfinished ??= input;
  }
  if (unfinished) return unfinished.focus();
  find(form, ".live-primary").focus({ preventScroll: true }); // the button goes with its message
  planInView();
}

/** @param {NonNullable<Part["file"]>} file */
function save({ name, content }) {
  const href = URL.createObjectURL(new Blob([content]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {string} role @param {typeof files[string]} chosen */
function setFiles(role, chosen) {
  files[role] = chosen;
  const lines = chosen.map((file) => {
    const onclick = () => {
      setFiles(
        role,
        chosen.filter((other) => other !== file),
      );
      find(form, `#sales-${role}`).focus();
      plan();
    };
    const remove = make(
      "button",
      { type: "button", ariaLabel: `Remove ${file.name}`, onclick },
      "×",
    );
    return make("li", {}, make("bdi", {}, file.name), remove);
  });
  find(form, `[data-files=${role}] ul`).replaceChildren(...lines);
}

/** The reader's files take the place of those before. @param {string} role @param {File[]} given */
async function take(role, given) {
  if (!given.length) return;
  try {
    const read = (role === "items" ? given.slice(0, 1) : given).map(async (file) => ({
      name: file.name,
      content: new Uint8Array(await file.arrayBuffer()),
    }));
    setFiles(role, await Promise.all(read));
  } catch {
    const message = "This could not be read: it may be a folder, or too large.";
    return showError(root, { field: role, message });
  }
  if (role === "history") forgetSample();
  planInView();
}

/** No made-up cost may slip into a plan of real sales. */
function forgetSample() {
  for (const [name, value] of Object.entries(sampled ? SAMPLE : {})) {
    const input = control(form, name);
    if (input?.value === value) input.value = "";
  }
  sampled = false;
}

find(form, "[data-action=sample]").onclick = async () => {
  const response = await fetch(new URL("till.csv", import.meta.url));
  form.reset();
  for (const [name, value] of Object.entries(SAMPLE)) {
    Object.assign(control(form, name) ?? {}, { value });
  }
  sampled = true;
  setFiles("items", []);
  setFiles("history", [
    { name: "till.csv", content: new Uint8Array(await response.arrayBuffer()) },
  ]);
  planInView();
};
for (const button of all(root, "[data-download]")) {
  button.onclick = () => engine.ask("download", button.dataset.download, show);
}
for (const zone of all(form, "[data-files]")) {
  const input = find(zone, "[type=file]", HTMLInputElement);
  input.onchange = (event) => {
    event.stopPropagation();
    take(zone.dataset.files ?? "", [...(input.files ?? [])]);
    input.value = ""; // so that the same file can be chosen again, once it is mended
  };
}
// A file that misses its box would otherwise replace the page.
document.ondragover = (event) => {
  if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
};
document.ondrop = (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  const isItems = event.target instanceof Element && event.target.closest("[data-files=items]");
  take(isItems ? "items" : "history", [...event.dataTransfer.files]);
};
form.onchange = plan;
form.oninput = () => {
  awaited = false;
};
form.onsubmit = () => {
  // Leaving a field for the button has already started this very plan.
  awaited = root.dataset.state === "working" && planned === JSON.stringify(fieldsOf(form));
  if (!awaited) planInView();
};
plan();
