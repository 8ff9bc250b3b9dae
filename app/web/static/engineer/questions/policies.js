// When to replace, and how to repair.

/** @import {Asked, Field, Question} from "../types" */

import { percent } from "../../shell/format.js";
import { figure, given, savings } from "../answer/figures.js";
import { UNITS } from "../units.js";
import { amount, LIFETIME } from "./distributions.js";

/** @type {Field} */
const PREVENTIVE_COST = { key: "preventive_cost", label: "Cost of a planned replacement" };
/** @type {Field} */
const FAILURE_COST = {
  key: "failure_cost",
  label: "Cost of a failure",
  hint: "All of it: the new unit or the repair, and lost production.",
};
const TODAY = "To see what a change saves.";

/** @type {(answer: Api<"ReplacementAgeAnswer"> | Api<"ReplacementLevelAnswer">, unit: string) => string} */
const costs = (answer, unit) =>
  `That costs ${figure(answer.cost_rate)} per ${unit}${savings(answer.cost_rate, {
    today: answer.compared_cost_rate,
    "running to failure": answer.run_to_failure_cost_rate,
  })}.`;

/** @type {(age: number | null, asked: Asked, rounding?: "ceil") => string} */
function whenToReplace(age, { request, units }, rounding) {
  if (age === null) return "run to failure, as planned replacement does not pay";
  const time = `${figure(age, rounding)} ${units}`;
  const since =
    request.policy === "block" ? `${time} since the last planned one` : `an age of ${time}`;
  if (request.mean_opportunity_interval) {
    return age ? `replace at the first stop after ${since}` : "replace at every stop";
  }
  return request.policy === "block" ? `replace every ${time}` : `replace at ${since}`;
}

/** @type {Question} */
export const AGE = {
  name: "replacement-age",
  title: "At what age should a unit be replaced?",
  about:
    "For units that wear with age. Also at chance stops, on a fixed calendar, or up to a closing date.",
  route: "v1/replacement-ages",
  button: "Find the best age",
  fields: [
    LIFETIME,
    PREVENTIVE_COST,
    FAILURE_COST,
    {
      key: "policy",
      label: "After a failure",
      options: {
        age: "A new unit, and its clock starts again (age)",
        block: "A new unit, and planned dates stay (block)",
        minimal_repair: "A repair, and it stays as old (minimal repair)",
      },
    },
    { key: "compare_age", label: "Today’s replacement age", unit: "{units}", hint: TODAY },
    {
      key: "mean_opportunity_interval",
      label: "Mean time between stops",
      unit: "{units}",
      hint: "If planned work must wait for an opportunity that comes by chance.",
    },
    {
      key: "horizon",
      label: "Needed for only",
      unit: "{units}",
      hint: "A horizon: if the unit goes out of use then.",
    },
    {
      key: "interest",
      label: "Interest a year",
      unit: "%",
      hint: "To discount later costs.",
      rare: true,
      schema: { type: "number", minimum: 0 },
    },
    {
      key: "inYear",
      label: "Use in a year",
      unit: "{units}",
      hint: "Needed with interest.",
      rare: true,
      when: (draft) => !UNITS[draft.unit]?.inYear,
      schema: { type: "number", exclusiveMinimum: 0 },
    },
  ],
  finish({ interest, inYear, ...values }) {
    if (!interest) return values;
    const year = UNITS[values.unit]?.inYear ?? inYear;
    if (!year) throw { errors: [{ pointer: "/inYear", detail: "Fill this in." }] };
    return { ...values, discount_rate: Math.log1p(interest) / year };
  },
  example: { story: "A pump wears out in about 800 days. Today it is replaced every two years." },
  /** @param {Api<"ReplacementAgeAnswer">} answer */
  summary(answer, asked) {
    const { request, unit, units } = asked;
    const finite = answer.finite_horizon;
    // Rounded down, this age could bring one more replacement inside the horizon.
    const overHorizon =
      finite &&
      ` Over ${figure(request.horizon)} ${units}, ${whenToReplace(finite.age, asked, "ceil")}, for ${figure(finite.expected_cost)} in all.`;
    const advice = whenToReplace(answer.age, asked);
    return {
      sentence: `${finite ? `In the long run, ${advice}` : `R${advice.slice(1)}`}. ${costs(answer, unit)}${overHorizon ?? ""}`,
      figures: [
        given(request.policy === "block" ? "Best interval" : "Best age", answer.age, units),
        given("Its cost", answer.cost_rate, `per ${unit}`),
        given("Today’s cost", answer.compared_cost_rate, `per ${unit}`),
        given("Running to failure", answer.run_to_failure_cost_rate, `per ${unit}`),
        given("Present value", answer.present_value, "of all future costs"),
        given("Best over the horizon", finite?.expected_cost, "in all"),
        given("The long-run advice", finite?.long_run_age_expected_cost, "over the horizon"),
        given("Today’s age", finite?.compared_expected_cost, "over the horizon"),
      ],
    };
  },
};

/** @type {Question} */
export const LEVEL = {
  name: "replacement-level",
  title: "At what damage should a unit be replaced?",
  about: "For units whose damage adds up shock by shock, and can be measured.",
  route: "v1/replacement-levels",
  button: "Find the best level",
  fields: [
    {
      key: "shock_modes",
      label: "The shocks that it takes",
      item: "Kind of shock",
      fields: () => [
        {
          key: "probability",
          label: "Share of all shocks",
          unit: "%",
          hint: "The shares add up to 100.",
        },
        {
          key: "mean_interval",
          label: "Mean wait",
          unit: "{units}",
          hint: "From the last shock of any kind.",
        },
        { ...FAILURE_COST, hint: "If this kind of shock causes it." },
        amount("damage", "Damage of one shock", "damage"),
      ],
    },
    amount("failure_level", "The damage at which it fails", "damage"),
    PREVENTIVE_COST,
    { key: "compare_level", label: "Today’s replacement level", unit: "damage", hint: TODAY },
    { key: "damage_probability", label: "Shocks that do damage", unit: "%", rare: true },
    {
      key: "damage_scale",
      label: "Damage is",
      options: { continuous: "Measured", discrete: "Counted in whole units" },
      rare: true,
    },
  ],
  example: {
    story: "A part takes many light shocks and a few heavy ones. Today it goes at a damage of 35.",
  },
  /** @param {Api<"ReplacementLevelAnswer">} answer */
  summary: (answer, { unit, units }) => ({
    sentence: `${
      answer.level === null
        ? "Run to failure, as planned replacement does not pay"
        : `Replace when the damage exceeds ${figure(answer.level)}`
    }. ${costs(answer, unit)}`,
    figures: [
      given("Best level", answer.level),
      given("Its cost", answer.cost_rate, `per ${unit}`),
      given("Today’s cost", answer.compared_cost_rate, `per ${unit}`),
      given("Running to failure", answer.run_to_failure_cost_rate, `per ${unit}`),
      ["Fail first", percent(answer.failure_probability), "of units"],
      given("A unit serves", answer.mean_cycle_length, `${units} on average`),
    ],
  }),
};

/** @type {Question} */
export const THRESHOLD = {
  name: "repair-threshold",
  title: "Up to what age is the light repair the better one?",
  about: "For units that can be patched or overhauled at each failure.",
  route: "v1/t-policy-thresholds",
  button: "Find the threshold",
  fields: [
    LIFETIME,
    {
      key: "repairs",
      label: "The two repairs",
      hint: "The less effective one is the light repair.",
      item: "Repair",
      count: 2,
      fields: () => [
        { key: "cost", label: "Cost", hint: "All of a failure that is repaired this way." },
        {
          key: "effectiveness",
          label: "Effectiveness",
          unit: "%",
          hint: "0 is as bad as old, and 100 as good as new.",
        },
      ],
    },
    {
      key: "model",
      label: "Effectiveness is",
      options: {
        renewal_chance: "The chance of a cure, which you see",
        age_reduction: "The share of the age that is taken off",
        hidden_age: "The chance of a cure, which you cannot see",
      },
    },
    { key: "compare_threshold", label: "Today’s threshold", unit: "{units}", hint: TODAY },
    {
      key: "simulate_failures",
      label: "Failures to simulate",
      hint: "To chart one possible history.",
      rare: true,
    },
    {
      key: "seed",
      label: "Seed",
      hint: "Another whole number gives another simulation.",
      rare: true,
    },
  ],
  example: {
    story:
      "A compressor is patched for 900 or overhauled for 2,600. Today it is overhauled after a year.",
  },
  /** @param {Api<"ThresholdAnswer">} answer */
  summary(answer, { request, unit, units }) {
    const age = request.model === "hidden_age" ? "an expected age" : "an age";
    const advice = {
      switch_at_threshold: `Repair lightly up to ${age} of ${figure(answer.threshold ?? 0)} ${units}, and thoroughly after that`,
      always_light_repair: "Always use the light repair",
      always_thorough_repair: "Always use the thorough repair",
    }[answer.decision];
    const saved = savings(answer.cost_rate, {
      today: answer.compared_cost_rate,
      "light repairs only": answer.light_only_cost_rate,
      "thorough repairs only": answer.thorough_only_cost_rate,
    });
    const error = answer.cost_rate_error
      ? `, standard error ${figure(answer.cost_rate_error)}`
      : "";
    const isBeaten = answer.threshold_is_optimal === false;
    return {
      sentence: `${advice}. That costs ${figure(answer.cost_rate)} per ${unit}${saved}.`,
      figures: [
        given("Threshold", answer.threshold, units),
        given("Its cost", answer.cost_rate, `per ${unit}${error}`),
        given("Today’s cost", answer.compared_cost_rate, `per ${unit}`),
        given("Light repairs only", answer.light_only_cost_rate, `per ${unit}`),
        given("Thorough repairs only", answer.thorough_only_cost_rate, `per ${unit}`),
        isBeaten && given("Best rule of any form", answer.unrestricted_cost_rate, `per ${unit}`),
      ],
      tables: [
        isBeaten && {
          title: "The best rule of any form",
          rows: answer.unrestricted_policy ?? [],
          columns: [
            [`From age (${units})`, (stage) => stage.from_age],
            ["Repair", (stage) => stage.repair],
          ],
        },
      ],
    };
  },
};
