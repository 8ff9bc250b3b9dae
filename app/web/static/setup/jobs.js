// @ts-nocheck
// The caller's jobs: their progress while they run, and their report and exports afterwards.

import { apiKey, call, read } from "../shell/api.js";
import { byId, el, fill } from "../shell/dom.js";
import { clearErrors, errorText, plain } from "../shell/errors.js";
import { addDays, counted, number } from "../shell/format.js";

const ROUTE = "v1/schedule-jobs";
const PAGE = 10;
const MOST_SHOWN = 1000;
const POLL_MS = 1000;
const RETRY_MS = 5000;
const EXPORTS = { csv: "CSV", xlsx: "Excel", ics: "Calendar" };

const list = byId("job-list");
const cards = new Map(); // by job id. Updated in place, so that the keyboard's focus survives a poll
let shown = PAGE;
let turn = 0;
let timer;

const isOpen = (job) => job.status === "queued" || job.status === "running";

function statusOf(job) {
  const cost = job.best_cost === null ? "" : number(job.best_cost);
  if (job.status === "succeeded") return `Finished. Expected cost ${cost}.`;
  if (job.status === "failed") return "No plan.";
  if (job.status === "cancelled") {
    return job.has_plan
      ? `Cancelled. Its best plan is kept, with an expected cost of ${cost}.`
      : "Cancelled before it had a plan.";
  }
  if (job.cancel_requested) return "Stopping…";
  if (job.status === "queued") return "Waiting for its turn.";
  return `Searching: ${Math.floor(100 * job.progress)}%.${cost && ` Best cost so far ${cost}.`}`;
}

/** A link cannot carry a header, and a key must not stand in a URL: with a key, fetch the file. */
async function fetchWithKey(event, format) {
  if (!apiKey()) return;
  event.preventDefault();
  const path = event.currentTarget.href;
  // Opened now, since a tab that opens after the wait counts as a pop-up.
  const tab = format === "html" ? window.open() : null;
  tab?.document.body.append("Drawing the report…");
  try {
    const response = await call(path);
    const href = URL.createObjectURL(await response.blob());
    const download = response.headers.get("Content-Disposition").match(/filename="(.*)"/)[1];
    if (tab) tab.location.replace(href);
    else el("a", { href, download }).click();
  } catch (problem) {
    tab?.close();
    throw problem;
  }
}

function actionsOf(job, card) {
  const path = `${ROUTE}/${job.id}`;
  const guarded = (act) => async (event) => {
    card.querySelector(":scope > .error")?.remove();
    try {
      await act(event);
    } catch (problem) {
      card.append(errorText(problem.detail));
    }
  };
  const link = (format, text, attributes) => {
    const onclick = guarded((event) => fetchWithKey(event, format));
    return el("a", { href: `${path}/result?format=${format}`, onclick, ...attributes }, text);
  };
  const cancel = guarded(async () => {
    await call(`${path}/cancel`, { method: "POST" });
    await refresh();
  });
  const remove = guarded(async () => {
    if (!confirm("Delete this plan for good?")) return;
    await call(path, { method: "DELETE" });
    await refresh();
  });
  if (isOpen(job)) return [el("button", { class: "quiet", onclick: cancel }, "Cancel")];
  const exports = Object.entries(EXPORTS).map(([format, text]) => link(format, text));
  return [
    ...(job.has_plan
      ? [link("html", "Open the report", { class: "button", target: "_blank" }), ...exports]
      : []),
    el("button", { class: "link delete", onclick: remove }, "Delete"),
  ];
}

function newCard(job) {
  const span = `${job.start_date} to ${addDays(job.start_date, job.horizon_days - 1)}`;
  const made = new Date(job.created_at).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  return el(
    "li",
    { class: "job", tabindex: -1, "data-id": job.id },
    el("h3", {}, span, el("small", {}, `${counted(job.asset_count, "asset")}, submitted ${made}`)),
    el("p", { role: "status" }),
    el("progress", { "aria-label": "Progress" }),
    el("div", { class: "cause" }),
    el(
      "ul",
      { class: "warnings" },
      job.warnings.map(({ message }) => el("li", {}, plain(message))),
    ),
    el("div", { class: "actions" }),
  );
}

function update(card, job) {
  const status = card.querySelector("[role=status]");
  if (status.textContent !== statusOf(job)) status.textContent = statusOf(job);
  Object.assign(card.querySelector("progress"), { value: job.progress, hidden: !isOpen(job) });
  const stage = isOpen(job) ? "open" : "ended";
  if (card.dataset.stage === stage) return;
  card.dataset.stage = stage;
  const hadFocus = card.contains(document.activeElement);
  fill(card.querySelector(".actions"), actionsOf(job, card));
  if (job.status === "failed")
    fill(card.querySelector(".cause"), el("p", { class: "error" }, plain(job.error.detail)));
  if (hadFocus) (card.querySelector(".button") ?? card).focus({ preventScroll: true });
}

function show(jobs) {
  const ids = new Set(jobs.map((job) => job.id));
  for (const [id, card] of cards) {
    if (ids.has(id)) continue;
    card.remove();
    cards.delete(id);
  }
  jobs.forEach((job, index) => {
    if (!cards.has(job.id)) {
      cards.set(job.id, list.insertBefore(newCard(job), list.children[index] ?? null));
    }
    update(cards.get(job.id), job);
  });
}

/** Gives false if the key was refused. Polls for as long as a job is open, or the service away. */
export async function refresh() {
  const own = ++turn;
  let page, problem;
  try {
    page = await read(`${ROUTE}?limit=${shown}`);
  } catch (error) {
    problem = error;
  }
  if (own !== turn) return problem?.status !== 401;
  clearTimeout(timer);
  clearErrors(byId("jobs").querySelector(":scope > .actions"));
  const isLocked = problem?.status === 401;
  if (page || isLocked) show(page?.items ?? []);
  byId("no-jobs").textContent = isLocked ? "Enter your key to see them." : "None yet.";
  byId("no-jobs").hidden = !(isLocked || page?.items.length === 0);
  byId("older").hidden = !page?.next_cursor || shown >= MOST_SHOWN;
  if (problem && !isLocked) {
    byId("older").before(errorText(`${problem.detail} This page keeps trying.`, "span"));
    timer = setTimeout(refresh, RETRY_MS);
  } else if (page?.items.some(isOpen)) {
    timer = setTimeout(refresh, POLL_MS);
  }
  return !isLocked;
}

export async function follow(job) {
  await refresh();
  const card = cards.get(job.id);
  (card?.querySelector(".button") ?? card)?.focus();
}

byId("older").addEventListener("click", () => {
  shown = Math.min(2 * shown, MOST_SHOWN);
  refresh();
});
