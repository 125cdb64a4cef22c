// An operator's action: its button, its confirmation and its outcome.

import { refreshAll, request } from "./api.js";
import { button, find, html, show } from "./dom.js";

const MAX_OUTCOMES = 4;
const SUCCESS_SHOWN_MS = 8000;

const running = new Set();

function confirmed(label, title, warning) {
  const dialog = find("#confirm");
  show(find("#question"), `${title}?`);
  show(find("#consequence"), warning);
  show(find("#confirm .danger"), label);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise(resolve => dialog.onclose = () => resolve(dialog.returnValue === "yes"));
}

function announce(line, text) {
  const outcomes = find("#outcomes");
  show(line, html("span", {}, text), button("Dismiss", () => line.remove()));
  if (!line.isConnected) outcomes.append(line);
  if (outcomes.childElementCount > MAX_OUTCOMES) outcomes.firstChild.remove();
}

async function run(label, { subject, method = "POST", path, warning }) {
  const title = `${label} ${subject}`;
  if (running.has(title) || (warning && !await confirmed(label, title, warning))) return;
  const line = html("p", {});
  running.add(title);
  announce(line, `${title}: waiting for the answer…`);
  try {
    const { body } = await request(method, path);
    const counts = "confirmed" in body
      ? ` (${body.confirmed} confirmed, ${body.restored} made again, ${body.orphans} deleted)` : "";
    announce(line, `${title}: done${counts}${body.remains ? "; it remains for its xApps" : ""}`);
    setTimeout(() => line.remove(), SUCCESS_SHOWN_MS);
  } catch (problem) {
    line.className = "bad";
    announce(line, `${title} failed: ${problem.message}`);
  }
  running.delete(title);
  refreshAll();
}

// One with a `warning` asks first.
export const action = (label, what) => button(label, () => run(label, what), {
  "aria-label": `${label} ${what.subject}`,
  "data-key": what.key ?? label,
  class: what.warning ? "danger" : "",
});
