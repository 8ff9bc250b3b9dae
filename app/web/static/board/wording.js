// The board's sentences.

import { dayText, money, number, today } from "../shell/format.js";
import { NO_CREW } from "./work.js";

/** @typedef {import("./work.js").Service} Service */

const WEEKDAY = new Intl.DateTimeFormat("en-GB", { weekday: "short", timeZone: "UTC" });

/** @param {string} day */
export const weekdayText = (day) => `${WEEKDAY.format(new Date(day))} ${dayText(day)}`;

/** @param {string} crew */
export const crewName = (crew) => (crew === NO_CREW ? "No crew" : crew);

/** @param {Service} service */
export const spanText = ({ date, days }) =>
  [...new Set([date, days.at(-1) ?? date])].map(weekdayText).join(" to ");

/** @param {Service} service */
export const workText = ({ asset }) =>
  asset.work.map(({ crew, hours }) => `${crew}, ${number(hours)} h`).join("; ");

/** @param {number} extra Gives "120 more than", to stand between "costs" and what it is held against. */
export function differenceText(extra) {
  const amount = money(Math.abs(extra));
  return amount === "0" ? "the same as" : `${amount} ${extra > 0 ? "more" : "less"} than`;
}

/** @param {Service} service */
export function stateOf({ mark, change, days, carried }) {
  if (carried) return { kind: "done", text: "Begun before this plan" };
  if (mark?.done_on) return { kind: "done", text: "Done" };
  if ((days.at(-1) ?? "") < today()) return { kind: "late", text: "Past, not marked done" };
  if (mark?.moved_to) return { kind: "moved", text: "Moved by hand" };
  if (change) return { kind: "changed", text: change.from_date ? "New date" : "New job" };
  return { kind: "planned", text: "" };
}

/** @type {Record<Api<"RuleViolation">["rule"], string>} */
const RULES = {
  working_weekdays: "Working days",
  closures: "Closure",
  windows: "Season",
  pinned_dates: "Fixed date",
  min_interval_days: "Least interval",
  max_interval_days: "Statutory interval",
  max_jobs_per_day: "Jobs a day",
  crews: "Crew hours",
  installed_on: "Not yet installed",
  retired_on: "Retired",
  duration_days: "Length of the job",
  exclusions: "Standby",
  budgets: "Budget",
  frozen_days: "Frozen days",
};

/** @param {Api<"RuleViolation">["rule"]} rule */
export const ruleName = (rule) => RULES[rule];

/** @type {Record<Api<"PlannedService">["reason"], string>} */
const REASONS = {
  wear: "Wear: sooner would waste life, and later would risk more in failures than it saves.",
  statute: "The statutory interval rules out the days that would be cheaper.",
  pin: "It is fixed on this date.",
  shared_stop: "It shares a stop with other work, which saves the cost of another.",
  crew: "Its crew has no room on the days that would be cheaper.",
  freeze: "It lies in the frozen days, in which the plan before is kept.",
  calendar: "The plant is closed on the days that would be cheaper.",
  window: "The days that would be cheaper are outside the times when this asset can be served.",
  spacing: "The days that would be cheaper are too near another of its services.",
  exclusion: "Its standby is down on the days that would be cheaper.",
  daily_limit: "The days that would be cheaper already have as many jobs as are allowed.",
  budget: "The budget has no room on the days that would be cheaper.",
  records: "Another day looks cheaper, but your records do not support so large a change.",
  previous_plan: "It stays as in the plan before: a move would save too little to be worth it.",
  risk: "A cheaper day would make a very costly year more likely.",
  none: "Nothing holds it here. Another day may be cheaper: try one below.",
};

/** @param {Service} service Why the plan put it on its date, and how freely it can move. */
export function explanationOf({ details }) {
  if (!details) return ["This plan has no reasons stored. A copy of it will have them."];
  const { reason, earliest, latest, week_later_cost } = details;
  const room = `${dayText(earliest)} and ${dayText(latest)}`;
  return [
    REASONS[reason],
    earliest === latest
      ? "The working days next to it are taken, ruled out or dearer. Days further off may be free."
      : `By itself it can move to any working day between ${room}, for under 1% of what this asset costs.`,
    ...(week_later_cost == null
      ? []
      : [`A week later costs ${differenceText(week_later_cost)} this date.`]),
  ];
}
