// An engineer's figures: with a digit more than a planner's, as on the charts.

/** @import {Figure} from "../types" */

import { percent } from "../../shell/format.js";

/** @type {(value: number, roundingMode?: "ceil") => string} */
export const figure = (value, roundingMode) =>
  (value || 0).toLocaleString("en", {
    maximumSignificantDigits: 4,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
    roundingMode,
  });

/** @type {(ends: {low: number | null, high: number | null}, show?: (value: number) => string) => string} */
export function range({ low, high }, show = figure) {
  if (low === null) return high === null ? "without bounds" : `at most ${show(high)}`;
  if (low === high) return show(low);
  return high === null ? `at least ${show(low)}` : `${show(low)} to ${show(high)}`;
}

/** @type {(label: string, value: number | null | undefined, note?: string) => Figure | null} */
export const given = (label, value, note) => (value == null ? null : [label, figure(value), note]);

/**
 * Such as ": 21% less than today, and 48% less than running to failure".
 * @param {number} cost
 * @param {Record<string, number | null | undefined>} rivals
 */
export function savings(cost, rivals) {
  const parts = Object.entries(rivals).flatMap(([name, other]) =>
    other && other > cost * (1 + 1e-6) ? [`${percent(1 - cost / other)} less than ${name}`] : [],
  );
  return parts.length ? `: ${new Intl.ListFormat("en").format(parts)}` : "";
}
