// Small helpers. Text only ever enters the page as text, never as HTML.
/** @import { Part } from "./parts.js" */

/**
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} [type]
 * @returns {T}
 */
export function find(root, selector, type) {
  const found = root.querySelector(selector);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`The page lacks ${selector}`);
  return /** @type {T} */ (found);
}

/** @param {ParentNode} root @param {string} selector */
export const all = (root, selector) =>
  /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)]);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {Node | string} heading @param {string[]} cells */
export const tableRow = (heading, cells) =>
  make("tr", {}, make("th", { scope: "row" }, heading), ...cells.map((x) => make("td", {}, x)));

/** @param {HTMLFormElement} form */
export const fieldsOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));

/**
 * The input, select or textarea of a name. Unlike `form.elements`, this is safe for any name.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const control = (form, name) =>
  /** @type {HTMLInputElement | null} */ (form.querySelector(`[name="${CSS.escape(name)}"]`));

/**
 * Puts the texts of a part where data-show names them, and marks its data-part as up to date.
 * @param {HTMLElement} root
 * @param {Part} part
 */
export function showTexts(root, part) {
  for (const [name, texts] of Object.entries(part)) {
    for (const place of all(root, `[data-show^="${name}."]`)) {
      place.textContent = texts[place.dataset.show?.split(".")[1] ?? ""];
    }
    for (const place of all(root, `[data-part=${name}]`)) {
      place.classList.remove("stale");
      place.inert = false;
    }
  }
}

/** Fades the last answer, and takes back its error. @param {HTMLElement} root */
export function outdate(root) {
  for (const place of all(root, "[data-part]")) place.classList.add("stale");
  for (const error of all(root, ".live-error")) {
    error.hidden = true;
    error.textContent = "";
  }
  for (const input of all(root, "[aria-invalid]")) input.removeAttribute("aria-invalid");
}

/**
 * Shows an error beside its field, if it has one.
 * @param {HTMLElement} root
 * @param {NonNullable<Part["error"]>} error
 */
export function showError(root, { field, message }) {
  for (const stale of all(root, ".stale")) stale.inert = true; // for readers who cannot see it fade
  const place = document.getElementById(`${root.id}-${field}-error`);
  if (!place) return;
  place.textContent = message;
  place.hidden = false;
  place.closest("details")?.setAttribute("open", "");
  document.getElementById(`${root.id}-${field}`)?.setAttribute("aria-invalid", "true");
}
