// Plans side by side, each against the first: what would one more fitter save?

import { read } from "../shell/api.js";
import { el, table } from "../shell/dom.js";
import { warningList } from "../shell/errors.js";
import { money, number } from "../shell/format.js";
import { wholeCost } from "./check.js";
import { differencesOf } from "./differences.js";
import { nameOf, pathOf, periodOf, savingOf } from "./jobs.js";
import { forPlanner } from "./notices.js";

/** @typedef {{job: Api<"Job">, result: Api<"ScheduleResult">, request: Api<"ScheduleRequest">}} Plan */

const ABOUT = 0.01; // of a plan's cost

/** @type {(id: string) => Promise<Plan>} */
async function load(id) {
  /** @type {Api<"Job">} */
  const job = await read(pathOf(id));
  if (!job.has_plan) throw { detail: `“${nameOf(job)}” has no plan to compare.` };
  const parts = ["result", "request?orders=false"].map((part) => read(`${pathOf(id)}/${part}`));
  const [result, request] = await Promise.all(parts);
  return { job, result, request };
}

/** @param {Plan} plan */
const crewHours = ({ result }) =>
  result.crew_load.reduce((sum, crew) => sum + crew.available_hours, 0);

/** @param {Plan} plan By how much a longer search might yet lower its cost. */
const slackOf = ({ result }) => result.objective_value - (result.lower_bound ?? Number.NaN);

/** @param {Plan} plan What the plant's failures are taken to be, which no rule changes. */
const premisesOf = ({ result }) =>
  JSON.stringify([
    result.plan.map((entry) => entry.asset_id).sort(),
    result.classes?.map((each) => [each.id, each.failures, each.failure_cost]),
    result.wear_charge == null,
  ]);

/** @type {(plan: Plan, base: Plan) => Child} */
function verdictOf(plan, base) {
  const [name, other] = [plan, base].map(({ job }) => `“${nameOf(job)}”`);
  if (periodOf(plan.job) !== periodOf(base.job)) {
    const message = `${name} and ${other} cover different days, so their costs do not compare.`;
    return warningList([{ message }]);
  }
  const saving = wholeCost(base.result) - wholeCost(plan.result);
  const [low, high] = [saving - slackOf(base), saving + slackOf(plan)];
  const amount = money(Math.abs(saving));
  const range = money(low) !== money(high) && `between ${money(low)} and ${money(high)}`;
  const hours = crewHours(plan) - crewHours(base);
  let verdict = `${name} ${saving > 0 ? "saves" : "costs an extra"} ${amount} against ${other}.`;
  if (amount === "0" || (low <= 0 && high >= 0)) {
    verdict =
      Math.max(-low, high) > ABOUT * wholeCost(base.result)
        ? `It is not settled whether ${name} costs less than ${other}.`
        : `${name} costs about the same as ${other}.`;
  }
  const held = [base, plan]
    .filter(({ request }) => request.frozen_days || request.change_cost)
    .filter(({ result }) => money(result.cost_of_stability ?? 0) !== "0")
    .map(({ job, result }) => ({
      message:
        `“${nameOf(job)}” gives up ${money(result.cost_of_stability ?? 0)} or more to keep the dates of ` +
        "the plan before it. That is part of this difference.",
    }));
  const known = new Set(base.result.warnings.map(({ message }) => message));
  const news = forPlanner(plan.result.warnings).filter(({ message }) => !known.has(message));
  const message =
    "These plans differ in their assets, their records, their costs or what they count. " +
    "A difference in cost is then not all a saving.";
  return [
    el("p", { class: "verdict" }, verdict),
    el(
      "p",
      { class: "note" },
      Number.isNaN(low + high)
        ? "It is not known how near these plans are to the cheapest. "
        : range && `With more search time, the saving could be anywhere ${range}. `,
      Math.abs(hours) >= 1 &&
        `Its crews have ${number(Math.abs(hours))} hours ${hours > 0 ? "more" : "less"} over the ` +
          "whole plan. Pay for those hours is not counted: set it against this figure.",
    ),
    warningList(premisesOf(plan) === premisesOf(base) ? held : [...held, { message }]),
    // A plan may be cheaper only because it serves late what the law makes due.
    news.length > 0 && [el("p", {}, `To know about ${name}:`), warningList(news)],
  ];
}

/** @type {Record<string, (plan: Plan) => Child>} */
const FIGURES = {
  Days: ({ job }) => periodOf(job),
  "Cost, with the wear left": ({ result }) => el("b", {}, money(wholeCost(result))),
  Services: ({ result }) => money(result.cost_breakdown.preventive),
  Stops: ({ result }) => money(result.cost_breakdown.setup),
  Failures: ({ result }) => money(result.cost_breakdown.failure),
  "Wear left at the end": ({ result }) =>
    result.wear_charge == null ? "Not counted" : money(result.wear_charge),
  Budget: ({ result }) => money(result.risk.upper_limit),
  "Number of jobs": ({ result }) => number(result.service_count),
  "Number of failures to expect": ({ result }) => number(result.expected_failures),
  "Against the usual way": ({ result: { net_saving } }) => {
    const saving = net_saving && savingOf(net_saving);
    return saving && [`${saving.label} ${saving.amount}`, el("small", {}, saving.about)];
  },
};

/** @type {View} */
export async function comparison(root, { parts: [ids = ""] }) {
  root.append(el("h1", {}, "Plans compared"));
  const plans = await Promise.all(ids.split(",").map(load));
  const [base, ...others] = /** @type {[Plan, ...Plan[]]} */ (plans);
  const links = () => plans.map(({ job }) => el("a", { href: `#/plans/${job.id}` }, nameOf(job)));
  const figures = Object.entries(FIGURES).map(([label, of]) => [label, ...plans.map(of)]);
  const differences = differencesOf(plans.map((plan) => plan.request));
  /** @type {(title: string, rows: Child[][]) => HTMLElement} */
  const card = (title, rows) =>
    el(
      "section",
      { class: "card compared" },
      el("h2", {}, title),
      rows.length
        ? el("div", { class: "scroll" }, table(["Plan", ...links()], rows))
        : el("p", {}, "None."),
    );
  root.append(
    el(
      "section",
      { class: "card" },
      others.map((plan) => verdictOf(plan, base)),
    ),
    card("Settings that differ", differences),
    card("The plans as they were made", figures),
  );
}
