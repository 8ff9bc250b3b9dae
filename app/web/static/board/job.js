// One job: why it is on its date, what a move would cost or break, and marking it done.

import { lastDayOf, pathOf, periodOf } from "../plans/jobs.js";
import { read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { openDialog } from "../shell/dialog.js";
import { el, field, fill, whileBusy } from "../shell/dom.js";
import { clearErrors, isValid, showProblem, warningList } from "../shell/errors.js";
import { addDays, dayText, money } from "../shell/format.js";
import { pause } from "../shell/polling.js";
import { plain } from "../shell/words.js";
import {
  differenceText,
  explanationOf,
  ruleName,
  spanText,
  weekdayText,
  workText,
} from "./wording.js";

/** @typedef {import("./work.js").Service} Service */
/** @typedef {import("./work.js").Work} Work */
/** @typedef {(fields: {moved_to?: string | null, done_on?: string | null}) => Promise<void>} Save */

const TYPING_MS = 200;

/** @param {Service} service */
function factsOf(service) {
  const { asset, change, planned, date } = service;
  const facts = {
    When: spanText(service),
    "Planned for": planned !== date && weekdayText(planned),
    "In the plan before": change?.from_date && weekdayText(change.from_date),
    Description: asset.description,
    Location: asset.location,
    Class: asset.asset_class,
    Work: workText(service),
    "Shares stops with": asset.group,
    Part: asset.part_number,
    Cost: money(asset.preventive_cost),
  };
  const known = Object.entries(facts).filter(([, value]) => value);
  return el(
    "dl",
    { class: "facts" },
    known.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]),
  );
}

/** @type {(work: Work, name: string, value: string) => HTMLInputElement} */
const dayInput = ({ job }, name, value) =>
  el("input", {
    type: "date",
    name,
    value,
    min: job.start_date,
    max: lastDayOf(job),
    required: true,
  });

/** @type {(form: HTMLFormElement, act: () => Promise<void>) => HTMLFormElement} */
function onSubmit(form, act) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    clearErrors(form);
    if (isValid(form)) whileBusy(form, act).catch((problem) => showProblem(problem, form));
  });
  return form;
}

/** @type {(check: Api<"MoveCheck">, from: string, to: string) => Child} */
const verdictOf = ({ extra_cost, violations, warnings }, from, to) => [
  el("p", {}, `${weekdayText(to)} costs ${differenceText(extra_cost)} ${dayText(from)}.`),
  violations.length
    ? el(
        "ul",
        { class: "broken" },
        violations.map(({ rule, message, date }) =>
          el("li", {}, el("b", {}, `${ruleName(rule)}, ${dayText(date)}: `), plain(message)),
        ),
      )
    : el("p", { class: "kept" }, "It breaks no rule."),
  warningList(warnings),
];

/** @type {(work: Work, service: Service, save: Save, moveTo?: string) => HTMLElement} */
function moveForm(work, service, save, moveTo) {
  const input = dayInput(work, "to_date", moveTo ?? service.date);
  const verdict = el("div", { role: "status", class: "verdict" });
  const move = el("button", {}, "Move it");
  let checked = ""; // the date whose verdict is on the page

  async function check() {
    const to_date = input.value;
    checked = "";
    clearErrors(form);
    fill(move, "Move it");
    const isOutside = input.validity.rangeUnderflow || input.validity.rangeOverflow;
    if (isOutside)
      return void fill(verdict, el("p", {}, `This plan covers ${periodOf(work.job)}.`));
    if (!input.validity.valid || to_date === service.date) return void fill(verdict);
    fill(verdict, el("p", {}, "Checking…"));
    await pause(TYPING_MS);
    if (to_date !== input.value) return;
    const json = { asset_id: service.asset.id, planned_date: service.planned, to_date };
    try {
      /** @type {Api<"MoveCheck">} */
      const answer = await read(`${pathOf(work.job.id)}/move-checks`, { json });
      if (to_date !== input.value) return;
      checked = to_date;
      fill(verdict, verdictOf(answer, service.date, to_date));
      fill(move, answer.violations.length ? "Move it anyway" : "Move it");
    } catch (problem) {
      if (to_date === input.value) showProblem(problem, fill(verdict));
    }
  }

  /** @type {(text: string, days: number) => HTMLElement} */
  const shift = (text, days) =>
    actionButton(
      text,
      () => {
        const day = addDays(input.value || service.date, days);
        if (day < input.min || day > input.max) throw { detail: "That is outside this plan." };
        input.value = day;
        check();
      },
      { class: "link" },
    );

  const form = el(
    "form",
    { novalidate: true },
    el("h3", {}, "Move it"),
    el(
      "div",
      { class: "actions" },
      field("To", input),
      shift("A day later", 1),
      shift("A week later", 7),
      shift("A week earlier", -7),
    ),
    verdict,
    el(
      "p",
      { class: "actions" },
      move,
      service.mark?.moved_to &&
        actionButton(`Put it back on ${dayText(service.planned)}`, () => save({ moved_to: null })),
    ),
  );
  input.addEventListener("input", check);
  if (moveTo) check();
  return onSubmit(form, async () => {
    if (input.value === service.date) throw { detail: "Choose another day first." };
    // No move is saved before its cost and its broken rules have been shown.
    if (checked !== input.value) return check();
    await save({ moved_to: input.value === service.planned ? null : input.value });
  });
}

/** @type {(work: Work, service: Service, save: Save) => HTMLElement} */
function doneForm(work, service, save) {
  if (service.mark?.done_on) {
    const undo = actionButton("It is not done", () => save({ done_on: null }));
    return el("p", { class: "actions" }, `Done on ${dayText(service.mark.done_on)}.`, undo);
  }
  const last = work.lastDoneDay();
  const input = dayInput(work, "done_on", [service.date, last].sort()[0] ?? last);
  input.max = last;
  const label = service.asset.duration_days > 1 ? "It was started on" : "It was done on";
  const form = el(
    "form",
    { novalidate: true },
    el("h3", {}, "Mark it done"),
    el("div", { class: "actions" }, field(label, input), el("button", {}, "Mark as done")),
  );
  return onSubmit(form, () => save({ done_on: input.value }));
}

/**
 * @param {Work} work
 * @param {Service} service
 * @param {() => void} onSaved
 * @param {string} [moveTo]
 */
export function openJob(work, service, onSaved, moveTo) {
  /** @type {Save} */
  async function save(fields) {
    await work.mark([[service, fields]]);
    dialog.close();
    onSaved();
  }

  const dialog = openDialog(
    `Service of ${service.asset.id}`,
    factsOf(service),
    !service.carried && [
      el("h3", {}, `Why ${dayText(service.planned)}?`),
      el("p", { class: "why" }, explanationOf(service).join(" ")),
      !service.mark?.done_on && moveForm(work, service, save, moveTo),
      doneForm(work, service, save),
    ],
  );
}
