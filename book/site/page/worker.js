// Runs the package under Pyodide, away from the page, and answers one request at a time.
/** @import { Reply, Request } from "./parts.js" */

const RUNTIME = new URL("runtime/", import.meta.url).href;
const LISTEN_EVERY = 40; // milliseconds of work between looks for a newer request

/** @param {Reply} reply */
const send = (reply) => postMessage(reply);
let newest = 0;
let running = 0;

/**
 * Counts the bytes of every download. Pyodide fetches its own files, reports no progress, and
 * waits for ever if one of them fails.
 * @param {number} total
 */
function watchDownloads(total) {
  const plain = globalThis.fetch;
  const text = `Loading Python, ${Math.round(total / 1e6)} MB`;
  let bytes = 0;
  globalThis.fetch = async (resource, options) => {
    const response = await plain(resource, options).catch(() => Response.error());
    if (!response.ok || !response.body) {
      broken(`${String(resource).split("/").at(-1)} could not be loaded`);
      return response;
    }
    const counter = new TransformStream({
      transform(chunk, rest) {
        bytes += chunk.length;
        send({ kind: "loading", progress: { text, share: bytes / total } });
        rest.enqueue(chunk);
      },
    });
    response.body.pipeTo(counter.writable).catch(broken);
    return new Response(counter.readable, response);
  };
}

async function load() {
  /** @type {{archives: string[], bytes: number}} */
  const manifest = await (await fetch(`${RUNTIME}manifest.json`)).json();
  watchDownloads(manifest.bytes);
  /** @type {typeof import("pyodide")} */
  const { loadPyodide } = await import(`${RUNTIME}pyodide.mjs`);
  /** @param {string} text */
  const stderr = (text) => send({ kind: "part", id: running, part: { progress: { text } } });
  const [python, archives] = await Promise.all([
    loadPyodide({ indexURL: RUNTIME, stderr }),
    Promise.all(manifest.archives.map(async (name) => (await fetch(RUNTIME + name)).arrayBuffer())),
  ]);
  send({ kind: "loading", progress: { text: "Starting the package" } });
  const extractDir = python.runPython("import site; site.getsitepackages()[0]");
  for (const archive of archives) python.unpackArchive(archive, "zip", { extractDir });
  python.pyimport("numpy");
  const { ask } = python.pyimport("answers.questions");
  send({ kind: "loaded" });
  return { python, ask };
}

/** Lets waiting requests in. A timer would be slowed in a tab that is out of sight. */
function listen() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** @param {Request} request */
async function answer({ id, question, given }) {
  const { python, ask } = await loaded;
  if (id !== newest) return;
  send({ kind: "taken", id });
  if (!question) return;
  running = id;
  const input = python.toPy(given);
  const parts = ask(question, input);
  let listened = performance.now();
  for (const part of parts) {
    send({ kind: "part", id, part: part.toJs({ dict_converter: Object.fromEntries }) });
    part.destroy();
    if (performance.now() - listened < LISTEN_EVERY) continue;
    await listen();
    listened = performance.now();
    if (id !== newest) break;
  }
  parts.destroy();
  input.destroy?.();
  send({ kind: "done", id });
}

/** @param {unknown} error */
const broken = (error) =>
  send({ kind: "broken", message: String(error).trim().split("\n").at(-1) ?? "" });
const loaded = load();
let queue = loaded.then(() => {}, broken);

addEventListener("message", (/** @type {MessageEvent<Request>} */ { data }) => {
  newest = data.id;
  queue = queue.then(() => answer(data)).catch(broken);
});
