// What a file leaves open. The API's refusal has the cause and the choices; this asks the user.

import { el, field } from "../shell/dom.js";
import { counted, dayText } from "../shell/format.js";
import { columnWords, plain } from "../shell/words.js";
import { AMOUNT, note, Part, row } from "./controls.js";

/** @type {Record<string, string>} */
const LEGENDS = {
  date_order: "How are the dates written?",
  decimal_mark: "How are the numbers written?",
  encoding: "In which encoding was the file saved?",
  separator: "What separates the cells?",
  sheet: "Which sheet holds the table?",
  header_row: "Are the rows above the headings to be left out?",
  skip_rows: "Are these rows data?",
  fill_down: "Does an empty cell mean the asset above it?",
  ignore_columns: "Can this column be ignored?",
  failure_codes: "What do your order codes mean?",
  times: "What do the times count from?",
  negative_quantities: "What are the negative quantities?",
  done_statuses: "Which statuses mean that the work was done?",
  as_of: "Up to which day are the orders complete?",
  convert_times: "Should these times be turned into days?",
  shape_column: "Where are the lifetimes?",
};

/** @type {Record<string, Record<string, string>>} */
export const VALUE_WORDS = {
  date_order: { dmy: "Day first", mdy: "Month first", ymd: "Year first" },
  decimal_mark: { point: "With a point: 1,234.5", comma: "With a comma: 1.234,5" },
  encoding: {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    cp1252: "Windows, Western European",
    cp1250: "Windows, Central European",
    cp1251: "Windows, Cyrillic",
    cp850: "DOS, Western European",
    cp932: "Japanese",
    gbk: "Simplified Chinese",
    cp950: "Traditional Chinese",
    cp949: "Korean",
  },
};

/** @type {Record<string, string>} What it means to be in each list. */
const LIST_WORDS = {
  failure_codes: "Failure",
  preventive_codes: "Preventive",
  survivor_codes: "Still working",
  renewal_codes: "Made as new",
  end_codes: "End of the records",
  issue_codes: "Issue",
  return_codes: "Return",
  other_codes: "Leave it out",
  skip_rows: "Leave it out",
  keep_rows: "It is data",
};
const NO_HEADINGS = ["none", "(sheet)"];

/** @param {string} name Orders and a register share some fields, and the orders' then differ. */
export const bare = (name) => name.replace(/^(?:orders|parts)_/, "");

/** @type {(name: string, choice: Choice, counts?: string) => string} */
function wordsFor(name, { value, label, count }, counts = "order") {
  const known = VALUE_WORDS[name]?.[value];
  if (name === "date_order") return label ? `${known}: it is ${dayText(label)}` : `${known}`;
  if (name === "as_of") return `${dayText(value)}: ${label?.toLowerCase()}`;
  if (count != null) return `${value} (${counted(count, counts)})`;
  if (name === "skip_rows") return `Row ${value.split("!").reverse().join(" of ")}: ${label}`;
  const isHeading = name.endsWith("_column") && !NO_HEADINGS.includes(value);
  if (label && label !== value && (isHeading || name === "ignore_columns"))
    return `${value}: ${label}`;
  return known ?? label ?? value;
}

/** @type {(question: Question, answers: Fields) => Child} */
function oneOf({ field: name, choices }, answers) {
  const radios = choices.map((choice) => {
    const { value } = choice;
    const oninput = () => Object.assign(answers, { [name]: value });
    const radio = el("input", {
      type: "radio",
      name,
      value,
      checked: answers[name] === value,
      oninput,
    });
    return el("label", {}, radio, wordsFor(bare(name), choice));
  });
  return el("div", { class: "choices" }, radios);
}

/** @type {(answers: Fields, list: string, value: string, isIn: boolean) => void} */
function put(answers, list, value, isIn) {
  const others = (answers[list] ?? []).filter((/** @type {string} */ each) => each !== value);
  answers[list] = isIn ? [...others, value] : others;
}

/** @type {(question: Question, answers: Fields, list: string) => Child} */
function anyOf({ field: name, choices }, answers, list) {
  const boxes = choices.map((choice) => {
    const checked = !!answers[list]?.includes(choice.value);
    const oninput = () => put(answers, list, choice.value, box.checked);
    const box = el("input", { type: "checkbox", checked, oninput });
    return el("label", {}, box, wordsFor(bare(name), choice));
  });
  return el("div", { class: "choices" }, boxes);
}

/**
 * A choice with a `kind` starts in that list, although no answer says so: an earlier plan did.
 * @type {(question: Question, answers: Fields, lists: string[]) => Child}
 */
function sorting({ field: name, choices }, answers, lists) {
  const ofOrders = lists.includes("preventive_codes");
  const options = ofOrders ? [...lists, ""] : lists;
  const chosen = choices.map(({ value, kind }) =>
    lists.find((list) =>
      answers[list] ? answers[list].includes(value) : list === `${kind}_codes`,
    ),
  );
  return choices.map((choice, index) => {
    const radios = options.map((option) => {
      const oninput = () => {
        chosen[index] = option;
        for (const [at, { value }] of choices.entries()) {
          for (const list of lists) put(answers, list, value, chosen[at] === list);
        }
      };
      const checked = option === (chosen[index] ?? "");
      const radio = el("input", { type: "radio", name: `${name}-${index}`, checked, oninput });
      return el("label", {}, radio, LIST_WORDS[bare(option)] ?? "Neither");
    });
    const text = el(
      "span",
      {},
      wordsFor(bare(name), choice, ofOrders ? "order" : "row"),
      choice.isNew && el("b", {}, " new"),
    );
    return el(
      "div",
      { class: "codes", role: "radiogroup", "aria-label": choice.value },
      text,
      radios,
    );
  });
}

/** @type {(question: Question, answers: Fields) => Child} */
function columnChoice({ field: name, choices }, answers) {
  const part = new Part(answers);
  const options = choices.map(
    (choice) => /** @type {[string, string]} */ ([choice.value, wordsFor(name, choice)]),
  );
  /** @type {(label: string, key: string) => Child} */
  const column = (label, key) => field(label, part.select(key, [["", "Choose…"], ...options]));
  const cost = name.match(/^(\w+_cost)_column$/)?.[1];
  if (name !== "shape_column") {
    const forAll =
      cost && field("Or one cost for all assets", part.input(`default_${cost}`, AMOUNT));
    return row(column("Column", name), forAll);
  }
  answers.default_lifetime ??= {};
  const life = new Part(answers.default_lifetime, "default_lifetime");
  return row(
    column("Column of the Weibull shape", name),
    column("Column of the scale, in days", "scale_column"),
    field("Or one shape for all assets", life.input("shape", AMOUNT)),
    field("And one scale, in days", life.input("scale", AMOUNT)),
  );
}

/** @param {Question} question */
function aboutOf({ field: name, cause = "", value }) {
  if (name === "failure_codes") {
    return "Preventive work leaves the asset as new. An inspection is neither.";
  }
  if (bare(name) === "date_order") return `No other date tells which day ${value} is.`;
  const caveat = name === "convert_times" ? " Hours run must be converted in the file." : "";
  return plain(cause) + caveat;
}

/**
 * The controls write into `answers`.
 * @type {(question: Question, answers: Fields) => HTMLFieldSetElement}
 */
export function questionBox(question, answers) {
  const { field: name, sort_into: [list, ...others] = [] } = question;
  const isColumn = name.endsWith("_column");
  const usual = isColumn ? `Which column holds ${columnWords(name)}?` : "How should this be read?";
  const isOtherCodes = name.endsWith("_codes") && !others.includes("preventive_codes");
  const about = isOtherCodes ? plain(question.cause ?? "") : aboutOf(question);
  let body;
  if (list && others.length) body = sorting(question, answers, [list, ...others]);
  else if (list) body = anyOf(question, answers, list);
  else body = (isColumn ? columnChoice : oneOf)(question, answers);
  return el(
    "fieldset",
    { class: "question", name },
    el("legend", {}, isOtherCodes ? "What do these codes mean?" : (LEGENDS[bare(name)] ?? usual)),
    about && note(about),
    body,
  );
}

/**
 * One question for each field, with the choices of all the files that raise it.
 * @param {Question[]} questions
 */
export function gathered(questions) {
  /** @type {Map<string, Question>} */
  const byField = new Map();
  for (const question of questions) {
    const first = byField.get(question.field) ?? question;
    const all = [...first.choices, ...question.choices];
    const choices = all.filter((one, at) => all.findIndex((o) => o.value === one.value) === at);
    const longer =
      (question.sort_into?.length ?? 0) > (first.sort_into?.length ?? 0) ? question : first;
    byField.set(question.field, { ...first, choices, sort_into: longer.sort_into });
  }
  return [...byField.values()];
}
