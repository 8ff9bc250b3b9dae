// What repairs do, from the repeated failures of repaired assets.

/** @import {Draft, Handover, Question} from "../types" */

import { counted, percent } from "../../shell/format.js";
import { described } from "./distributions.js";
import { candidates, estimates, interval, toLifeDecisions } from "./estimates.js";
import { CONFIDENCE } from "./readings.js";

/** @type {Record<string, string>} */
const MODELS = {
  renewal: "All wear (renewal)",
  minimal_repair: "No wear (minimal repair)",
  kijima_1: "Some of the wear since the last repair (Kijima I)",
  kijima_2: "Some of all wear (Kijima II)",
};
const CODES = {
  failure_codes: "Codes of failures",
  renewal_codes: "Codes of renewals",
  end_codes: "Codes of ends",
};

/**
 * The threshold's repair takes off a share of the whole age, which Kijima I does not measure.
 * @type {(answer: Api<"RepairsFitAnswer">) => Handover}
 */
function handover(answer) {
  const policy = answer.model === "minimal_repair" ? "minimal_repair" : "age";
  const to = toLifeDecisions(answer.lifetime, { "replacement-age": { policy } });
  const fit =
    answer.model === "kijima_1"
      ? answer.candidates.find(({ model }) => model === "kijima_2")
      : answer;
  const effectiveness = fit?.effectiveness;
  const notes = {
    "repair-threshold":
      "The fit’s Kijima I effectiveness does not apply here, so only the life was passed on.",
    "replacement-age": answer.model.startsWith("kijima")
      ? "This question has no partial repairs. Under “After a failure”, try both a new unit and minimal repair."
      : "",
    "stock-from-ages":
      answer.model === "renewal"
        ? ""
        : "This question takes each failure to bring a new part, unlike your repairs.",
  };
  if (effectiveness != null) {
    const repairs = [{ effectiveness }, { effectiveness: effectiveness < 1 ? 1 : 0 }];
    to["repair-threshold"] = { lifetime: fit?.lifetime, model: "age_reduction", repairs };
    notes["repair-threshold"] =
      `Repair 1 is the one in your records${fit === answer ? "" : ", by the Kijima II fit, which is the model used here"}. Describe the other as repair 2.`;
  }
  return { subject: "The life to the first failure", notes, to };
}

/** @type {Question} */
export const REPAIRS_FIT = {
  name: "fit-repairs",
  title: "Are these assets getting worse, and what good does a repair do?",
  about: "From the repeated failures of assets that were repaired.",
  route: "v1/fits/repairs",
  button: "Fit the repairs",
  fields: [
    {
      key: "events",
      label: "The events",
      hint: "End each asset with the time up to which it was watched.",
      fields: () => [
        { key: "asset_id", label: "Asset" },
        { key: "time", label: "Time since first new", unit: "{units}" },
        {
          key: "kind",
          label: "Event",
          options: {
            failure: ["Failed and repaired", "failed"],
            renewal: ["Made as new", "renewed"],
            end: "End of the records",
          },
        },
      ],
    },
    { key: "model", label: "A repair removes", options: { auto: "Whatever fits best", ...MODELS } },
    ...Object.entries(CODES).map(([key, label]) => ({
      key,
      label,
      hint: "Only if the file was misread. With commas between.",
      rare: true,
      when: (/** @type {Draft} */ draft) => draft.source === "file",
    })),
    CONFIDENCE,
  ],
  example: { story: "Two compressors failed five times each in 1,500 days." },
  upload: {
    table: "events",
    files: [
      {
        key: "file",
        label: "List of events",
        hint: "A row for each event: the asset, its time since new, and whether it was a failure, a renewal or the end.",
        example: "repairs.csv",
      },
    ],
    example: { unit: "hours" },
  },
  /** @param {Api<"RepairsFitAnswer">} answer */
  summary(answer, asked) {
    const share = `${percent(answer.effectiveness)} of`;
    const sure = `(${interval(answer.intervals, "effectiveness", asked)})`;
    const repair = {
      renewal: "With this fit, a repair makes an asset as new",
      minimal_repair: "With this fit, a repair removes no wear",
      kijima_1: `A repair removes ${share} the wear since the last one ${sure}`,
      kijima_2: `A repair removes ${share} all wear ${sure}`,
    }[answer.model];
    const trend = {
      worsening: "Failures come ever faster. ",
      improving: "Failures are getting rarer. ",
      none: "The failures show no clear trend. ",
      untested: "",
    }[answer.trend?.direction ?? "untested"];
    return {
      sentence: `${trend}${repair}. That rests on ${counted(answer.failures, "failure")} of ${counted(answer.asset_count, "asset")}.`,
      figures: [["Life to the first failure", "Weibull"], ...estimates(answer.intervals, asked)],
      tables: [
        candidates(answer.candidates, [
          ["A repair removes", (row) => MODELS[row.model]],
          ["Effectiveness", (row) => row.effectiveness, "%"],
          ["Life to the first failure", (row) => described(row.lifetime)],
        ]),
      ],
      handovers: [handover(answer)],
    };
  },
};
