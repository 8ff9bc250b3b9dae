// @ts-nocheck
// The plan's settings, and their way into a schedule job.

import { read, uploadOf } from "../shell/api.js";
import { byId } from "../shell/dom.js";
import { isValid, showBeside, showProblem } from "../shell/errors.js";
import * as fits from "./fits.js";
import * as records from "./records.js";

export const form = byId("plan");
const start = form.elements.start_date;

let suggestedStart = "";

/** Offers `day` as the start, unless the user has chosen one. Orders allow no earlier start. */
export function open(day, isEarliest) {
  if (!start.value || start.value === suggestedStart) start.value = suggestedStart = day;
  start.min = isEarliest ? day : "";
  byId("start-hint").textContent = isEarliest
    ? `No work is assumed between ${day} and the start.`
    : "";
  form.hidden = false;
}

function settings() {
  const days = [...form.elements.working_weekdays.querySelectorAll(":checked")];
  const given = [...new FormData(form)].filter(([, value]) => value);
  return { ...Object.fromEntries(given), working_weekdays: days.map((box) => box.value) };
}

async function submitOrders() {
  if (!isValid(fits.form) || !(await fits.withCosts()) || !fits.hasAllCosts()) return null;
  const fields = { after_horizon: "ignore", ...settings(), ...fits.history() };
  return read("v1/schedule-jobs/upload", uploadOf(records.file(), fields, "orders_file"));
}

async function submitRegister() {
  if (!isValid(records.form)) return null;
  const upload = uploadOf(records.file(), { ...settings(), ...records.answers() });
  const job = await read("v1/schedule-jobs/upload", upload);
  records.showReading(job.file);
  return job;
}

/** Gives the job, or null once the reason is on the page. */
export async function submit() {
  if (!isValid(form)) return null;
  if (!settings().working_weekdays.length) {
    showBeside(form.elements.working_weekdays, "Choose at least one day.");
    return null;
  }
  const fromOrders = records.kind() === "orders";
  try {
    return await (fromOrders ? submitOrders() : submitRegister());
  } catch (problem) {
    if (fromOrders) showProblem(problem, form, fits.form);
    else records.explain(problem, form);
    return null;
  }
}
