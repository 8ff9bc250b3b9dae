// The API's messages, with each field called what this form calls it.

/** @import {Field, Question} from "./types" */

import { inUnit } from "./units.js";

/** @type {[RegExp, string][]} What the API says to programs, and what it means here. */
const PHRASES = [
  [/, so \w+_cost_rate is null/, ""],
  [
    /Use \/v1\/remaining-lives, or send `readings` to \/v1\/spare-stock/,
    "Pass the readings on to the remaining lives, or to the spares from a history of readings",
  ],
  [/\/v1\/remaining-lives/, "The question of remaining lives"],
  [/The modes' probabilities sum to .*/, "The shares of the kinds of shock must add up to 100%."],
  [/The probabilities sum to .*/, "The chances must add up to 100%."],
  [/that of parts\/\d+/, "that of an earlier row"],
  [/^[a-z]+ must be (?:a finite number,? )?/, "Must be "],
  [/above low\./, "above the least."],
  [/finite_horizon\.age/, "the best age over the horizon"],
  [/, but failed is false/, ", but its outcome is that it still works"],
  [/than time\b/, "than the age"],
  [/before as time\b/, "before as the age"],
  [/^entry, the/, "The"],
  [/began, must/, "began must"],
  [/ See `curve`\./, ""],
  [/(?<=set `failure_codes`, `renewal_codes` and `end_codes`)/, " under More settings"],
  [/Not in assets:/, "A plan would leave out"],
  [/send this request as a schedule's history/, "start a new plan from these orders"],
  [/use `?method: pooled`?/i, "choose the pooled method"],
  [/default_failure_cost, default_preventive_cost or class_costs/, "the costs under More settings"],
  [/\bclass_costs\b/, "“Costs by class”"],
  [/an asset_id\b/, "a name"],
  [/(?<=\. )`low`/, "The early end of the interval"],
  [/`low`/g, "the early end"],
  [/`median`/, "the median"],
];

/** @type {Record<string, string>} Names that are no field of a form. */
const OTHERS = {
  cost_rate: "the cost",
  stock_value: "the stock’s value",
  installed_on: "the date of installation (in a plan’s register)",
  retired_on: "date of retirement (in a plan’s register)",
  minimal_repair: "minimal repair",
  kijima_1: "Kijima I",
  kijima_2: "Kijima II",
  hidden_age: "a cure that cannot be seen",
  renewal_chance: "a cure that is seen",
  age_reduction: "taking off a share of the age",
  discount_rate: "the interest",
  demand: "known demand",
};

// Christer's approximation is not on the page.
export const UNSHOWN = /^Christer's approximation/;

/** @type {(fields: Field[]) => [string, string][]} */
const labelsIn = (fields) =>
  fields.flatMap((field) => [
    ...labelsIn(field.fields?.({}, {}) ?? []),
    [field.key, `“${field.label}”`],
  ]);

/** @type {(question: Question, units: string) => (message: string) => string} */
export function wordsOf(question, units) {
  const names = new Map([...labelsIn(question.fields), ...Object.entries(OTHERS)]);
  return (message) =>
    PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), message).replace(
      /`(\w+)`|(?<!['\w])([a-z]+(?:_[a-z\d]+)+)\b/g,
      (found, quoted, bare) => inUnit(names.get(quoted ?? bare) ?? quoted ?? found, units),
    );
}
