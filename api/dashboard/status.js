// The daemons' health, the message rates and the latest events.

import { follow, poll } from "./api.js";
import { empty, facts, find, html, number, section, show, state, table, time } from "./dom.js";

const MAX_EVENTS = 100;
const RATES = {
  Received: "received", Sent: "sent", Indications: "indications", Controls: "controls", Dropped: "dropped",
};

// With a daemon down, the answer is a problem that has the same members.
function showHealth({ daemons }) {
  const all = Object.entries(daemons ? { ...daemons, api: { status: "ok" } } : { api: { status: "down" } });
  const down = all.filter(([, daemon]) => daemon.status !== "ok").map(([name]) => name);
  show(find("#daemons"), all.map(([name, { status }]) =>
    html("li", { "data-key": name }, state(status, `${name} ${status === "ok" ? "up" : status}`))));
  show(find("#release"), all.find(([, daemon]) => daemon.release)?.[1].release);
  const subject = daemons ? `${down.join(", ")} ${down.length > 1 ? "are" : "is"} down` : "The API does not answer";
  show(find("#outage"), down.length > 0 && `${subject}. What is dimmed is out of date; this page keeps trying.`);
}

export function watchHealth() {
  poll(() => "health", { complain: problem => problem && showHealth(problem.body) }, showHealth);
}

export function watchRates() {
  const view = section("rates");
  const showRates = rateOf =>
    view.show(facts(Object.fromEntries(Object.entries(RATES).map(([label, total]) => [label, rateOf(total)]))));
  let before = null;
  showRates(() => "–");
  poll(() => "stats", view, now => {
    const seconds = before ? (now.time_us - before.time_us) / 1e6 : 0;
    // The totals start again with e2term.
    if (seconds <= 0 || Object.values(RATES).some(total => now[total] < before[total]))
      showRates(() => "–");
    else if (seconds < 1)
      return;
    else
      showRates(total => {
        const rate = (now[total] - before[total]) / seconds;
        return number(Number(rate.toFixed(rate < 100 ? 1 : 0)));
      });
    before = now;
  });
}

export function watchEvents() {
  const view = section("events");
  const columns = {
    Time: event => time(event.time),
    Event: event => event.type,
    Subject: event => event.subject,
    Detail: event => event.text,
  };
  let events = [];
  let frame;
  const draw = () => view.show(events.length ? table(columns, events, event => event.key) : empty("No events yet."));
  draw();
  follow(() => "events?recent=true", view, (name, event) => {
    if (name === "dropped") {
      const when = events[0]?.time ?? new Date().toISOString();
      event = { time: when, type: "dropped", text: `${event.dropped} events came too fast to be shown` };
    } else if (name !== "event") {
      return;
    }
    // A stream that is opened again repeats the recent ones, daemon by daemon.
    const key = JSON.stringify(event);
    if (events.some(known => known.key === key)) return;
    events = [{ ...event, key }, ...events].sort((a, b) => (a.time < b.time) - (a.time > b.time)).slice(0, MAX_EVENTS);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  });
}
