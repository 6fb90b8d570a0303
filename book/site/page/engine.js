// A worker as the page sees it, and the line that says what it is doing.
/** @import { Part, Reply, Request } from "./parts.js" */
import { find } from "./dom.js";

// A worker drops old work only between two parts. If that takes longer than starting a new one
// would, it is ended: static hosts do not allow the shared memory that could interrupt it.
const PATIENCE = 2000;
const QUIET = 300; // milliseconds of work that need no progress bar

export class Engine {
  /** @type {Worker | undefined} */
  #worker;
  #loaded = false;
  /** @type {Request} */
  #request = { id: 0 };
  /** @type {(part: Part) => void} */
  #show = () => {};
  #summary = "";
  #meanwhile = "";
  #failed = false;
  #impatience = 0;
  #quiet = 0;
  #root;

  /**
   * @param {HTMLElement} root Its data-state is "working", "done", "failed" or "cancelled".
   * @param {() => void} again What "Try again" does.
   */
  constructor(root, again) {
    this.#root = root;
    this.#button("cancel").onclick = () => {
      this.stop("cancelled", "Cancelled.");
      this.#button("again").focus();
    };
    this.#button("again").onclick = again;
  }

  /**
   * Ask in place of whatever was asked before. `show` gets each part, or one with an error.
   * @param {string} question
   * @param {unknown} given
   * @param {(part: Part) => void} show
   */
  ask(question, given, show) {
    this.#show = show;
    this.#failed = false;
    this.#meanwhile = "Working…";
    if (!this.#button("cancel").hidden) this.#busy();
    this.#root.dataset.state = "working";
    this.#button("again").hidden = true;
    this.#quiet ||= setTimeout(() => this.#busy(), this.#loaded ? QUIET : 0);
    this.#send({ id: this.#request.id + 1, question, given });
  }

  /** @param {string} state @param {string} text */
  stop(state, text) {
    if (this.#worker) this.#send({ id: this.#request.id + 1 });
    this.#rest(state, text);
  }

  /** @param {Request} request */
  #send(request) {
    this.#request = request;
    if (!this.#worker) {
      this.#worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      this.#worker.onmessage = ({ data }) => this.#receive(data);
      this.#worker.onerror = () => this.#break("the worker did not start");
    }
    this.#worker.postMessage(request);
    if (this.#loaded) this.#impatience ||= setTimeout(() => this.#restart(), PATIENCE);
  }

  /** @param {Reply} reply */
  #receive(reply) {
    if (reply.kind === "loading") this.#progress(reply.progress);
    else if (reply.kind === "loaded") this.#loaded = true;
    else if (reply.kind === "broken") this.#break(reply.message);
    else if (reply.kind === "taken") this.#taken(reply.id);
    else if (reply.id !== this.#request.id) return;
    else if (reply.kind === "part") this.#part(reply.part);
    else this.#rest(this.#failed ? "failed" : "done", this.#summary);
  }

  /** @param {number} id */
  #taken(id) {
    clearTimeout(this.#impatience);
    const behind = id !== this.#request.id;
    this.#impatience = behind ? setTimeout(() => this.#restart(), PATIENCE) : 0;
    this.#progress({ text: "" });
  }

  /** @param {Part} part */
  #part(part) {
    if (part.progress) this.#progress(part.progress);
    if (part.error) this.#failed = true;
    this.#summary = part.error?.message ?? part.summary ?? this.#summary;
    this.#meanwhile = part.summary ?? this.#meanwhile;
    if (!this.#button("cancel").hidden) this.#busy();
    this.#show(part);
  }

  #end() {
    this.#worker?.terminate();
    clearTimeout(this.#impatience);
    [this.#worker, this.#loaded, this.#impatience] = [undefined, false, 0];
  }

  #restart() {
    this.#end();
    this.#send(this.#request);
  }

  /** @param {string} message */
  #break(message) {
    this.#end();
    this.#rest("cancelled", `Python has stopped in this page (${message}).`);
  }

  /** @param {NonNullable<Part["progress"]>} progress */
  #progress({ text, share }) {
    const bar = find(this.#root, "progress", HTMLProgressElement);
    find(this.#root, ".live-step").textContent = text;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  }

  #busy() {
    this.#line(this.#meanwhile, true);
  }

  /** @param {string} state @param {string} text */
  #rest(state, text) {
    clearTimeout(this.#quiet);
    this.#quiet = 0;
    this.#root.dataset.state = state;
    this.#button("again").hidden = state !== "cancelled";
    this.#line(text, false);
    performance.mark(`${this.#root.id} ${state}`);
  }

  /** @param {string} text @param {boolean} busy */
  #line(text, busy) {
    const status = find(this.#root, "[role=status]");
    if (status.textContent !== text) status.textContent = text; // or it would be read out again
    for (const part of ["progress", ".live-step", "[data-action=cancel]"]) {
      find(this.#root, part).hidden = !busy;
    }
  }

  /** @param {string} action */
  #button(action) {
    return find(this.#root, `[data-action=${action}]`);
  }
}
