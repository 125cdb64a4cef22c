// All that the page shows is built here, from elements and text nodes. No string is ever parsed as markup.

function fill(made, { onclick = null, ...attributes }, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.onclick = onclick;
  made.append(...children.flat(Infinity).filter(child => child || child === 0));
  return made;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const find = selector => document.querySelector(selector);

function patch(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  // Whether a <details> is open is the user's to say.
  for (const name of old.getAttributeNames())
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  old.onclick = fresh.onclick;
  show(old, [...fresh.childNodes]);
  return old;
}

// Changes only what differs, so that focus, selected text and scrolling survive. A data-key follows a child that moves.
export function show(parent, ...children) {
  const identity = (node, place) => `${node.nodeName} ${node.dataset?.key ?? `#${place}`}`;
  const old = new Map([...parent.childNodes].map((node, place) => [identity(node, place), node]));
  const wanted = new Set([...html("div", {}, children).childNodes].map((node, place) => {
    const match = old.get(identity(node, place));
    return match ? patch(match, node) : node;
  }));
  for (const node of [...parent.childNodes])
    if (!wanted.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of wanted)
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
}

// While a section has a problem, what it last knew stays, dimmed.
export function section(id) {
  const root = find(`#${id}`);
  const content = root.querySelector(".content");
  return {
    root,
    content,
    show: (...children) => show(content, children),
    complain(problem) {
      show(root.querySelector(".problem"), problem?.message);
      root.classList.toggle("stale", Boolean(problem));
    },
  };
}

// `columns` maps each heading to a function from an item to its cell.
export function table(columns, items, keyOf) {
  const cells = item => Object.entries(columns).map(([name, cell]) => html("td", { "data-name": name }, cell(item)));
  return html("div", { class: "scroll" }, html("table", {},
    html("thead", {}, html("tr", {}, Object.keys(columns).map(name => html("th", { scope: "col" }, name)))),
    html("tbody", {}, items.map(item => html("tr", { "data-key": keyOf(item) }, cells(item))))));
}

// A button that is `disabled` would drop the focus.
export const button = (label, onclick, attributes = {}) =>
  html("button", { "aria-disabled": !onclick, onclick, ...attributes }, label);

export const empty = text => html("p", { class: "empty" }, text);

export const facts = pairs => Object.entries(pairs).map(([name, value]) =>
  html("div", { "data-key": name }, html("dt", {}, name), html("dd", {}, value)));

const TONES = { ok: "good", connected: "good", active: "good", down: "bad", disconnected: "bad", failing: "bad" };
export const state = (name, label = name) => html("span", { class: `state ${TONES[name] ?? "wary"}` }, label);

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const CALENDAR = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });
const NUMBER = new Intl.NumberFormat(undefined, { maximumFractionDigits: 2 });
export const clock = CLOCK.format;
export const number = NUMBER.format;

export function time(text) {
  const when = new Date(text);
  const isToday = when.toDateString() === new Date().toDateString();
  return html("time", { datetime: text, title: text }, (isToday ? CLOCK : CALENDAR).format(when));
}
