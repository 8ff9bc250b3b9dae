// What the fits' answers have in common.

/** @import {Asked, Column, Draft, Field, Figure, Table} from "../types" */

import { percent } from "../../shell/format.js";
import { figure, range } from "../answer/figures.js";
import { familyName } from "./distributions.js";

/** @type {Field} */
export const FAMILY = {
  key: "family",
  label: "Distribution",
  options: {
    auto: "The one that fits best",
    ...Object.fromEntries(
      ["weibull", "exponential", "gamma", "lognormal", "gompertz"].map((id) => [
        id,
        familyName(id),
      ]),
    ),
  },
};

/** @type {Record<string, string>} */
const ESTIMATES = {
  mean: "Mean life ({units})",
  b10: "B10 life ({units})",
  mean_rate: "Wear per {unit}",
  shape_rate: "Shape rate",
  effectiveness: "A repair’s effectiveness",
};

/** @type {(intervals: Api<"ConfidenceInterval">[], name: string, asked: Asked) => string} */
export function interval(intervals, name, { request }) {
  const found = intervals.find(({ parameter }) => parameter === name);
  const show = name === "effectiveness" ? percent : figure;
  return found ? `${percent(request.confidence ?? 0.95)} interval: ${range(found, show)}` : "";
}

/** @type {(intervals: Api<"ConfidenceInterval">[], asked: Asked) => Figure[]} */
export const estimates = (intervals, asked) =>
  intervals.map(({ parameter, estimate }) => [
    ESTIMATES[parameter] ?? parameter.charAt(0).toUpperCase() + parameter.slice(1),
    parameter === "effectiveness" ? percent(estimate) : figure(estimate),
    interval(intervals, parameter, asked).replace(": ", ":\n"),
  ]);

/** @type {(rows: unknown[], columns: Column<any>[]) => Table | false} */
export const candidates = (rows, columns) =>
  rows.length > 1 && {
    title: "The models that were tried",
    note: "The best is first. The records cannot tell it from one whose AIC is under 2 above.",
    folded: true,
    rows,
    columns: [
      ...columns,
      ["AIC above the best", (row) => row.delta_aic && Math.round(100 * row.delta_aic) / 100],
      ["Why it has no fit", (row) => row.reason, "message"],
    ],
  };

/** @type {(lifetime: Draft, more?: Record<string, Draft>) => Record<string, Draft>} */
export const toLifeDecisions = (lifetime, more = {}) =>
  Object.fromEntries(
    ["replacement-age", "repair-threshold", "stock-from-ages"].map((name) => [
      name,
      { lifetime, ...more[name] },
    ]),
  );
