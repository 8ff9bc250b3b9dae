// How many spares to hold, from each kind of knowledge about the parts in service.

/** @import {Field, Question} from "../types" */

import { counted, number, percent } from "../../shell/format.js";
import { figure, given, range } from "../answer/figures.js";
import { DEGRADATION, LIFETIME } from "./distributions.js";
import { CONFIDENCE, LIMIT, READINGS, readingsUpload } from "./readings.js";

/** @type {(column: Field) => Field} */
const parts = (column) => ({
  key: "parts",
  label: "The parts in service",
  hint: "All that share one kind of spare.",
  required: true,
  fields: () => [
    { key: "id", label: "Part" },
    { ...column, required: true },
  ],
});

/** @type {(holds: string) => Question["upload"]} */
const partsUpload = (holds) => ({
  table: "parts",
  files: [
    { key: "file", label: "Parts list", hint: `A row for each part: its name, and ${holds}.` },
  ],
});

/** @type {Field} */
const LEAD_TIME = {
  key: "lead_time",
  label: "Lead time",
  unit: "{units}",
  hint: "Until an order placed now arrives.",
  required: true,
};

/** @type {Field[]} */
const STORE = [
  {
    key: "service_level",
    label: "Service level",
    unit: "%",
    hint: "The wanted chance of not running short, such as 95.",
  },
  { key: "on_hand", label: "Spares on hand" },
  { key: "on_order", label: "Spares on order" },
];

/** @type {Field[]} */
const WEAR_RULE = [
  LIMIT,
  { key: "maintenance_interval", label: "Time between checks", unit: "{units}", required: true },
  {
    key: "replacement_risk",
    label: "Risk at which to replace",
    unit: "%",
    hint: "A part is replaced at this chance of passing the limit before the next check.",
    required: true,
  },
  LEAD_TIME,
];

/** @type {Pick<Question, "route" | "button" | "summary">} */
const STOCK = {
  route: "v1/spare-stock",
  button: "Find the stock",
  /** @param {Api<"SpareStockAnswer">} answer */
  summary: (answer) => ({
    sentence: `Hold ${counted(answer.stock, "spare")}, so order ${answer.order_quantity ? number(answer.order_quantity) : "none"} now. With ${number(answer.stock)}, the chance of not running short before the next delivery is ${percent(answer.achieved_service_level)}.`,
    figures: [
      given("Stock", answer.stock),
      given("To order", answer.order_quantity),
      given("Expected demand", answer.expected_demand),
      given("Expected shortage", Math.round(1e4 * answer.expected_shortage) / 1e4),
      given("Replace above", answer.decision_level, "as read at a check"),
    ],
    tables: [
      {
        title: "Parts, the likeliest first",
        rows: answer.parts.toSorted((a, b) => b.probability - a.probability),
        columns: [
          ["Part", (part) => part.id],
          ["Chance of needing a spare", (part) => part.probability, "%"],
          ["Expected failures", (part) => part.expected_failures],
        ],
      },
    ],
  }),
};

/** @type {(prefix: string, key: string, values: number[]) => object[]} */
const numbered = (prefix, key, values) =>
  values.map((value, index) => ({ id: `${prefix}-${index + 1}`, [key]: value }));

const LINERS = { limit: 9, maintenance_interval: 90, replacement_risk: 0.1, lead_time: 60 };

/** @type {Question} */
export const STOCK_FROM_AGES = {
  ...STOCK,
  name: "stock-from-ages",
  title: "How many spares, from the parts’ ages?",
  about: "You know how long such parts live, and how old each one is.",
  fields: [LIFETIME, parts({ key: "age", label: "Age", unit: "{units}" }), LEAD_TIME, ...STORE],
  example: {
    story: "Six seals of different ages, and 90 days to get more.",
    values: {
      lifetime: { family: "weibull", shape: 2.5, scale: 400 },
      lead_time: 90,
      service_level: 0.95,
      on_hand: 1,
      parts: numbered("seal", "age", [40, 120, 210, 290, 380, 450]),
    },
  },
  upload: partsUpload("its age"),
};

/** @type {Question} */
export const STOCK_FROM_WEAR = {
  ...STOCK,
  name: "stock-from-wear",
  title: "How many spares, from today’s wear?",
  about: "You know how wear grows, and each part’s latest reading.",
  fields: [DEGRADATION, parts({ key: "level", label: "Wear today" }), ...WEAR_RULE, ...STORE],
  example: {
    story: "Six brakes, which are checked every 30 days and must not pass 12 mm of wear.",
  },
  upload: partsUpload("its wear today"),
};

/** @type {Question} */
export const STOCK_FROM_READINGS = {
  ...STOCK,
  name: "stock-from-readings",
  title: "How many spares, from a history of readings?",
  about: "Each part’s own rate of wear is learned from its readings. Prefer this for real wear.",
  fields: [READINGS, ...WEAR_RULE, ...STORE],
  example: {
    story: "Three brake pads, read each month, must not get thinner than 6 mm.",
    values: {
      ...LINERS,
      limit: 6,
      maintenance_interval: 30,
      service_level: 0.95,
      readings: [
        [12, 11.1, 10.4, 9.4, 8.6, 7.9],
        [12.1, 11.6, 11, 10.5, 9.8, 9.4],
        [11.9, 11.2, 10.3, 9.7, 9, 8.2],
      ].flatMap((levels, pad) =>
        levels.map((level, month) => ({ asset_id: `pad-${pad + 1}`, time: 30 * month, level })),
      ),
    },
  },
  upload: readingsUpload({ ...LINERS, service_level: 0.95 }),
};

/** @type {Question} */
export const STOCK_FROM_CHANCES = {
  ...STOCK,
  name: "stock-from-chances",
  title: "How many spares, from your own forecast?",
  about: "You have each part’s chance of needing a spare before the next delivery.",
  unit: "days",
  fields: [parts({ key: "probability", label: "Chance of needing a spare", unit: "%" }), ...STORE],
  example: {
    story:
      "A monitoring system gives each of six valves its chance of failing before the next delivery.",
    values: {
      service_level: 0.95,
      parts: numbered("valve", "probability", [0.05, 0.1, 0.1, 0.3, 0.45, 0.8]),
    },
  },
  upload: partsUpload("its chance, from 0 to 1"),
};

/** @type {Question} */
export const REMAINING_LIVES = {
  name: "remaining-lives",
  title: "When will each part reach its wear limit?",
  about: "From readings that rise or fall towards a limit.",
  route: "v1/remaining-lives",
  button: "Find the remaining lives",
  fields: [
    READINGS,
    LIMIT,
    {
      key: "horizon",
      label: "Look ahead",
      unit: "{units}",
      hint: "From each part’s latest reading.",
    },
    CONFIDENCE,
  ],
  example: { story: "Brake pads, read each month, are worn out at a thickness of 6 mm." },
  upload: readingsUpload({ limit: 9, horizon: 90 }),
  /** @param {Api<"RemainingLivesAnswer">} answer */
  summary({ parts, model, expected_count }, { request, units }) {
    const rows = parts.toSorted(
      (a, b) => (a.median ?? Number.MAX_VALUE) - (b.median ?? Number.MAX_VALUE),
    );
    const worn = parts.filter((part) => part.high === 0).length;
    const next = rows.find((part) => part.high !== 0);
    const sure = percent(request.confidence ?? 0.9);
    const path = {
      straight: "Straight",
      exponential: "Exponential",
      level_power: "A power of the level",
      age_power: "A power of the age",
    }[model.path];
    const expected = figure(Math.round(100 * expected_count) / 100);
    return {
      sentence: [
        `Expect ${expected} of ${counted(parts.length, "part")} at the limit within ${figure(request.horizon)} ${units}.`,
        worn > 0 && `Already there: ${number(worn)}.`,
        next?.median != null &&
          `${next.id} is next, about ${figure(next.median)} ${units} after its latest reading (${sure} interval: ${range(next)}).`,
      ]
        .filter(Boolean)
        .join(" "),
      figures: [
        ["Expected at the limit", expected, `within ${figure(request.horizon)} ${units}`],
        given("A usual part lasts", model.typical_life, units),
        ["Path of the wear", path],
        given("Error of a reading", model.reading_error, "standard deviation"),
      ],
      tables: [
        {
          title: "Parts, the soonest first",
          rows,
          columns: [
            ["Part", (part) => part.id],
            [`Chance within ${figure(request.horizon)} ${units}`, (part) => part.probability, "%"],
            [`Median life left (${units})`, (part) => part.median],
            [`${sure} interval: from`, (part) => part.low],
            ["to", (part) => part.high],
          ],
        },
      ],
    };
  },
};
