// Requests, polls and streams. All of them wait while the user is asked for a token.

import { find, show } from "./dom.js";

const POLL_MS = 2000;
const READ_LIMIT_MS = 15000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 15000;
const TOKEN = "lyric.token";

// The status is 0 if the API did not answer.
export class Problem extends Error {
  constructor(message, status = 0, body = {}) {
    super(message);
    Object.assign(this, { status, body });
  }
}

let login = null;

function askForToken(complaint) {
  const [form, input] = [find("#login"), find("#token")];
  return login ??= new Promise(resolve => {
    sessionStorage.removeItem(TOKEN);
    show(find("#login .problem"), complaint);
    form.hidden = false;
    find("#forget").hidden = true;
    input.focus();
    form.onsubmit = event => {
      event.preventDefault();
      sessionStorage.setItem(TOKEN, input.value.trim());
      form.reset();
      form.hidden = true;
      find("#forget").hidden = false;
      login = null;
      resolve();
    };
  });
}

find("#forget").hidden = !sessionStorage.getItem(TOKEN);
find("#forget").onclick = () => {
  sessionStorage.removeItem(TOKEN);
  location.reload();
};

function unreachable() {
  throw new Problem("The API does not answer.");
}

async function send(method, path, signal) {
  for (;;) {
    await login;
    const token = sessionStorage.getItem(TOKEN);
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(`v1/${path}`, { method, headers, signal: signal() }).catch(unreachable);
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    const detail = body.detail ?? `The API answered with status ${response.status}.`;
    if (response.status !== 401) throw new Problem(detail, response.status, body);
    // The refusal may be of a token that has been replaced meanwhile.
    if (token === sessionStorage.getItem(TOKEN)) askForToken(token && detail);
  }
}

// An action has no limit here, since the API ends it by the procedure's timer.
export async function request(method, path) {
  const response = await send(method, path, () => method === "GET" ? AbortSignal.timeout(READ_LIMIT_MS) : null);
  return { body: await response.json().catch(unreachable), hasMore: response.headers.has("Link") };
}

const polls = [];
export const refreshAll = () => polls.forEach(refresh => refresh());

// Keeps `view` current while the tab is in sight. Returns a function that asks at once, and voids earlier answers.
export function poll(pathOf, view, onAnswer) {
  let timer;
  let latest = 0;
  async function refresh() {
    clearTimeout(timer);
    const turn = ++latest;
    const path = pathOf();
    if (document.hidden || !path) return;
    const answer = await request("GET", path).catch(problem => problem);
    if (turn !== latest) return;
    timer = setTimeout(refresh, POLL_MS);
    view.complain(answer instanceof Error ? answer : null);
    if (!(answer instanceof Error)) onAnswer(answer.body, answer.hasMore);
  }
  polls.push(refresh);
  queueMicrotask(refresh);
  return refresh;
}

document.addEventListener("visibilitychange", refreshAll);

// EventSource cannot send a token in a header.
async function readEvents(response, onEvent) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ;) {
    const { done, value } = await reader.read().catch(unreachable);
    if (done) return;
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const field = name => block.split("\n").find(line => line.startsWith(`${name}:`))?.slice(name.length + 1).trim();
      if (field("data")) onEvent(field("event"), JSON.parse(field("data")));
    }
  }
}

// Keeps a stream open while the tab is in sight: a browser has only six connections to a server for all its tabs.
// Returns a function that opens it anew. `onFailure` is told before each new attempt, and may take the path away.
export function follow(pathOf, view, onEvent, onFailure) {
  let timer, current;
  async function open(pause) {
    clearTimeout(timer);
    current?.abort();
    const { signal } = current = new AbortController();
    const path = pathOf();
    if (document.hidden || !path) return;
    let problem = new Problem("The stream has ended, and will be opened again.");
    try {
      const response = await send("GET", path, () => signal);
      view.complain(null);
      await readEvents(response, (name, data) => {
        if (signal.aborted) return;
        if (name === "end") throw new Problem(data.detail, response.status, data);
        pause = FIRST_PAUSE_MS;
        onEvent(name, data);
      });
    } catch (failure) {
      problem = failure;
    }
    if (signal.aborted) return;
    view.complain(problem);
    onFailure?.(problem);
    // An API that refuses is spared. One that is down is not, so that the page is soon back.
    timer = setTimeout(open, pause, problem.status ? Math.min(2 * pause, LONGEST_PAUSE_MS) : FIRST_PAUSE_MS);
  }
  const reopen = () => open(FIRST_PAUSE_MS);
  document.addEventListener("visibilitychange", reopen);
  queueMicrotask(reopen);
  return reopen;
}
