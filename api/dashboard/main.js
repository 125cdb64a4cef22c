// Starts every section. Subscriptions and xApps need no more than their columns.

import { action } from "./actions.js";
import { html, state, time } from "./dom.js";
import { list } from "./list.js";
import "./nodes.js";
import { watchEvents, watchHealth, watchRates } from "./status.js";

// Only its xApps can suspend a subscription that no operator has made.
function subscriptionActions({ id, state, operator }) {
  const [subject, path] = [`subscription ${id}`, `subscriptions/${id}`];
  const [label, verb] = state === "suspended" ? ["Resume", "resume"] : ["Suspend", "suspend"];
  const warning = operator ? "It ends at the node, unless xApps share it." : "It ends at the node, and for its xApps.";
  return [
    action("Delete", { subject, method: "DELETE", path, warning }),
    operator && action(label, { subject, path: `${path}/${verb}`, key: "suspension" }),
  ];
}

list("subscriptions", {
  filter: "node",
  key: "id",
  whenEmpty: "No subscriptions. An xApp makes them, and so does the chart.",
  columns: {
    ID: each => each.id,
    Node: each => [each.node, html("small", {}, `function ${each.function}`)],
    For: each => [...(each.operator ? ["an operator"] : []), ...each.xapps.map(app => app.name)].join(", "),
    State: each => [state(each.state), each.state === "failing" && html("small", {}, each.last_failure?.detail)],
    Actions: subscriptionActions,
  },
});

list("xapps", {
  filter: "name",
  key: "id",
  whenEmpty: "No xApp is connected.",
  columns: {
    ID: app => app.id,
    Name: app => app.name,
    State: app => state(app.state),
    Since: app => time(app.since),
    Subscriptions: app => app.subscriptions,
    Actions: app => action("Evict", {
      subject: `${app.name} (xApp ${app.id})`,
      method: "DELETE",
      path: `xapps/${app.id}`,
      warning: "It is disconnected, and loses its subscriptions and claims.",
    }),
  },
});

watchHealth();
watchRates();
watchEvents();
