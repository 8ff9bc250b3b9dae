// Reorder points for a whole storeroom.

/** @import {Draft, Field, Question} from "../types" */

import { counted, number, percent } from "../../shell/format.js";
import { figure, given } from "../answer/figures.js";

/** @type {(draft: Draft) => boolean} */
const isFile = (draft) => draft.source === "file";
/** @type {(draft: Draft) => boolean} */
const isKnown = (draft) => !isFile(draft) && (draft.known ?? "history") !== "history";
/** @type {(goal: string) => (draft: Draft) => boolean} */
const aimsAt = (goal) => (draft) => (draft.goal ?? "fill_rate") === goal;

/** @type {Field[]} */
const COLUMNS = [
  { key: "id", label: "Part" },
  { key: "lead_time", label: "Lead time", unit: "{units}" },
  { key: "unit_cost", label: "Price" },
  { key: "holding_cost", label: "Holding cost", hint: "a piece and {unit}" },
  { key: "order_cost", label: "Cost of an order" },
  {
    key: "shortage_cost",
    label: "Shortage cost",
    hint: "a piece and {unit}",
    required: true,
    when: aimsAt("shortage"),
  },
  { key: "on_hand", label: "On hand", rare: true },
  { key: "on_order", label: "On order", rare: true },
  { key: "compare_reorder_point", label: "Today’s minimum", rare: true },
  { key: "compare_order_up_to", label: "Today’s maximum", rare: true },
  {
    key: "demand",
    label: "Mean demand",
    hint: "pieces per {unit}",
    required: true,
    when: isKnown,
    schema: { type: "number", minimum: 0 },
  },
  {
    key: "history",
    label: "Pieces issued each {unit}",
    hint: "oldest first, with spaces between",
    required: true,
    when: (draft) => !isKnown(draft),
  },
];

const FOR_ALL = "For parts that the list gives none.";

/** @type {Question} */
export const REORDER = {
  name: "reorder-policies",
  title: "When should each part be reordered, and up to how many?",
  about:
    "Minima and maxima for a storeroom, from its goods issues. The stock is looked at once in each unit of time.",
  route: "v1/reorder-policies",
  button: "Find the policies",
  fields: [
    {
      key: "goal",
      shapesForm: true,
      label: "Goal",
      options: {
        fill_rate: "A fill rate, at the least cost",
        budget: "The best fill rate within a budget",
        shortage: "The least cost, with a price on shortages",
      },
    },
    {
      key: "fill_rate",
      label: "Fill rate",
      unit: "%",
      hint: "The share of pieces to issue at once, such as 95.",
      required: true,
      when: aimsAt("fill_rate"),
    },
    {
      key: "budget",
      label: "Budget",
      hint: "The most that the mean stock may be worth.",
      required: true,
      when: aimsAt("budget"),
    },
    {
      key: "known",
      shapesForm: true,
      label: "Demand is",
      options: {
        history: "Learned from past issues",
        poisson: "Known: Poisson",
        geometric: "Known: geometric",
        fixed: "Known: always the same",
      },
      when: (draft) => !isFile(draft),
    },
    { key: "parts", label: "The parts", fields: () => COLUMNS },
    {
      key: "period_days",
      label: "Days between looks at the stock",
      hint: "7 if left empty. Costs are for this period.",
      when: isFile,
    },
    {
      key: "default_shortage_cost",
      label: "Shortage cost",
      hint: `A piece and period. ${FOR_ALL}`,
      when: (draft) => isFile(draft) && aimsAt("shortage")(draft),
    },
    {
      key: "default_lead_time_days",
      label: "Lead time",
      unit: "days",
      hint: FOR_ALL,
      when: isFile,
    },
    { key: "default_order_cost", label: "Cost of an order", hint: FOR_ALL, when: isFile },
    {
      key: "holding_rate",
      label: "Holding cost a year",
      unit: "%",
      hint: "Of the price. 25 if left empty.",
      when: isFile,
    },
    { key: "default_unit_cost", label: "Price", hint: FOR_ALL, when: isFile, rare: true },
    { key: "records_from", label: "Issues complete from", when: isFile, rare: true },
    { key: "as_of", label: "Issues complete up to", when: isFile, rare: true },
    { key: "forecast_periods", label: "Periods until you set them again", rare: true },
  ],
  finish: ({ known, parts, ...values }) => ({
    ...values,
    parts: parts?.map((/** @type {Draft} */ { demand, ...part }) =>
      demand === undefined
        ? part
        : { ...part, demand: { family: known, [known === "fixed" ? "value" : "mean"]: demand } },
    ),
  }),
  example: { story: "Three parts, with 18 months of issues.", also: { unit: "months" } },
  upload: {
    table: "parts",
    hasOwnLayout: true,
    files: [
      {
        key: "file",
        label: "Goods issues",
        hint: "A row for each issue: the part, the date and the quantity.",
        example: "issues.csv",
      },
      {
        key: "parts_file",
        label: "Parts list",
        hint: "Optional. Each part’s lead time in days and price, and perhaps its stock, minimum and maximum.",
        example: "storeroom.csv",
      },
    ],
    example: { fill_rate: 0.95 },
  },
  /** @param {Api<"ReorderAnswer"> & {period_days?: number}} answer */
  summary(answer, { unit }) {
    const {
      parts,
      backtest,
      compared_fill_rate: todaysFill,
      compared_stock_value: todaysStock,
    } = answer;
    const period = answer.period_days ? counted(answer.period_days, "day") : unit;
    const held = parts.filter((part) => part.order_up_to > 0).length;
    const due = parts.filter((part) => part.order_quantity).length;
    const inPieces = answer.warnings.some(({ message }) => message.includes("counts a piece as 1"));
    const stock = (/** @type {number} */ value) =>
      inPieces ? `of ${figure(value)} pieces` : `worth ${figure(value)}`;
    const today =
      todaysFill == null
        ? ""
        : ` Today’s levels give ${percent(todaysFill)} from one ${stock(todaysStock ?? 0)}.`;
    return {
      sentence: `Keep a stock of ${number(held)} of the ${counted(parts.length, "part")}${due ? `, and reorder ${number(due)} of them now` : ""}. That issues ${percent(answer.fill_rate)} of pieces at once, from a mean stock ${stock(answer.stock_value)}.${today}`,
      figures: [
        ["Fill rate", percent(answer.fill_rate)],
        given("Mean stock", answer.stock_value, inPieces ? "pieces" : "in money"),
        given("Cost", answer.cost_rate, `per ${period}`),
        given("Today’s cost", answer.compared_cost_rate, `per ${period}`),
        backtest && [
          "Fill rate in a trial",
          percent(backtest.achieved_fill_rate),
          `on the last ${counted(backtest.periods, "period")}; ${percent(backtest.predicted_fill_rate)} was foreseen`,
        ],
      ],
      tables: [
        {
          title: "Policies",
          note: "Count the pieces on hand and on order. A reorder point of -1 means: order only once a demand is waiting. With a maximum of 0, hold none.",
          rows: parts,
          columns: [
            ["Part", (part) => part.id],
            ["Reorder at or below", (part) => part.reorder_point],
            ["Order up to", (part) => part.order_up_to],
            ["Order now", (part) => part.order_quantity],
            ["Fill rate", (part) => part.fill_rate, "%"],
            ["Today’s fill rate", (part) => part.compared_fill_rate, "%"],
            [`Demand per ${period}`, (part) => part.mean_demand],
            [`Cost per ${period}`, (part) => part.cost_rate],
          ],
        },
      ],
    };
  },
};
