// Errors and warnings, beside their cause and in this page's words.

import { el } from "./dom.js";
import { withDays } from "./format.js";
import { plain } from "./words.js";

let errorCount = 0;

/**
 * What a call threw. A fault of the page's own is thrown on, to reach the console.
 * @param {unknown} thrown
 */
export function problemOf(thrown) {
  if (thrown instanceof Error) throw thrown;
  return /** @type {Problem} */ (thrown);
}

/** @param {Element} within */
export function clearErrors(within) {
  for (const message of within.querySelectorAll(".error")) message.remove();
  for (const control of within.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

/** @type {(message: string, tag?: "p" | "span") => HTMLElement} */
export const errorText = (message, tag = "p") =>
  el(tag, { class: "error", role: "alert", id: `error-${++errorCount}` }, plain(message));

/** @param {{message: string}[]} warnings */
export const warningList = (warnings = []) =>
  el(
    "ul",
    { class: "warnings" },
    warnings.map(({ message }) => el("li", {}, withDays(plain(message)))),
  );

/**
 * @param {HTMLElement} cause a control or a fieldset
 * @param {string} message
 */
export function showBeside(cause, message) {
  const error = errorText(message, "span");
  cause.setAttribute("aria-invalid", "true");
  cause.setAttribute("aria-describedby", error.id);
  (cause.closest("td, .field, fieldset") ?? cause.parentElement)?.append(error);
  for (let fold = cause.closest("details"); fold; ) {
    fold.open = true;
    fold = fold.parentElement?.closest("details") ?? null;
  }
  (cause.querySelector("input") ?? cause).focus();
}

/** @param {{pointer: string}} fault Gives the name of the request's field that it blames. */
export const fieldOf = (fault) => fault.pointer.split("/")[1] ?? "";

/** @param {Element} control */
const isOnPage = (control) => !control.closest("[hidden]");

/**
 * The control whose name is the most of a JSON pointer: "crews/0/id", else "crews/0", else "crews".
 * @param {string} pointer
 * @param {Element[]} forms
 */
function controlAt(pointer, forms) {
  for (const steps = pointer.split("/").slice(1); steps.length; steps.pop()) {
    const name = CSS.escape(steps.join("/"));
    const named = `[name="${name}"], [data-field="${name}"]`;
    const control = forms.flatMap((form) => [...form.querySelectorAll(named)]).find(isOnPage);
    if (control instanceof HTMLElement) return control;
  }
  return null;
}

/**
 * Each fault goes beside its control in one of the forms, or else ends the first.
 * @param {unknown} thrown
 * @param {Element} form
 * @param {Element[]} others
 */
export function showProblem(thrown, form, ...others) {
  const { errors, detail } = problemOf(thrown);
  for (const fault of (errors ?? [{ pointer: "", detail }]).slice(0, 10)) {
    const cause = controlAt(fault.pointer, [form, ...others]);
    if (cause) showBeside(cause, fault.detail);
    else form.appendChild(errorText(fault.detail)).scrollIntoView({ block: "nearest" });
  }
}

/** @param {Element} form The browser's own checks: half a date would otherwise be sent as none. */
export function isValid(form) {
  const inputs = [...form.querySelectorAll("input"), ...form.querySelectorAll("select")];
  const invalid = inputs.filter((input) => input.matches(":invalid") && isOnPage(input));
  for (const input of invalid.reverse()) showBeside(input, input.validationMessage);
  return invalid.length === 0;
}
