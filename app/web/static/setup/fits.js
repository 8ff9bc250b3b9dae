// @ts-nocheck
// The advice and costs that the work orders give.

import { call, read, uploadOf } from "../shell/api.js";
import { byId, el, fill } from "../shell/dom.js";
import { errorText, plain, showBeside } from "../shell/errors.js";
import { counted, number } from "../shell/format.js";
import { namedValues } from "./questions.js";
import * as records from "./records.js";

const ROUTE = "v1/fits/work-orders/upload";
const COSTS = { failure_cost: "Cost of a failure", preventive_cost: "Cost of a service" };
const COLUMNS = ["Assets", "Failures", "Today's interval", "Advised interval"];
const ENTER_COSTS = "The orders do not show both costs. Enter the missing ones in the table.";
const NOT_SHOWN = ["plain_lifetimes"]; // the plan is made from the orders themselves

export const form = byId("fits");
const costInputs = () => [...byId("classes").querySelectorAll("input")];

let latest = null; // { fields, reply }: the last request made, and the promise of its answer
let typed = new Map(); // by class: the costs that the user gave, which outlive a new fit

/** How to read the orders, and the costs that the user has typed. */
export function history() {
  const classes = new Set(costInputs().map((input) => input.dataset.id));
  const class_costs = [...typed]
    .filter(([id]) => classes.has(id))
    .map(([id, own]) => ({ id, ...own }));
  const costs = {
    ...namedValues(byId("default-costs")),
    ...(class_costs.length && { class_costs }),
  };
  return { ...reading(), ...costs };
}

function reading() {
  return { ...records.answers(), as_of: records.form.elements.as_of.value };
}

const pooled = (fields) => uploadOf(records.file(), { ...fields, method: "pooled" });

export function reset() {
  form.reset();
  form.hidden = true;
  latest = null;
  typed = new Map();
}

export const outdate = () => (latest = null);

/** Gives null if the records were changed while the answer was on its way. */
async function request(sent) {
  if (latest?.fields !== JSON.stringify(sent)) {
    latest = { fields: JSON.stringify(sent), reply: read(ROUTE, pooled(sent)) };
  }
  const own = latest;
  try {
    const fit = await own.reply;
    return own === latest ? fit : null;
  } catch (problem) {
    if (own !== latest) return null;
    latest = null;
    throw problem;
  }
}

export async function fitLifetimes() {
  const fit = await request(reading());
  if (!fit) return null;
  showClasses(fit.classes);
  showNotes(fit);
  showChart();
  return fit;
}

/** The same fit, with the costs that the user has typed. */
export async function withCosts() {
  const fit = await request(history());
  if (fit) showNotes(fit);
  return fit;
}

export function hasAllCosts() {
  const wrong = costInputs().filter((input) => !((input.value || input.placeholder) > 0));
  for (const input of wrong.reverse()) showBeside(input, "Enter a cost above 0.");
  return wrong.length === 0;
}

function costCell(found, cost) {
  const mean = found[cost] && (found[cost] >= 1 ? +found[cost].toFixed(2) : found[cost]);
  const input = el("input", {
    type: "number",
    min: 0,
    step: "any",
    value: typed.get(found.id)?.[cost] ?? mean,
    "aria-label": `${COSTS[cost]}, ${found.id}`,
    "data-id": found.id,
    "data-cost": cost,
    oninput: () => {
      typed.set(found.id, { ...typed.get(found.id), [cost]: input.value > 0 ? input.value : null });
    },
  });
  return el("td", { "data-label": COSTS[cost] }, input);
}

const interval = (days) => (days === null ? "Run to failure" : counted(days, "day"));

function classRow(found) {
  const figures = [
    number(found.asset_count),
    number(found.failures),
    interval(found.current_interval_days),
    "",
  ];
  return el(
    "tr",
    {},
    el("th", { scope: "row" }, found.id, el("small")),
    figures.map((text, index) => el("td", { "data-label": COLUMNS[index] }, text)),
    Object.keys(COSTS).map((cost) => costCell(found, cost)),
  );
}

function showClasses(classes) {
  const headings = ["Class", ...COLUMNS, ...Object.values(COSTS)].map((text) => el("th", {}, text));
  const head = el("thead", {}, el("tr", {}, headings));
  fill(byId("classes"), head, el("tbody", {}, classes.map(classRow)));
  const lacking = classes.filter((c) => !(c.failure_cost && c.preventive_cost));
  byId("default-costs").hidden = lacking.length < 2;
  if (lacking.length < 2) for (const input of form.querySelectorAll("[name]")) input.value = "";
}

function showNotes({ as_of, assets, classes, warnings }) {
  const all = counted(assets.length, "asset");
  byId("fit-summary").textContent = `The orders show ${all}, up to ${as_of}.`;
  classes.forEach((found, index) => {
    const { cells } = byId("classes").tBodies[0].rows[index];
    cells[0].lastChild.textContent = found.reason ?? "";
    cells[COLUMNS.length].textContent = found.basis ? interval(found.interval_days) : "Needs costs";
  });
  const notes = warnings
    .filter(({ code }) => !NOT_SHOWN.includes(code))
    .map(({ code, message }) => (code === "costs_missing" ? ENTER_COSTS : message));
  fill(
    byId("fit-warnings"),
    notes.map((note) => el("li", {}, plain(note))),
  );
  // An empty field shows the cost that would be used.
  const byClass = new Map(classes.map((found) => [found.id, found]));
  for (const input of costInputs()) {
    input.placeholder = byClass.get(input.dataset.id)?.[input.dataset.cost] ?? "";
  }
}

async function showChart() {
  const place = byId("fit-chart").querySelector("div");
  const waiting = el("p", { class: "note" }, "Drawing…");
  fill(place, waiting);
  // Once a newer fit has taken the placeholder off the page, replacing it does nothing.
  try {
    const response = await call(`${ROUTE}?format=svg`, pooled(reading()));
    const src = URL.createObjectURL(await response.blob());
    const alt = "For each class, the share still working at each age";
    waiting.replaceWith(el("img", { src, alt }));
  } catch (problem) {
    waiting.replaceWith(errorText(`The chart could not be drawn. ${problem.detail}`));
  }
}
