// One metric of the chosen node, live. The node has a subscription for it only while the stream is open.

import { follow } from "./api.js";
import { chart, MAX_LINES, WINDOW_MS } from "./chart.js";
import { button, empty, find, html, section, show } from "./dom.js";

const PERIOD_MS = 1000;
const MAX_POINTS = 2 * WINDOW_MS / PERIOD_MS;
const MAX_METRICS = 1000;
// Stepping through a list by keyboard should not subscribe to each entry.
const SETTLE_MS = 300;

// Styles 2 and 5 need the names of UEs.
const SCOPES = new Map([[1, "the whole node"], [4, "each UE"], [3, "each UE (style 3)"]]);

// A report carries no unit, so these are the usual ones.
const UNITS = [
  [/^DRB\.UEThp[DU]l$/, "kbit/s"],
  [/^RRU\.Prb(Used|Avail)[DU]l$/, "PRBs"],
  [/^RRU\.PrbTot[DU]l$/, "%"],
  [/^DRB\.(RlcSduDelayDl|RlcDelayUl|AirIfDelay[DU]l)$/, "0.1 ms"],
  [/^DRB\.(RlcSduTransmitted|PdcpSdu)Volume[DU]L$/, "kbit"],
  [/^RRC\.Conn(Mean|Max)$/, "UEs"],
  [/^RSRP$/, "dBm"],
  [/^RSRQ$/, "dB"],
];

const view = section("kpm");
const [metric, scope] = [find("#metric"), find("#scope")];
const lines = new Map();
let node = null;
let path = null;
let leftOut = 0;
let hasReport = false;
let hasFailed = false;
let settling, frame;

function hint() {
  if (!node) return "Choose a node to chart its measurements.";
  if (metric.disabled) return `${node.name} offers no KPM metric to chart.`;
  if (!path) return "Choose a metric. The RIC subscribes to it for as long as you watch.";
  if (hasFailed) return "The subscription has failed.";
  return hasReport ? "The node reports no value for this metric." : "Waiting for the node's first report…";
}

function draw() {
  const unit = UNITS.find(([pattern]) => pattern.test(metric.value))?.[1];
  view.show(lines.size ? chart([...lines.values()], metric.value, unit, view.content.clientWidth) : empty(hint()),
    hasFailed && button("Try again", restart),
    leftOut > 0 && html("p", { class: "note" }, `${leftOut} more are left out: the chart has ${MAX_LINES} lines.`));
}

function lineFor(name) {
  if (!lines.has(name) && lines.size < MAX_LINES) {
    const taken = [...lines.values()].map(line => line.ink);
    let ink = 0;
    while (taken.includes(ink)) ink++;
    lines.set(name, { name, ink, points: [] });
  }
  return lines.get(name);
}

// By the RIC's time of arrival, since nodes' clocks cannot be relied on.
function onReport(report) {
  const time = Date.parse(report.time);
  const unshown = new Set();
  for (const [name, line] of lines) {
    line.points = line.points.filter(point => point.time > time - WINDOW_MS && point.time <= time);
    if (!line.points.length) lines.delete(name);
  }
  for (const { cell, ue, labels, value } of report.samples.filter(sample => Number.isFinite(sample.value))) {
    const name = [cell && `cell ${cell}`, ue && `UE ${ue}`, labels].filter(Boolean).join(", ") || "whole node";
    const line = lineFor(name);
    if (!line) unshown.add(name);
    else if (line.points.push({ time, value }) > MAX_POINTS) line.points.shift();
  }
  leftOut = unshown.size;
  hasReport = true;
  view.complain(null);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

// Only the RIC's own troubles are waited out. Each new subscription could crash the node again, with no back-off.
function onFailure({ status, body }) {
  if (settling || !status || body.daemon || [429, 503].includes(status)) return;
  hasFailed = true;
  draw();
}

const reopen = follow(() => hasFailed ? null : path, view, (event, data) => {
  if (settling) return;
  if (event === "report") onReport(data);
  else if (event === "notice") view.complain(data.type === "restored" ? null : new Error(data.text));
}, onFailure);

function restart() {
  lines.clear();
  leftOut = 0;
  hasReport = hasFailed = false;
  view.complain(null);
  clearTimeout(settling);
  settling = setTimeout(() => {
    settling = null;
    reopen();
  }, path ? SETTLE_MS : 0);
  draw();
}

function offer(select, options) {
  show(select, options.map(([value, label]) => html("option", { value, "data-key": value }, label)));
  select.disabled = !options.some(([value]) => value);
}

function update() {
  const offered = node?.functions.find(each => each.model === "kpm")?.decoded?.styles ?? [];
  const styles = [...SCOPES.keys()].flatMap(wanted => offered.find(each => each.style === wanted) ?? []);
  const names = [...new Set(styles.flatMap(each => each.metrics))].filter(Boolean).slice(0, MAX_METRICS);
  offer(metric, [["", "none"], ...names.map(name => [name, name])]);
  offer(scope, styles.filter(each => !metric.value || each.metrics.includes(metric.value))
    .map(({ style }) => [style, SCOPES.get(style)]));

  const query = `metrics=${encodeURIComponent(metric.value)}&style=${scope.value}&period_ms=${PERIOD_MS}`;
  const wanted = metric.value ? `nodes/${encodeURIComponent(node.name)}/kpm?${query}` : null;
  if (wanted !== path) {
    path = wanted;
    restart();
  }
  draw();
}

export function offerMetrics(chosen) {
  node = chosen;
  show(find("#kpm h2"), "Measurements", node && ` of ${node.name}`);
  update();
}

metric.onchange = scope.onchange = update;
addEventListener("resize", draw);
update();
