// The plan's settings, and their way into a schedule job.

import { read, uploadOf } from "./api.js";
import { addDays, byId } from "./dom.js";
import { isValid, showBeside, showProblem } from "./errors.js";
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

async function submitFitted() {
  if (!isValid(fits.form)) return null;
  const fit = await fits.withCosts();
  if (!fit || !fits.hasAllCosts()) return null;
  if (!fit.assets.length) throw { detail: "No asset can be planned. The warnings above say why." };
  // As a date, each age stays right whenever the plan starts.
  const assets = fit.assets.map(({ age_days, ...asset }) => ({
    ...asset,
    last_maintained: addDays(fit.as_of, -age_days),
  }));
  return read("v1/schedule-jobs", { method: "POST", json: { ...settings(), assets } });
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
    return await (fromOrders ? submitFitted() : submitRegister());
  } catch (problem) {
    if (fromOrders) showProblem(problem, form, fits.form);
    else records.explain(problem, form);
    return null;
  }
}
