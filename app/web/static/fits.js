// The lifetimes and costs that the work orders give.

import { call, read, uploadOf } from "./api.js";
import { byId, counted, el, fill, number } from "./dom.js";
import { errorText, plain, showBeside } from "./errors.js";
import { namedValues } from "./questions.js";
import * as records from "./records.js";

const ROUTE = "v1/fits/work-orders/upload";
const COSTS = { failure_cost: "Cost of a failure", preventive_cost: "Cost of a service" };
const COLUMNS = ["Assets", "Failures", "Mean life (days)", "A tenth fail by (days)"];
const ENTER_COSTS = "The orders do not show both costs. Enter the missing ones in the table.";
const LEFT_OUT = {
  no_fit: "their class has too little data",
  no_costs: "their class still lacks a cost",
  no_events: "they have no failure or preventive order, so their age is not known",
};

export const form = byId("fits");
const costInputs = () => [...byId("classes").querySelectorAll("input")];

let latest = null; // { fields, reply }: the last request made, and the promise of its answer
let typed = new Map(); // by class: the costs that the user gave, which outlive a new fit

function fields() {
  return { ...records.answers(), as_of: records.form.elements.as_of.value };
}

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
    latest = { fields: JSON.stringify(sent), reply: read(ROUTE, uploadOf(records.file(), sent)) };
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
  const fit = await request(fields());
  if (!fit) return null;
  showClasses(fit.classes);
  showNotes(fit);
  showChart(fit);
  return fit;
}

/** The same fit, with the costs that the user has typed. */
export async function withCosts() {
  const classes = new Set(costInputs().map((input) => input.dataset.id));
  const class_costs = [...typed]
    .filter(([id]) => classes.has(id))
    .map(([id, own]) => ({ id, ...own }));
  const defaults = namedValues(byId("default-costs"));
  const fit = await request({
    ...fields(),
    ...defaults,
    ...(class_costs.length && { class_costs }),
  });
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

function lifetimeText({ family, ...parameters }) {
  const listed = Object.entries(parameters).map(([name, value]) => `${name} ${number(value)}`);
  return [family[0].toUpperCase() + family.slice(1), ...listed].join(", ");
}

function classRow(found) {
  const figures = [
    found.asset_count,
    found.failures,
    ...(found.lifetime ? [found.mean, found.b10] : []),
  ];
  const lifetime = found.lifetime && el("small", {}, lifetimeText(found.lifetime));
  return el(
    "tr",
    {},
    el("th", { scope: "row" }, found.id, lifetime),
    figures.map((value, index) => el("td", { "data-label": COLUMNS[index] }, number(value))),
    found.lifetime
      ? Object.keys(COSTS).map((cost) => costCell(found, cost))
      : el("td", { colspan: 4, class: "note" }, `No fit. ${found.reason}`),
  );
}

function showClasses(classes) {
  const headings = ["Class", ...COLUMNS, ...Object.values(COSTS)].map((text) => el("th", {}, text));
  const head = el("thead", {}, el("tr", {}, headings));
  fill(byId("classes"), head, el("tbody", {}, classes.map(classRow)));
  const lacking = classes.filter((c) => c.lifetime && !(c.failure_cost && c.preventive_cost));
  byId("default-costs").hidden = lacking.length < 2;
  if (lacking.length < 2) for (const input of form.querySelectorAll("[name]")) input.value = "";
}

function showNotes({ as_of, assets, classes, left_out_assets, warnings }) {
  const all = counted(assets.length + left_out_assets.length, "asset");
  const priced = assets.filter((asset) => asset.failure_cost && asset.preventive_cost).length;
  const isAll = priced === assets.length + left_out_assets.length;
  const ready = isAll ? all : `${number(priced)} of ${all}`;
  byId("fit-summary").textContent = `${ready} can be planned, with ages as of ${as_of}.`;
  const omissions = Object.entries(LEFT_OUT).flatMap(([reason, why]) => {
    const ids = left_out_assets.filter((asset) => asset.reason === reason).map(({ id }) => id);
    const more = ids.length > 8 ? ` and ${number(ids.length - 8)} more` : "";
    return ids.length ? [`Not planned, as ${why}: ${ids.slice(0, 8).join(", ")}${more}.`] : [];
  });
  const notes = [
    ...omissions,
    ...warnings
      .filter(({ code }) => code !== "assets_left_out")
      .map(({ code, message }) => (code === "costs_missing" ? ENTER_COSTS : message)),
  ];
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

async function showChart(fit) {
  byId("fit-chart").hidden = !fit.classes.some((found) => found.lifetime);
  const place = byId("fit-chart").querySelector("div");
  const waiting = el("p", { class: "note" }, "Drawing…");
  fill(place, waiting);
  // Once a newer fit has taken the placeholder off the page, replacing it does nothing.
  try {
    const response = await call(`${ROUTE}?format=svg`, uploadOf(records.file(), fields()));
    const src = URL.createObjectURL(await response.blob());
    const alt = "For each class, the share still working at each age: the records and the fit";
    waiting.replaceWith(el("img", { src, alt }));
  } catch (problem) {
    waiting.replaceWith(errorText(`The chart could not be drawn. ${problem.detail}`));
  }
}
