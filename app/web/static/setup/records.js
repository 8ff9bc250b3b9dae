// @ts-nocheck
// The chosen file, and all that has been settled about how to read it.

import { byId, el, fill } from "../shell/dom.js";
import { clearErrors, fieldOf, plain, showBeside, showProblem } from "../shell/errors.js";
import { counted } from "../shell/format.js";
import { columnSelect, namedValues, questionsFor } from "./questions.js";

// Columns that a file may well have under a heading that is not recognised.
const WORTH_OFFERING = {
  orders: ["cost_column", "asset_class_column"],
  register: ["age_days_column", "last_maintained_column"],
};

export const form = byId("records");
const questions = byId("questions");
const reading = byId("reading");

export const kind = () => form.elements.kind.value;
export const file = () => form.elements.file.files[0];

export function answers() {
  const settled = [...questions.children].map((question) => question.answer());
  return Object.assign(namedValues(reading), ...settled);
}

export function reset() {
  clearErrors(form);
  fill(questions);
  fill(reading).hidden = true;
  form.elements.as_of.value = "";
  byId("as-of").hidden = byId("read").hidden = true;
}

const asked = (name) => questions.querySelector(`fieldset[name="${CSS.escape(name)}"]`);

export const forgetCodes = () => asked("failure_codes")?.remove();

/** A question that stands already keeps the user's answer, unless it is to be replaced. */
export function ask(question, { replace = false } = {}) {
  const earlier = asked(question.name);
  if (!earlier) questions.append(question);
  else if (replace) earlier.replaceWith(question);
  reading
    .querySelector(`[name="${CSS.escape(question.name)}"]`)
    ?.closest("label")
    .remove();
  byId("as-of").hidden = !asked("failure_codes");
  byId("read").hidden = false;
}

/** The API's sentences about form fields are for programs. Here a question stands for them. */
function causeIn(detail) {
  const sentences = detail.split(/(?<=\.) (?=[A-Z])/);
  const advice = sentences.findIndex((sentence) => sentence.includes("`"));
  const cause = sentences.slice(0, advice < 0 ? undefined : advice).join(" ");
  return plain(cause.replace(/usual heading for \w+/, "heading that Millwright knows for this"));
}

/** Turn a refusal of the upload into questions where it can be, and into errors otherwise. */
export function explain(problem, ...otherForms) {
  const fault = problem.errors?.[0];
  const [first, ...others] = fault ? questionsFor(fieldOf(fault), problem) : [];
  if (!first) {
    if (kind() === "orders") byId("read").hidden = false;
    return showProblem(problem, ...otherForms, form);
  }
  const earlier = asked(first.name);
  for (const question of [first, ...others]) ask(question);
  if (earlier && first.name === "failure_codes") {
    showBeside(earlier, "Mark at least one code as a failure.");
  } else if (earlier) {
    const cause =
      Object.values(earlier.answer()).some((value) => value?.length) && causeIn(fault.detail);
    showBeside(earlier, cause || "This still needs an answer.");
  } else {
    if (first.name !== "failure_codes" && fieldOf(fault) !== "file") {
      first.firstChild.after(el("p", { class: "note" }, causeIn(fault.detail)));
    }
    first.querySelector("input, select").focus();
  }
}

/** Say how the file was read, and let each column be changed. */
export function showReading({ columns, unused_columns, rows_read, rows_left_out }) {
  const chosen = namedValues(reading);
  const headings = [...new Set(columns.map(({ column }) => column)), ...unused_columns];
  const used = new Map();
  for (const { field, column } of columns) {
    const name = ["id", "asset_id"].includes(field) ? "asset_column" : `${field}_column`;
    used.set(name, [...(used.get(name) ?? []), column]);
  }
  const selects = [...new Set([...used.keys(), ...WORTH_OFFERING[kind()], ...Object.keys(chosen)])]
    .filter((name) => !questions.querySelector(`[name="${name}"]`))
    .map((name) => {
      const found = used.has(name) ? `${used.get(name).join(", ")} (found)` : "None found";
      const label = columnSelect(name, headings, name in chosen ? "By its heading" : found);
      label.querySelector("select").value = chosen[name] ?? "";
      return label;
    });
  const leftOut = rows_left_out.reduce((sum, { count }) => sum + count, 0);
  const reasons = rows_left_out.map(({ message, count, rows }) => {
    const listed = rows.slice(0, 10).join(", ") + (count > 10 ? ", …" : "");
    return el("li", {}, `${counted(count, "row")} left out (${listed}): ${message}`);
  });
  const summary = `How the file was read: ${counted(rows_read, "row")} used, ${leftOut || "none"} left out`;
  fill(
    reading,
    el("summary", {}, summary),
    el("div", { class: "row" }, selects),
    el("ul", {}, reasons),
  );
  reading.hidden = false;
}
