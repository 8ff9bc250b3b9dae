// @ts-nocheck
// What a file leaves open. The API's refusal names the field and the choices; this asks the user.
// Each question is a fieldset whose `answer()` gives its form fields.

import { el } from "../shell/dom.js";
import { counted, number } from "../shell/format.js";

export const COLUMN_LABELS = {
  asset_column: "Asset",
  date_column: "Date",
  type_column: "Order type",
  cost_column: "Cost",
  asset_class_column: "Class of asset",
  preventive_cost_column: "Cost of a service",
  failure_cost_column: "Cost of a failure",
  age_days_column: "Age in days",
  last_maintained_column: "Last service",
  shape_column: "Weibull shape",
  scale_column: "Weibull scale in days",
};
const REQUIRED_COLUMNS = ["asset_column", "date_column", "type_column"];
const DATE_ORDERS = {
  dmy: "Day first: 03/04/2026 is 3 April",
  mdy: "Month first: 03/04/2026 is 4 March",
  ymd: "Year first: 26/04/03 is 3 April",
};
const CHOICES = {
  date_order: ["How are the dates written?", DATE_ORDERS],
  decimal_mark: ["How are the numbers written?", { point: "1,234.5", comma: "1.234,5" }],
  encoding: [
    "In which encoding was the file saved?",
    {
      "utf-8": "UTF-8",
      "utf-16": "UTF-16",
      cp1252: "Windows, Western European",
      cp932: "Windows, Japanese",
    },
  ],
  separator: [
    "What separates the cells?",
    { comma: "Commas", semicolon: "Semicolons", tab: "Tabs", pipe: "Bars", space: "Spaces" },
  ],
};
const MEANINGS = { failure: "Failure", preventive: "Preventive", other: "Neither" };

const checked = (within, selector = "") => [...within.querySelectorAll(`${selector}:checked`)];

function question(name, legend, body, answer) {
  const fieldset = el("fieldset", { class: "question", name }, el("legend", {}, legend), body);
  return Object.assign(fieldset, { answer: () => answer(fieldset) });
}

function labelOf(field) {
  const words = field.replace(/_column$/, "").replaceAll("_", " ");
  return COLUMN_LABELS[field] ?? words[0].toUpperCase() + words.slice(1);
}

export function columnSelect(field, columns, firstOption) {
  const options = columns.map((column) => el("option", { value: column }, column));
  if (!REQUIRED_COLUMNS.includes(field)) options.push(el("option", { value: "none" }, "No column"));
  const select = el("select", { name: field }, el("option", { value: "" }, firstOption), options);
  return el("label", { class: "field" }, labelOf(field), select);
}

function numberField(label, attributes) {
  const input = el("input", { type: "number", min: 0, step: "any", ...attributes });
  return el("label", { class: "field" }, label, input);
}

export function namedValues(within) {
  const controls = [...within.querySelectorAll("[name]")].filter((control) => control.value);
  return Object.fromEntries(controls.map((control) => [control.name, control.value]));
}

function oneOf(name, legend, options) {
  const radios = options.map(([value, label]) =>
    el("label", {}, el("input", { type: "radio", name, value }), label),
  );
  const body = el("div", { class: "choices" }, radios);
  return question(name, legend, body, (set) => ({ [name]: checked(set)[0]?.value }));
}

function lifetimeQuestion(columns) {
  const blamed = { "data-field": "default_lifetime" };
  const body = el(
    "div",
    { class: "row" },
    columnSelect("shape_column", columns, "Choose…"),
    columnSelect("scale_column", columns, "Choose…"),
    numberField("Or one shape for all assets", { "data-parameter": "shape", ...blamed }),
    numberField("And one scale, in days", { "data-parameter": "scale" }),
  );
  return question("shape_column", "Where are the lifetimes?", body, (set) => {
    const [shape, scale] = [...set.querySelectorAll("[data-parameter]")].map(
      (i) => i.value || null,
    );
    const lifetime = shape || scale ? { family: "weibull", shape, scale } : null;
    return { ...namedValues(set), default_lifetime: lifetime };
  });
}

function columnQuestion(field, columns = []) {
  if (field === "shape_column") return lifetimeQuestion(columns);
  const cost = field.match(/^(preventive_cost|failure_cost)_column$/)?.[1];
  const body = el(
    "div",
    { class: "row" },
    columnSelect(field, columns, "Choose…"),
    cost && numberField("Or one cost for all assets", { name: `default_${cost}` }),
  );
  return question(
    field,
    `Which column holds the ${labelOf(field).toLowerCase()}?`,
    body,
    namedValues,
  );
}

/** `codes` may carry the `kind` to start with. */
export function codesQuestion(codes) {
  const rows = codes.map(({ code, count, kind = "other" }, index) =>
    el(
      "div",
      { class: "codes", role: "radiogroup", "aria-label": code },
      el(
        "span",
        {},
        el("b", {}, code),
        " ",
        count != null && el("small", {}, counted(count, "order")),
      ),
      Object.entries(MEANINGS).map(([value, label]) => {
        const radio = { type: "radio", name: `code-${index}`, value, checked: value === kind };
        return el("label", {}, el("input", { ...radio, "data-code": code }), label);
      }),
    ),
  );
  const hint = "Preventive work leaves the asset as new. An inspection is neither.";
  const body = [el("p", { class: "note" }, hint), ...rows];
  const those = (set, kind) => checked(set, `[value=${kind}]`).map((radio) => radio.dataset.code);
  return question("failure_codes", "What do your order codes mean?", body, (set) => ({
    failure_codes: those(set, "failure"),
    preventive_codes: those(set, "preventive"),
  }));
}

function statusesQuestion(statuses) {
  const boxes = statuses.map(({ code, count }) =>
    el(
      "label",
      {},
      el("input", { type: "checkbox", value: code }),
      `${code || "(empty)"} (${number(count)})`,
    ),
  );
  const body = el("div", { class: "choices" }, boxes);
  return question("done_statuses", "Which statuses mean that the work was done?", body, (set) => ({
    done_statuses: checked(set).map((box) => box.value),
  }));
}

function amountsQuestion(name, legend, ids, amount) {
  const fields = ids.map((id) => numberField(id, { required: true, "data-id": id }));
  return question(name, legend, el("div", { class: "row" }, fields), (set) => ({
    [name]: [...set.querySelectorAll("input")].map((i) => ({
      id: i.dataset.id,
      [amount]: i.value,
    })),
  }));
}

/** A question that the page has no words of its own for, from the choices that come with it. */
function offeredBy({ field, choices = [], sort_into } = {}) {
  if (!choices.length) return [];
  const labelled = choices.map(({ value, label }) => [value, label ? `${value}: ${label}` : value]);
  if (!sort_into) return [oneOf(field, "How should this be read?", labelled)];
  const boxes = labelled.map(([value, label]) =>
    el("label", {}, el("input", { type: "checkbox", value }), label),
  );
  const body = el("div", { class: "choices" }, boxes);
  return [
    question(field, "Which of these should be left out?", body, (set) => {
      const out = checked(set).map((box) => box.value);
      const rest = choices.map(({ value }) => value).filter((value) => !out.includes(value));
      return Object.fromEntries(sort_into.map((name, index) => [name, index ? rest : out]));
    }),
  ];
}

/** The questions that would settle a refusal which blames `field`. None, if no choice would. */
export function questionsFor(field, problem) {
  if (problem.missing_crews || problem.missing_groups) {
    return [
      [
        "crews",
        "How many hours can each crew work in a day?",
        problem.missing_crews,
        "hours_per_day",
      ],
      ["groups", "What does a stop of each group cost?", problem.missing_groups, "setup_cost"],
    ]
      .filter(([, , ids]) => ids?.length)
      .map((asked) => amountsQuestion(...asked));
  }
  if (field === "failure_codes" && problem.codes) return [codesQuestion(problem.codes)];
  if (problem.statuses) return [statusesQuestion(problem.statuses)];
  if (problem.sheets)
    return [
      oneOf(
        "sheet",
        "Which sheet?",
        problem.sheets.map((s) => [s, s]),
      ),
    ];
  if (field.endsWith("_column")) {
    return (problem.column_fields ?? [field]).map((name) => columnQuestion(name, problem.columns));
  }
  if (!Object.hasOwn(CHOICES, field)) return offeredBy(problem.questions?.[0]);
  const [legend, options] = CHOICES[field];
  const possible = ([value]) => problem.date_orders?.includes(value) ?? true;
  return [oneOf(field, legend, Object.entries(options).filter(possible))];
}
