// Lines, dots and bars in plain SVG, drawn at the size shown so that labels stay legible.
/** @import { Chart } from "./parts.js" */

const MARGIN = { top: 26, right: 14, bottom: 40 };
const LETTER = 7; // pixels, about

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.textContent = text;
  return element;
}

/**
 * At most about `count` round values on an axis, each with its label.
 * @param {Chart["x"]} axis
 * @param {number} count
 * @param {number} finest
 */
function ticks({ from, to, labels }, count, finest) {
  const rough = Math.max((to - from) / Math.max(count, 1), finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((size) => size * power >= rough) ?? 10);
  const first = Math.ceil(from / step);
  const digits = Math.min(Math.max(0, -Math.floor(Math.log10(step))), 20);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    return { value, label: labels?.[value] ?? value.toFixed(digits).replace("-", "−") };
  });
}

/** @param {Chart} chart @param {number} width @param {number} height */
function draw({ x, y, description, lines = [], dots = [], bars = [] }, width, height) {
  const rows = ticks(y, 6, 0);
  const left = 10 + LETTER * Math.max(3, ...rows.map(({ label }) => label.length));
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  /** @param {number} value */
  const across = (value) => left + ((value - x.from) / (x.to - x.from)) * (right - left);
  /** @param {number} value */
  const up = (value) => bottom - ((value - y.from) / (y.to - y.from)) * (bottom - MARGIN.top);

  const svg = shape("svg", { width, height, role: "img", "aria-label": description });
  for (const { value, label } of rows) {
    const kind = value === 0 ? "axis" : "grid";
    svg.append(shape("path", { class: kind, d: `M${left} ${up(value)}H${right}` }));
    svg.append(shape("text", { x: left - 6, y: up(value) + 4, "text-anchor": "end" }, label));
  }
  const room = LETTER * ((x.labels?.[0] ?? `${x.to}`).length + 3);
  for (const { value, label } of ticks(x, Math.min((right - left) / room, 9), 1)) {
    const half = (LETTER * label.length) / 2;
    const middle = Math.max(half, Math.min(across(value), width - half));
    svg.append(shape("path", { class: "axis", d: `M${across(value)} ${bottom}v4` }));
    svg.append(shape("text", { x: middle, y: bottom + 17, "text-anchor": "middle" }, label));
  }
  const centre = { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" };
  svg.append(shape("text", { x: 0, y: 12 }, y.title), shape("text", centre, x.title));

  // An inner svg cuts off what leaves the axes.
  const box = { x: 0, y: MARGIN.top - 6, width, height: bottom - MARGIN.top + 12 };
  const plot = shape("svg", { ...box, viewBox: Object.values(box).join(" ") });
  const pitch = across(1) - across(0);
  const thickness = pitch < 3 ? pitch + 0.5 : Math.min(0.7 * pitch, 30); // narrow gaps shimmer
  const strokes = bars.map(([at, value]) => `M${across(at)} ${up(0)}V${up(value)}`);
  plot.append(
    shape("path", { class: "bars best", "stroke-width": thickness, d: strokes.join("") }),
  );
  for (const { kind, points } of lines) {
    const corners = points.map(([at, value]) => `${across(at)},${up(value)}`);
    plot.append(shape("polyline", { class: kind, points: corners.join(" ") }));
  }
  for (const { kind, point } of dots) {
    plot.append(shape("circle", { class: kind, cx: across(point[0]), cy: up(point[1]), r: 5 }));
  }
  svg.append(plot);
  return svg;
}

/**
 * A function that draws a chart in `frame`, and again whenever the frame changes its size.
 * @param {HTMLElement} frame
 */
export function chartIn(frame) {
  /** @type {Chart | undefined} */
  let shown;
  const show = (chart = shown) => {
    shown = chart;
    if (chart && frame.clientWidth) {
      frame.replaceChildren(draw(chart, frame.clientWidth, frame.clientHeight));
    }
  };
  new ResizeObserver(() => show()).observe(frame);
  return show;
}
