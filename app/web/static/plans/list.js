// The caller's plans, newest first.

import { JOBS, read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, fill } from "../shell/dom.js";
import { showProblem } from "../shell/errors.js";
import { counted } from "../shell/format.js";
import { pause, readPatiently } from "../shell/polling.js";
import { isOpen, nameOf, pathOf, periodOf, remove, rename, savingOf, stateOf } from "./jobs.js";

const PAGE = 20;
const POLL_MS = 1000;
const MADE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/**
 * @param {Api<"Job">} job
 * @param {AbortSignal} signal
 */
function itemOf(job, signal) {
  const link = el("a", { href: `#/plans/${job.id}` });
  const state = el("p", { class: "state" });
  const choice = el("input", { type: "checkbox", value: job.id });
  const notice = el("div");
  const deleted = async () => {
    if (!(await remove(job))) return;
    item.closest("section")?.querySelector("h1")?.focus();
    item.remove();
  };
  const made = MADE.format(new Date(job.created_at));
  const item = el(
    "li",
    { class: "plan-item" },
    el(
      "div",
      {},
      el("h2", {}, link),
      el("small", {}, `${periodOf(job)} · ${counted(job.asset_count, "asset")} · made ${made}`),
    ),
    state,
    el(
      "p",
      { class: "actions" },
      el("label", {}, choice, " Compare"),
      el("a", { href: `#/plans/${job.id}/copy` }, "Copy"),
      actionButton("Rename", () => rename(job, update), { class: "link" }),
      actionButton("Delete", deleted, { class: "link" }),
    ),
    notice,
  );

  function update() {
    link.textContent = nameOf(job);
    choice.ariaLabel = `Compare ${nameOf(job)}`;
    choice.disabled = !job.has_plan;
    const saving = job.net_saving && savingOf(job.net_saving);
    const figure = saving && [`${saving.label} ${saving.amount}`, el("small", {}, saving.about)];
    if (job.status === "succeeded") fill(state, figure || stateOf(job));
    else fill(state, stateOf(job), figure && ". ", figure);
  }

  async function follow() {
    for (update(); isOpen(job); update()) {
      await pause(POLL_MS);
      if (signal.aborted || !item.isConnected) return;
      job = await readPatiently(pathOf(job.id), notice, signal);
    }
  }

  follow().catch((problem) => showProblem(problem, notice));
  return item;
}

/** @type {View} */
export async function planList(root, { signal }) {
  const list = el("ul", { class: "plan-list card" });
  const notice = el("div");
  /** @type {string | null} */
  let cursor = null;

  /** @param {Api<"JobPage">} page */
  function add(page) {
    const items = page.items.map((job) => itemOf(job, signal));
    list.append(...items);
    cursor = page.next_cursor;
    older.hidden = !cursor;
    return items[0];
  }

  const older = actionButton("Show older plans", async () =>
    add(await read(`${JOBS}?limit=${PAGE}&cursor=${cursor}`))
      ?.querySelector("a")
      ?.focus(),
  );

  function compare() {
    const ids = [...list.querySelectorAll("input")].filter((box) => box.checked);
    if (ids.length < 2) throw { detail: "Tick “Compare” on two plans or more." };
    location.hash = `#/compare/${ids.reverse().map((box) => box.value)}`;
  }

  const actions = el(
    "p",
    { class: "actions" },
    el("a", { class: "button", href: "#/new" }, "Make a new plan"),
  );
  const section = el("section", {}, el("h1", {}, "Your plans"), actions, notice);
  root.append(section);
  if (add(await readPatiently(`${JOBS}?limit=${PAGE}`, notice, signal))) {
    actions.append(actionButton("Compare the ticked plans", compare));
    section.append(list, el("p", { class: "actions" }, older));
  } else section.append(el("p", {}, "There are none yet."));
}

/** @type {View} A newcomer begins with a new plan, and everyone else with their plans. */
export async function start(root, place) {
  /** @type {Api<"JobPage">} */
  const page = await readPatiently(`${JOBS}?limit=1`, root, place.signal);
  const view = page.items.length ? planList : (await import("../setup/view.js")).newPlan;
  await view(root, place);
}
