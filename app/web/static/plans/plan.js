// One plan: its progress, why it failed, or its figures and its board.

import { boardOf } from "../board/board.js";
import { loadWork } from "../board/work.js";
import { call, read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, fill } from "../shell/dom.js";
import { showProblem, warningList } from "../shell/errors.js";
import { counted } from "../shell/format.js";
import { readPatiently } from "../shell/polling.js";
import { changesOf } from "./changes.js";
import { checkOf } from "./check.js";
import { failureOf } from "./failure.js";
import { isOpen, nameOf, pathOf, periodOf, rename, stateOf } from "./jobs.js";
import { forPlanner } from "./notices.js";
import { summaryOf } from "./summary.js";

/**
 * Shows the progress in `body` until the job has ended, and gives it then.
 * @param {Api<"Job">} job
 * @param {HTMLElement} body
 * @param {AbortSignal} signal
 */
async function ended(job, body, signal) {
  if (!isOpen(job)) return job;
  const state = el("p", { role: "status" });
  const progress = el("progress", { "aria-label": "Progress" });
  const notice = el("div");
  const stop = () => call(`${pathOf(job.id)}/cancel`, { method: "POST" });
  const warnings = el("div");
  fill(
    body,
    el(
      "section",
      { class: "card" },
      state,
      progress,
      el("p", { class: "note" }, "You may leave this page: the planning goes on."),
      el("p", { class: "actions" }, actionButton("Stop, and keep the best plan so far", stop)),
      notice,
      warnings,
    ),
  );
  while (isOpen(job) && !signal.aborted) {
    if (state.textContent !== stateOf(job)) state.textContent = stateOf(job);
    fill(warnings, warningList(forPlanner(job.warnings)));
    progress.value = job.progress;
    job = await readPatiently(`${pathOf(job.id)}?wait=1`, notice, signal);
  }
  return job;
}

/** @type {View} */
export async function planView(root, { parts: [id = ""], query, signal }) {
  /** @type {Api<"Job">} */
  const first = await readPatiently(pathOf(id), root, signal);
  const heading = el("h1", {}, nameOf(first));
  const renamed = () => fill(heading, nameOf(first));
  const body = el("div");
  root.append(
    el(
      "div",
      { class: "plan-title" },
      heading,
      el("span", { class: "note" }, `${periodOf(first)} · ${counted(first.asset_count, "asset")}`),
      actionButton("Rename", () => rename(first, renamed), { class: "link" }),
    ),
    body,
  );

  async function show() {
    const job = await ended(first, body, signal);
    if (signal.aborted) return;
    const other = query.get("compare");
    if (job.has_plan && other) {
      /** @type {Api<"Job"> | null} */
      const base = await readPatiently(pathOf(other), body, signal)
        .then((found) => ended(found, body, signal))
        .catch(() => null);
      if (signal.aborted) return;
      if (base?.has_plan) return location.replace(`#/compare/${other},${id}`);
    }
    const hadFocus = body.contains(document.activeElement);
    if (job.has_plan) {
      fill(body, el("p", { role: "status" }, "Opening the plan…"));
      const [work, before] = await Promise.all([
        loadWork(job),
        job.based_on ? read(pathOf(job.based_on)).catch(() => null) : null,
      ]);
      const board = boardOf(work, () => nameOf(first), query, signal);
      fill(body, summaryOf(work), changesOf(work, before), board, checkOf(work));
    } else if (job.error) {
      const again = "Change the settings and try again";
      const link = el("a", { class: "button", href: `#/plans/${job.id}/copy` }, again);
      fill(body, failureOf(job.error, el("p", { class: "actions" }, link)));
    }
    if (hadFocus) heading.focus();
  }

  show().catch((problem) => showProblem(problem, fill(body)));
}
