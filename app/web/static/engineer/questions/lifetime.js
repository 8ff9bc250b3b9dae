// A lifetime from the ages of units, failed or not.

/** @import {Draft, Field, Question} from "../types" */

import { counted, percent } from "../../shell/format.js";
import { figure, range } from "../answer/figures.js";
import { described, familyName } from "./distributions.js";
import { candidates, estimates, FAMILY, interval, toLifeDecisions } from "./estimates.js";
import { CONFIDENCE } from "./readings.js";

/** @type {(draft: Draft) => string[]} */
const factorsIn = (draft) =>
  String(draft.factor_columns ?? "")
    .split(/[,;]/)
    .filter((name) => name.trim());

/** @type {Field[]} */
const COLUMNS = [
  { key: "time", label: "Age", unit: "{units}", hint: "at failure, or when last seen working" },
  {
    key: "failed",
    label: "Outcome",
    options: {
      true: ["Failed", "failure", "f", "yes", "1"],
      false: [
        "Still working",
        "suspended",
        "suspension",
        "censored",
        "running",
        "survivor",
        "s",
        "no",
        "0",
      ],
    },
  },
  { key: "count", label: "Number of units", rare: true },
  { key: "failure_mode", label: "Failure mode", hint: "each gets its own life", rare: true },
  {
    key: "failed_by",
    label: "Found failed at",
    unit: "{units}",
    hint: "if it failed between two checks",
    rare: true,
  },
  {
    key: "entry",
    label: "On record from age",
    unit: "{units}",
    hint: "if not from new",
    rare: true,
  },
];

/** @type {Question} */
export const LIFETIME_FIT = {
  name: "fit-lifetime",
  title: "How long do these units live?",
  about:
    "A Weibull analysis or the like, from the ages of units that failed and units that did not. Also by failure mode, and by factors such as duty.",
  route: "v1/fits/lifetime",
  button: "Fit the lifetime",
  fields: [
    {
      key: "observations",
      label: "The lives",
      hint: "Include the units that still work, or were removed working. Without them, life looks too short.",
      fields: (_, draft) => [
        ...COLUMNS,
        ...factorsIn(draft).map((label, index) => ({
          key: `factors/${index}`,
          label,
          required: true,
          schema: { type: "string" },
        })),
      ],
    },
    FAMILY,
    {
      key: "as_of",
      label: "Records end on",
      hint: "If the lives are given as dates.",
      when: (draft) => draft.source === "file",
      rare: true,
    },
    {
      key: "factor_columns",
      shapesForm: true,
      label: "Factors",
      hint: "What may change a life, such as: duty, temperature. Each heads a column.",
      schema: { type: "array", items: { type: "string" } },
    },
    {
      key: "fixed_shape",
      label: "Known shape",
      hint: "Of a Weibull or gamma life. One failure is then enough.",
      rare: true,
    },
    CONFIDENCE,
  ],
  finish(values) {
    /** @type {string[]} */
    const names = values.factor_columns ?? [];
    for (const row of names.length ? (values.observations ?? []) : []) {
      row.factors = names.map((name, index) => ({ name, value: row[`factors/${index}`] }));
      for (const index of names.keys()) delete row[`factors/${index}`];
    }
    return values;
  },
  example: { story: "Ten units failed, and seven still work." },
  upload: {
    table: "observations",
    files: [
      {
        key: "file",
        label: "List of units",
        hint: "A row for each unit: its age, or its first and last date, and whether it failed. A column of failure modes is chosen afterwards, under “How the file was read”.",
        example: "lifetimes.csv",
      },
    ],
    example: { unit: "hours" },
  },
  /** @param {Api<"LifetimeFitAnswer">} answer */
  summary(answer, asked) {
    const { intervals, modes, effects, reference } = answer;
    const unit = reference
      ?.map(
        ({ name, value }) =>
          `${name} ${/^-?\d*\.\d{4,}$/.test(value) ? figure(Number(value)) : value}`,
      )
      .join(", ");
    const kind = modes
      ? `The first of ${counted(modes.length, "failure mode")}`
      : described(answer.lifetime);
    const isConstant = answer.warnings.some(({ code }) => code === "constant_hazard");
    const failed = 1 - (answer.nonparametric.points.at(-1)?.survival ?? 0);
    const beyond =
      failed < 0.5
        ? ` Only ${percent(failed)} fail within the ages on record, so the mean is an extrapolation.`
        : "";
    return {
      sentence: `${unit ? `A unit with ${unit} lives` : "These units live"} ${figure(answer.mean)} ${asked.units} on average (${interval(intervals, "mean", asked)}), and a tenth fail by ${figure(answer.b10)}. That rests on ${counted(answer.failures, "failure")} and ${counted(answer.censored, "survivor")}${isConstant ? ", which show no wear" : ""}.${beyond}`,
      figures: [
        [
          "Distribution",
          modes ? counted(modes.length, "mode") : familyName(answer.lifetime.family),
        ],
        ...estimates(intervals, asked),
      ],
      tables: [
        modes && {
          title: "Failure modes, each as if it were the only one",
          rows: modes,
          columns: [
            ["Mode", (mode) => mode.id],
            ["Failures", (mode) => mode.failures],
            ["Life", (mode) => described(mode.lifetime)],
            ["Shape", (mode) => interval(mode.intervals, "shape", asked) || null],
            [
              `B10 life (${asked.units})`,
              (mode) =>
                mode.intervals.find((/** @type {Draft} */ each) => each.parameter === "b10")
                  ?.estimate,
            ],
          ],
        },
        effects && {
          title: "Effects of the factors",
          rows: effects,
          columns: [
            ["Factor", (effect) => effect.name],
            ["Value", (effect) => effect.value ?? "each unit more"],
            ["Life is multiplied by", (effect) => effect.life_ratio],
            [
              "Interval",
              (effect) => (effect.low === 1 && effect.high === 1 ? "the reference" : range(effect)),
            ],
          ],
        },
        candidates(answer.candidates, [
          [
            "Distribution",
            (row) => (row.family === "competing" ? "Each mode’s own best" : familyName(row.family)),
          ],
          ["Fit", (row) => described(row.lifetime)],
          [`Mean life (${asked.units})`, (row) => row.mean],
          [`B10 life (${asked.units})`, (row) => row.b10],
        ]),
      ],
      handovers: [
        {
          subject: kind,
          note: [
            modes && `In order, the modes are: ${modes.map(({ id }) => id).join(", ")}.`,
            unit && `It is the life of a unit with ${unit}.`,
          ]
            .filter(Boolean)
            .join(" "),
          to: toLifeDecisions(answer.lifetime),
        },
      ],
    };
  },
};
