// @ts-nocheck
// The path through the page: a key if one is needed, records, fits, plan, jobs.

import { call } from "../shell/api.js";
import { byId, reveal, whileBusy } from "../shell/dom.js";
import { clearErrors, isValid, showProblem } from "../shell/errors.js";
import * as fits from "./fits.js";
import * as jobs from "./jobs.js";
import * as plan from "./plan.js";
import { codesQuestion } from "./questions.js";
import * as records from "./records.js";

const EXAMPLE = {
  files: { orders: "orders.csv", register: "assets.csv" },
  codes: [
    { code: "BREAKDOWN", kind: "failure" },
    { code: "OVERHAUL", kind: "preventive" },
  ],
  asOf: "2026-12-31",
  start: "2027-01-04",
};

function onSubmit(form, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    work();
  });
}

const today = () =>
  new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

function clearAllErrors() {
  for (const form of [records.form, fits.form, plan.form]) clearErrors(form);
}

/** Fits from other settings must not stay on the page, where they could be taken for current. */
function withdrawFits() {
  fits.outdate();
  fits.form.hidden = plan.form.hidden = true;
}

let fitsUnderWay = 0;

async function fitOrders() {
  clearAllErrors();
  if (!isValid(records.form)) return;
  records.form.ariaBusy = String(++fitsUnderWay > 0);
  try {
    const fit = await fits.fitLifetimes();
    if (!fit) return;
    records.ask(codesQuestion(fit.codes), { replace: true });
    records.showReading(fit.file);
    plan.open(fit.as_of, true);
    reveal(fits.form);
  } catch (problem) {
    records.explain(problem);
  } finally {
    records.form.ariaBusy = String(--fitsUnderWay > 0);
  }
}

function makePlan() {
  return whileBusy(plan.form, async () => {
    clearAllErrors();
    const job = await plan.submit();
    if (job) await jobs.follow(job);
  });
}

function startOver(isExample = false) {
  records.reset();
  fits.reset();
  withdrawFits();
  if (!records.file()) return;
  const isOrders = records.kind() === "orders";
  byId("read").firstChild.textContent = isOrders ? "Fit the lifetimes" : "Continue";
  if (!isOrders) {
    plan.open(isExample ? EXAMPLE.start : today(), false);
    return reveal(plan.form);
  }
  if (isExample) {
    records.ask(codesQuestion(EXAMPLE.codes));
    records.form.elements.as_of.value = EXAMPLE.asOf;
  }
  fitOrders();
}

let exampleFile = null;

async function takeExample() {
  const name = EXAMPLE.files[records.kind()];
  try {
    const chosen = new DataTransfer();
    chosen.items.add(new File([await (await call(`examples/${name}`)).blob()], name));
    records.form.elements.file.files = chosen.files;
    exampleFile = records.file();
    startOver(true);
  } catch (problem) {
    showProblem(problem, records.form);
  }
}

records.form.addEventListener("change", ({ target }) => {
  if (target.name === "kind" && exampleFile && records.file() === exampleFile) return takeExample();
  if (target.name === "kind" || target.name === "file") return startOver();
  if (records.kind() !== "orders") return;
  if (target.name === "type_column" || target.name === "sheet") records.forgetCodes();
  withdrawFits();
});
byId("example").addEventListener("click", takeExample);
onSubmit(
  records.form,
  () => records.file() && (records.kind() === "orders" ? fitOrders() : makePlan()),
);

async function applyCosts() {
  clearErrors(fits.form);
  if (isValid(fits.form))
    await fits.withCosts().catch((problem) => showProblem(problem, fits.form));
}

fits.form.addEventListener("change", applyCosts);
onSubmit(fits.form, applyCosts);
onSubmit(plan.form, makePlan);

startOver(); // a browser may have kept the file over a reload
jobs.refresh();
