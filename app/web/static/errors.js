// Errors, beside their cause and in this page's words.

import { el } from "./dom.js";

const OUR_WORDS = {
  as_of: "the date up to which the orders are complete",
  class_costs: "the costs in the table",
  start_date: "the start date",
  horizon_days: "the horizon",
  max_jobs_per_day: "the most services a day",
  time_limit_seconds: "the search time",
  working_weekdays: "the working days",
  last_maintained: "the last service",
};
const FIELD_NAME = new RegExp(`(^|\\. )?\`?\\b(${Object.keys(OUR_WORDS).join("|")})\\b\`?`, "g");

let errorCount = 0;

export function plain(message) {
  return message.replace(FIELD_NAME, (_, sentenceStart, name) => {
    const words = OUR_WORDS[name];
    if (sentenceStart === undefined) return words;
    return sentenceStart + words[0].toUpperCase() + words.slice(1);
  });
}

export function clearErrors(within) {
  for (const message of within.querySelectorAll(".error")) message.remove();
  for (const control of within.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

export function errorText(message, tag = "p") {
  return el(tag, { class: "error", role: "alert", id: `error-${++errorCount}` }, plain(message));
}

/** `cause` is a control or a fieldset. */
export function showBeside(cause, message) {
  const error = errorText(message, "span");
  cause.setAttribute("aria-invalid", "true");
  cause.setAttribute("aria-describedby", error.id);
  (cause.closest("td, .field, fieldset") ?? cause.parentElement).append(error);
  cause.closest("details")?.setAttribute("open", "");
  (cause.querySelector("input") ?? cause).focus();
}

/** The name of the request's field that an entry of a problem's `errors` blames. */
export const fieldOf = (fault) => fault.pointer.split("/")[1] ?? "";

/** Each fault goes beside the control of its name in one of `forms`, or else ends the first. */
export function showProblem(problem, ...forms) {
  const faults = problem.errors ?? [{ pointer: "", detail: problem.detail }];
  for (const fault of faults.slice(0, 10)) {
    const field = CSS.escape(fieldOf(fault));
    const name = `[name="${field}"], [data-field="${field}"]`;
    const cause = forms.map((form) => form.querySelector(name)).find(isOnPage);
    if (cause) showBeside(cause, fault.detail);
    else forms[0].appendChild(errorText(fault.detail)).scrollIntoView({ block: "nearest" });
  }
}

const isOnPage = (control) => control && !control.closest("[hidden]");

/** The browser's own checks. Half a date would otherwise be sent as no date. */
export function isValid(form) {
  const invalid = [...form.querySelectorAll("input:invalid")].filter(isOnPage);
  for (const input of invalid.reverse()) showBeside(input, input.validationMessage);
  return invalid.length === 0;
}
