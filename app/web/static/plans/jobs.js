// A job as the planner knows it: its name, its days, its state, and what can be done with it.

import { call, JOBS } from "../shell/api.js";
import { openDialog } from "../shell/dialog.js";
import { el, field, whileBusy } from "../shell/dom.js";
import { clearErrors, showProblem } from "../shell/errors.js";
import { addDays, dayText, money } from "../shell/format.js";

/** @typedef {Api<"Job">} Job */

/** @param {string} id */
export const pathOf = (id) => `${JOBS}/${encodeURIComponent(id)}`;

/** @param {Job} job */
export const nameOf = (job) => job.name || `Plan from ${dayText(job.start_date)}`;

/** @param {Job} job */
export const lastDayOf = (job) => addDays(job.start_date, job.horizon_days - 1);

/** @param {Job} job */
export const periodOf = (job) => `${dayText(job.start_date)} to ${dayText(lastDayOf(job))}`;

/** @param {Job} job */
export const isOpen = (job) => job.status === "queued" || job.status === "running";

/** @param {Job} job */
export function stateOf(job) {
  if (job.status === "succeeded") return "Ready";
  if (job.status === "failed") return "No plan";
  if (job.status === "cancelled") return job.has_plan ? "Stopped early" : "Stopped, with no plan";
  if (job.cancel_requested) return "Stopping…";
  if (job.status === "queued") return "Waiting to start…";
  return `Planning: ${Math.floor(100 * job.progress)}%`;
}

const AGAINST = {
  current_practice: "going on as today",
  b10: "serving each asset when one in ten would have failed",
  run_to_failure: "running to failure",
};

/** @param {Api<"NetSaving">} saving Never a bare figure: a range that takes in a loss must show. */
export function savingOf({ expected, low, high, against }) {
  const sign = expected < 0 ? -1 : 1;
  const [least = 0, most = 0] = [sign * low, sign * high].sort((a, b) => a - b);
  const opposite = sign > 0 ? "a loss" : "a saving";
  const range = least < 0 ? `From ${opposite} of ${money(-least)} up` : money(least);
  return {
    label: sign > 0 ? "Net saving" : "Extra cost",
    amount: money(sign * expected),
    about: `${least < most ? `${range} to ${money(most)}, against` : "Against"} ${AGAINST[against]}`,
  };
}

/**
 * @param {Job} job
 * @param {() => unknown} onRenamed
 */
export function rename(job, onRenamed) {
  const input = el("input", { name: "name", value: nameOf(job), maxlength: 200 });
  const save = el("p", { class: "actions" }, el("button", {}, "Save the name"));
  const form = el("form", {}, field("Name", input), save);
  const dialog = openDialog("Rename the plan", form);
  input.select();
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(form, async () => {
      clearErrors(form);
      await call(pathOf(job.id), { method: "PATCH", json: { name: input.value.trim() } });
      job.name = input.value.trim();
      dialog.close();
      onRenamed();
    }).catch((problem) => showProblem(problem, form));
  });
}

/** @param {Job} job Gives whether it was deleted. */
export async function remove(job) {
  if (!confirm(`Delete “${nameOf(job)}” for good, with its moves and done jobs?`)) return false;
  await call(pathOf(job.id), { method: "DELETE" });
  return true;
}
