// A table that shows one page of one of the API's lists, with a filter.

import { poll } from "./api.js";
import { button, empty, html, section, table } from "./dom.js";

const PAGE_SIZE = 10;

// `name` is both the section's and the route's. `key` is the member by which the API pages.
export function list(name, { filter, key, columns, whenEmpty, onPage }) {
  const view = section(name);
  const input = view.root.querySelector("input");
  let trail = []; // the last key of each earlier page

  function path() {
    const query = new URLSearchParams({ limit: PAGE_SIZE });
    const words = input.value.split(/[\s,]+/).filter(Boolean);
    if (words.length) query.set(filter, words.map(word => word.includes("*") ? word : `*${word}*`).join());
    if (trail.length) query.set("after", trail.at(-1));
    return `${name}?${query}`;
  }

  function turnTo(keys) {
    trail = keys;
    refresh();
  }

  function pager(items, hasMore) {
    const here = trail;
    return html("nav", { class: "row", "aria-label": `Pages of ${name}` },
      button("Previous", here.length ? () => turnTo(here.slice(0, -1)) : null),
      button("Next", hasMore ? () => turnTo([...here, items.at(-1)[key]]) : null),
      html("span", { class: "note" }, `Page ${here.length + 1}`));
  }

  const refresh = poll(path, view, (items, hasMore) => {
    if (items.length)
      view.show(table(columns, items, item => item[key]), (hasMore || trail.length > 0) && pager(items, hasMore));
    else if (trail.length)
      turnTo(trail.slice(0, -1));
    else
      view.show(empty(input.value.trim() ? "Nothing matches the filter." : whenEmpty));
    onPage?.(items);
  });
  input.oninput = () => turnTo([]);
  return refresh;
}
