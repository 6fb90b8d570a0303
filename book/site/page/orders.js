// The table of orders, a page at a time, so that a long plan does not freeze the browser.
/** @import { Plan } from "./parts.js" */
import { all, find, make, tableRow } from "./dom.js";

const PAGE = 10;

/**
 * A function that shows a plan in `root`.
 * @param {HTMLElement} root
 * @param {(row: number) => void} onChoice Called with the row whose history is to be drawn.
 */
export function ordersIn(root, onChoice) {
  const search = find(root, "[type=search]", HTMLInputElement);
  const onlyMarked = find(root, "[type=checkbox]", HTMLInputElement);
  /** @type {(Plan["rows"][number] & {index: number})[]} */
  let rows = [];
  let chosen = 0;
  let page = 0;

  /** @param {number} index */
  function choose(index) {
    chosen = index;
    for (const button of root.querySelectorAll("tbody button")) {
      button.ariaPressed = `${button.getAttribute("value") === `${index}`}`;
    }
    onChoice(index);
  }

  /** @param {typeof rows[number]} row */
  function line({ name, cells, kind, index }) {
    const state = { value: `${index}`, ariaPressed: `${index === chosen}` };
    const button = make("button", { type: "button", ...state }, name || "(no name)");
    const heading = make("span", {}, button, make("small", { className: kind }, kind));
    return Object.assign(tableRow(heading, cells), { onclick: () => choose(index) });
  }

  function turn(by = -page) {
    const wanted = search.value.toLowerCase();
    const found = rows.filter(
      ({ name, kind }) => name.toLowerCase().includes(wanted) && (kind || !onlyMarked.checked),
    );
    page = Math.max(Math.min(page + by, Math.ceil(found.length / PAGE) - 1), 0);
    const shown = found.slice(page * PAGE, (page + 1) * PAGE);
    const range = `${page * PAGE + 1} to ${page * PAGE + shown.length} of ${found.length}`;
    find(root, "tbody").replaceChildren(...shown.map(line));
    find(root, ".live-pages span").textContent = found.length ? range : "No such item";
  }

  find(root, ".live-filter").oninput = () => turn();
  for (const button of all(root, "[data-turn]")) {
    button.onclick = () => turn(Number(button.dataset.turn));
  }

  return (/** @type {Plan} */ plan) => {
    const before = rows[chosen]?.name;
    rows = plan.rows.map((row, index) => ({ ...row, index }));
    const headings = plan.headings.map((heading) => make("th", { scope: "col" }, heading));
    find(root, "thead tr").replaceChildren(...headings);
    for (const bar of all(root, ".live-filter, .live-pages")) bar.hidden = rows.length <= PAGE;
    [search.value, onlyMarked.checked] = ["", false];
    turn();
    choose(
      Math.max(
        rows.findIndex(({ name }) => name === before),
        0,
      ),
    );
  };
}
