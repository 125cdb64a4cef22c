// Lines over time, with their axes and a legend.

import { clock, html, number, svg } from "./dom.js";

export const MAX_LINES = 8; // as many as style.css has inks
export const WINDOW_MS = 120000;

const SHORTEST_SPAN_MS = 30000;
const GAP_MS = 5000;
const HEIGHT = 240;
const MARGIN = { top: 28, right: 28, bottom: 24, left: 64 };
const TIME_LABEL_WIDTH = 90;
const TIME_STEPS_MS = [5000, 10000, 15000, 30000, 60000];

const level = value => Math.abs(value) < 1e6 ? number(value) : value.toExponential(1);
const multiples = (step, first, last) => Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);

// Round numbers that enclose the values and zero.
function valueTicks(values) {
  const low = Math.min(0, ...values);
  const high = Math.max(low ? 0 : Number.MIN_VALUE, ...values);
  const rough = Math.max(high / 5 - low / 5, values.every(Number.isInteger) ? 1 : 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(factor => factor * power >= rough) ?? 10);
  return multiples(step, Math.floor(low / step), Math.ceil(high / step));
}

function timeTicks(start, end, room) {
  const step = TIME_STEPS_MS.find(each => room * each / (end - start) >= TIME_LABEL_WIDTH) ?? WINDOW_MS;
  return multiples(step, Math.ceil(start / step), Math.floor(end / step));
}

// A line breaks where reports are missing. "h0" makes a lone point show.
function trace(points, x, y) {
  return points.map(({ time, value }, i) => {
    const place = `${x(time).toFixed(1)} ${y(value).toFixed(1)}`;
    return i && time - points[i - 1].time < GAP_MS ? `L${place}` : `M${place}h0`;
  }).join("");
}

// Each line has a name, an ink and at least one point.
export function chart(lines, title, unit, width) {
  const points = lines.flatMap(line => line.points);
  const times = points.map(point => point.time);
  const start = Math.min(...times);
  const end = Math.max(start + SHORTEST_SPAN_MS, ...times);
  const levels = valueTicks(points.map(point => point.value));
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const x = time => left + (right - left) * (time - start) / (end - start);
  const y = value => bottom - (bottom - top) * ((value - levels[0]) / (levels.at(-1) - levels[0]) || 0);
  const caption = unit ? `${title} (${unit})` : title;
  return [
    svg("svg", { height: HEIGHT, role: "img", "aria-label": `${caption} over time; the latest values follow` },
      svg("text", { x: 0, y: 12 }, caption),
      svg("g", { class: "levels" }, levels.map(value => [
        svg("line", { x1: left, x2: right, y1: y(value), y2: y(value) }),
        svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, level(value)),
      ])),
      svg("g", { class: "times" }, timeTicks(start, end, right - left).map(time => [
        svg("line", { x1: x(time), x2: x(time), y1: bottom, y2: bottom + 5 }),
        svg("text", { x: x(time), y: HEIGHT - 5, "text-anchor": "middle" }, clock(time)),
      ])),
      lines.map(line => svg("path", { class: `ink${line.ink}`, d: trace(line.points, x, y) }))),
    html("ul", { class: "legend" }, lines.map(line => html("li", { class: `ink${line.ink}` },
      `${line.name}: `, html("b", {}, number(line.points.at(-1).value))))),
  ];
}
