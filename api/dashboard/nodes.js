// The list of nodes, and the one that is chosen.

import { action } from "./actions.js";
import { poll } from "./api.js";
import { button, empty, facts, find, html, number, section, show, state, time } from "./dom.js";
import { offerMetrics } from "./kpm.js";
import { list } from "./list.js";

const NONE_CHOSEN = "A node's functions and actions appear here.";

const view = section("node");
let chosen = null;

function choose(name) {
  if (name === chosen) return;
  chosen = name;
  show(find("#node h2"), name ?? "Node");
  view.complain(null);
  view.show(!name && empty(NONE_CHOSEN));
  offerMetrics(null);
  refreshNode();
  refreshList();
}

const capital = text => text[0].toUpperCase() + text.slice(1);
const nodeState = node => state(node.overloaded && node.state === "connected" ? "overloaded" : node.state);

const refreshList = list("nodes", {
  filter: "name",
  key: "name",
  whenEmpty: "No node has connected yet. To try one, run lyric-e2sim.",
  columns: {
    Name: node => button(node.name, () => choose(node.name), { class: "link", "aria-current": node.name === chosen }),
    Type: node => node.type,
    State: nodeState,
    Since: node => time(node.since),
    Functions: node => node.functions.map(each => each.id).join(", "),
  },
  onPage: nodes => choose(chosen ?? nodes[0]?.name ?? null),
});

function actions(node) {
  const on = (label, verb, warning) =>
    action(label, { subject: node.name, path: `nodes/${encodeURIComponent(node.name)}/${verb}`, warning });
  return html("div", { class: "row" },
    on("Service query", "service-query"),
    on("Audit", "audit"),
    on("Reset", "reset", "The node drops its subscriptions and whatever is in progress."),
    on("Remove", "remove", "The RIC ends its connection with the node, and forgets it."));
}

function describeStyle({ service = "report", style, name, action_name: deed, metrics, parameters = [] }) {
  return html("li", {}, `${capital(service)} style ${style}: ${name}`, deed && ` (${deed})`,
    html("div", { class: "note" }, (metrics ?? parameters.map(each => each.name)).join(", ")));
}

function describeFunction({ id, revision, oid, decoded, decode_error: error }) {
  return html("details", { "data-key": id },
    html("summary", {}, `Function ${id}`, decoded && `: ${decoded.name}`, " ",
      html("small", {}, `${oid}, revision ${revision}`)),
    decoded ? html("ul", {}, decoded.styles.map(describeStyle))
      : empty(error ? `Its definition does not decode: ${error}` : "The RIC does not decode this service model."));
}

function describe(node) {
  const counters = Object.entries(node.counters ?? {}).filter(([, value]) => typeof value === "number");
  view.show(html("div", { "data-key": node.name },
    html("dl", {}, facts({
      State: nodeState(node),
      PLMN: node.plmn,
      Profile: node.profile,
      Address: node.associations.map(link => link.peer).join(", ") || "none",
      ...Object.fromEntries(counters.map(([name, value]) => [capital(name.replaceAll("_", " ")), number(value)])),
    })),
    actions(node),
    node.functions.length ? node.functions.map(describeFunction) : empty("It offers no RAN function.")));
  offerMetrics(node);
}

const refreshNode = poll(() => chosen && `nodes/${encodeURIComponent(chosen)}`,
  { complain: problem => problem?.status === 404 ? choose(null) : view.complain(problem) }, describe);

view.show(empty(NONE_CHOSEN));
