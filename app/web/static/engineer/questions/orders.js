// Each class's lifetime and costs, from work orders.

/** @import {Asked, Draft, Handover, Question} from "../types" */

import { counted, dayText, number } from "../../shell/format.js";
import { figure, given, range } from "../answer/figures.js";
import { described } from "./distributions.js";
import { FAMILY, interval, toLifeDecisions } from "./estimates.js";
import { CONFIDENCE } from "./readings.js";

/** @type {(draft: Draft) => boolean} */
const isPooled = (draft) => draft.method === "pooled";
/** @type {(draft: Draft) => boolean} */
const isTyped = (draft) => draft.source !== "file";
const WITHOUT_COSTS = "For classes whose orders give none.";

/** @type {(found: Api<"AssetClassFit">, answer: Api<"WorkOrdersFitAnswer">) => Handover[]} */
function handover({ id, lifetime, preventive_cost, failure_cost, ...found }, answer) {
  if (!lifetime) return [];
  const own = JSON.stringify(lifetime);
  const assets = [
    ...answer.assets.filter((asset) => JSON.stringify(asset.lifetime) === own),
    ...answer.left_out_assets.filter(
      (asset) => asset.asset_class === id && asset.reason === "no_costs",
    ),
  ];
  const to = toLifeDecisions(lifetime, {
    "replacement-age": {
      preventive_cost,
      failure_cost,
      policy: found.failure_model === "minimal_repair" ? "minimal_repair" : "age",
      compare_age: found.current_interval_days,
    },
    "stock-from-ages": {
      source: "typed",
      parts: assets.map((asset) => ({ id: asset.id, age: asset.age_days })),
    },
  });
  const notes = {
    "replacement-age": "Orders seldom include lost production: add it to the cost of a failure.",
    "stock-from-ages": `The ages are those of ${dayText(answer.as_of)}.`,
  };
  const note =
    found.failure_model &&
    "It is the plain lifetime nearest to the pooled fit, without that fit’s doubt, so the advice may differ.";
  return [{ subject: `Class ${id}`, note, notes, to }];
}

/** @type {(days: number | null | undefined, found: Draft) => string | number | null} */
const every = (days, found) => (days == null ? (found.basis ? "at failure" : null) : days);

/** @type {(classes: Api<"AssetClassFit">[], asked: Asked) => string} */
function verdict(classes, asked) {
  const [first] = classes;
  if (first?.basis) {
    const changed = classes.filter((found) => found.basis !== "current_practice").length;
    if (classes.length === 1)
      return changed ? "Change today’s practice, as below." : "Keep today’s practice.";
    return `The records support a change of practice in ${changed || "none"} of ${number(classes.length)} classes.`;
  }
  if (first?.mean && classes.length === 1) {
    const sure = interval(first.intervals, "mean", asked);
    return `These assets live ${figure(first.mean)} days on average${sure && ` (${sure})`}.`;
  }
  const means = classes.flatMap((found) => found.mean ?? []);
  const rough = classes.filter((found) => found.lifetime && found.failures < 10).length;
  const lives = range({ low: Math.min(...means), high: Math.max(...means) });
  return `Mean lives are ${lives} days in ${number(means.length)} of ${number(classes.length)} classes${rough ? `, ${number(rough)} of them with under 10 failures` : ""}.`;
}

/** @type {Question} */
export const ORDERS_FIT = {
  name: "fit-work-orders",
  title: "What lifetimes and costs do our work orders show?",
  about: "For each class of asset, from an export of failures and services.",
  route: "v1/fits/work-orders",
  button: "Fit the orders",
  unit: "days",
  fields: [
    {
      key: "orders",
      label: "The work orders",
      fields: () => [
        { key: "asset_id", label: "Asset" },
        { key: "date", label: "Date" },
        { key: "type", label: "Order code" },
        { key: "cost", label: "Cost" },
        { key: "asset_class", label: "Class", rare: true },
        { key: "failure_mode", label: "Failure mode", rare: true, when: isPooled },
        { key: "meter", label: "Meter", rare: true, when: isPooled },
      ],
    },
    {
      key: "failure_codes",
      label: "Codes of failures",
      hint: "With commas between.",
      required: true,
      when: isTyped,
    },
    {
      key: "preventive_codes",
      label: "Codes of services",
      hint: "Work that makes the asset as new. Not inspections.",
      when: isTyped,
    },
    { key: "as_of", label: "Orders complete up to", hint: "Their last date, if left empty." },
    {
      key: "method",
      shapesForm: true,
      label: "Method",
      options: {
        plain: "Plain: each class alone, and repairs renew",
        pooled: "Pooled: the fit that plans use",
      },
      hint: "Pooled lets classes learn from each other, finds out what repairs do, and advises an interval. It takes longer.",
    },
    { ...FAMILY, when: (draft) => !isPooled(draft), rare: true },
    { key: "records_from", label: "Orders complete from", when: isPooled, rare: true },
    { key: "default_failure_cost", label: "Cost of a failure", hint: WITHOUT_COSTS, rare: true },
    { key: "default_preventive_cost", label: "Cost of a service", hint: WITHOUT_COSTS, rare: true },
    CONFIDENCE,
    {
      key: "class_costs",
      label: "Costs by class",
      hint: "They replace those of the orders, for example to include lost production. Without classes, write: all.",
      rare: true,
      fields: () => [
        { key: "id", label: "Class" },
        { key: "failure_cost", label: "Cost of a failure" },
        { key: "preventive_cost", label: "Cost of a service" },
      ],
    },
  ],
  example: { story: "Four years of two pumps. CM is a failure, and PM a service." },
  upload: {
    table: "orders",
    files: [
      {
        key: "file",
        label: "Export",
        hint: "A row for each order: the asset, the date and the order code, and perhaps the cost and the class.",
        example: "orders.csv",
      },
    ],
    example: {
      as_of: "2026-12-31",
      asked: [
        {
          field: "failure_codes",
          sort_into: ["failure_codes", "preventive_codes"],
          choices: ["BREAKDOWN", "INSPECTION", "OVERHAUL"].map((value) => ({ value })),
        },
      ],
      settled: { failure_codes: ["BREAKDOWN"], preventive_codes: ["OVERHAUL"] },
    },
  },
  /** @param {Api<"WorkOrdersFitAnswer">} answer */
  summary(answer, asked) {
    const { classes, backtest } = answer;
    const failures = classes.reduce((sum, found) => sum + found.failures, 0);
    const advised = classes.filter((found) => found.basis);
    return {
      sentence: `${verdict(classes, asked)} That rests on ${counted(failures, "failure")} up to ${dayText(answer.as_of)}.`,
      figures: [
        given(
          "Assets",
          classes.reduce((sum, found) => sum + found.asset_count, 0),
        ),
        given("Failures", failures),
        backtest && [
          `Failures since ${dayText(backtest.cutoff)}`,
          number(backtest.actual_failures),
          `a fit of the earlier orders foresaw ${range(backtest)}`,
        ],
      ],
      tables: [
        advised.length > 0 && {
          title: "Advice",
          leads: true,
          rows: advised,
          columns: [
            ["Class", (found) => found.id],
            ["Served today (days)", (found) => every(found.current_interval_days, found)],
            ["Advised (days)", (found) => every(found.interval_days, found)],
            ["Why", (found) => found.reason, "message"],
          ],
        },
        {
          title: "Classes",
          leads: true,
          rows: classes,
          columns: [
            ["Class", (found) => found.id],
            ["Failures", (found) => found.failures],
            ["Life", (found) => described(found.lifetime)],
            ["Mean life (days)", (found) => found.mean],
            ["B10 life (days)", (found) => found.b10],
            ["How sure the B10 life is", (found) => interval(found.intervals, "b10", asked)],
            ["Chance that it wears", (found) => found.wear_probability, "%"],
            ["Cost of a failure", (found) => found.failure_cost],
            ["Cost of a service", (found) => found.preventive_cost],
            ["Why it has no fit", (found) => (found.lifetime ? null : found.reason), "message"],
          ],
        },
      ],
      handovers: classes.flatMap((found) => handover(found, answer)),
      classes: classes.filter((found) => found.lifetime).map(({ id }) => id),
    };
  },
};
