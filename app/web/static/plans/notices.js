// Which of the API's warnings a planner is shown.

/** @typedef {{code: string, message: string}} Notice */

/** These concern figures that the page does not show, or say what it shows in its own way. */
const NOT_SHOWN = [
  "baseline_understated",
  "baseline_unrealistic",
  "costs_approximated",
  "costs_missing",
  "plain_lifetimes",
  "risk_approximated",
  "stability_cost_unsettled",
  "time_limit_exceeded",
  "work_deferred",
];

/** @param {Notice[]} warnings Gives each once. */
export const forPlanner = (warnings) => [
  ...new Map(
    warnings.filter(({ code }) => !NOT_SHOWN.includes(code)).map((each) => [each.message, each]),
  ).values(),
];
