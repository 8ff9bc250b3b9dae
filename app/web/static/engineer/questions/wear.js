// A wear process from readings.

/** @import {Question} from "../types" */

import { counted } from "../../shell/format.js";
import { figure } from "../answer/figures.js";
import { candidates, estimates, interval } from "./estimates.js";
import { CONFIDENCE, READINGS, readingsUpload } from "./readings.js";

/** @type {Record<string, string>} */
const PROCESSES = { gamma: "Gamma", wiener: "Wiener" };

/** @type {Question} */
export const WEAR_FIT = {
  name: "fit-wear",
  title: "How fast, and how steadily, do these parts wear?",
  about: "From readings that rise with wear: give a wall’s loss, not its thickness.",
  route: "v1/fits/degradation",
  button: "Fit the wear",
  fields: [
    READINGS,
    {
      key: "process",
      label: "Process",
      options: {
        auto: "The one that fits best",
        gamma: "Gamma: only grows",
        wiener: "Wiener: may also fall",
      },
    },
    CONFIDENCE,
  ],
  example: { story: "Three liners, each read five times." },
  upload: readingsUpload({}),
  /** @param {Api<"DegradationFitAnswer">} answer */
  summary(answer, asked) {
    const { degradation, parts, intervals } = answer;
    const { source, readings, files, settled, asked: open } = asked.draft;
    const records =
      source === "file" ? { source, files, settled, asked: open } : { readings, source };
    const sure =
      interval(intervals, degradation.process === "wiener" ? "drift" : "mean_rate", asked) ||
      interval(intervals, "mean_rate", asked);
    return {
      sentence: `Wear rises by ${figure(answer.mean_rate)} per ${asked.unit} (${sure}). That rests on ${counted(answer.increments, "step")} between the readings of ${counted(parts.length, "part")}.`,
      figures: [["Process", PROCESSES[degradation.process] ?? ""], ...estimates(intervals, asked)],
      tables: [
        {
          title: "Latest readings",
          folded: true,
          rows: parts,
          columns: [
            ["Part", (part) => part.id],
            ["Level", (part) => part.level],
          ],
        },
        candidates(answer.candidates, [["Process", (row) => PROCESSES[row.process]]]),
      ],
      handovers: [
        {
          subject: `The wear of ${counted(parts.length, "part")}`,
          notes: {
            "stock-from-wear": "Each level is the part’s latest reading, however old that is.",
          },
          to: {
            "stock-from-wear": { degradation, parts, source: "typed" },
            "stock-from-readings": records,
            "remaining-lives": records,
          },
        },
      ],
    };
  },
};
