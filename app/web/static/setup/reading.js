// How each file was read, with the means to have it read another way.

import { el, field } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { columnWords, plain } from "../shell/words.js";
import { capital, Part, row } from "./controls.js";
import { bare, VALUE_WORDS } from "./questions.js";

// Columns that a file may well have under a heading that is not recognised.
const WORTH_OFFERING = [
  "cost",
  "asset_class",
  "asset_description",
  "asset_location",
  "description",
  "location",
  "age_days",
  "last_maintained",
  "crew",
  "work_hours",
  "group",
  "max_interval_days",
].map((name) => `${name}_column`);
const ROWS_LISTED = 10;

/** @typedef {Api<"PreviewedFile">} Read */

/** @param {Pick<Read, "reading">} file */
export const headingsOf = ({ reading }) =>
  [...new Set([...reading.columns.map(({ column }) => column), ...reading.unused_columns])].sort();

/** @param {Pick<Read, "name" | "reading">} file */
export function account({ name, reading }) {
  const sheets = reading.sheets?.join(", ") ?? reading.sheet;
  const reasons = reading.rows_left_out.map(({ message, count, rows }) => {
    const listed = rows.slice(0, ROWS_LISTED).join(", ") + (count > ROWS_LISTED ? ", …" : "");
    return el("li", {}, `${counted(count, "row")} left out (${listed}). ${plain(message)}`);
  });
  const codes = reading.columns.map(({ column, codes }) => {
    const meanings = codes?.map(
      ({ code, meaning }) => `${code || "empty"} is ${meaning.replaceAll("_", " ")}`,
    );
    return !!meanings?.length && el("li", {}, `Under ${column}, ${meanings.join(", ")}.`);
  });
  const used = `${sheets ? `, sheet ${sheets}` : ""}: ${counted(reading.rows_read, "row")} used.`;
  return [el("p", {}, el("b", {}, name), used), el("ul", {}, reasons, codes)];
}

/** @type {(files: Read[], answers: Fields, asked: string[]) => Child} */
function choices(files, answers, asked) {
  const [first] = files;
  if (!first) return null;
  const part = new Part(answers);
  const headings = [...new Set(files.flatMap(headingsOf))].map(
    (each) => /** @type {[string, string]} */ ([each, each]),
  );
  const columns = first.column_fields
    .filter(
      ({ field, columns }) =>
        columns.length || field in answers || WORTH_OFFERING.includes(bare(field)),
    )
    .filter(({ field }) => !asked.includes(field))
    .map(({ field: name, columns }) => {
      const found = columns.length ? `${columns.join(", ")} (found)` : "None found";
      const usual = name in answers ? "By its heading" : found;
      const control = part.select(name, [["", usual], ...headings, ["none", "No column"]]);
      return field(capital(columnWords(name).replace(/^the /, "")), control);
    });
  const customs = /** @type {const} */ ([
    ["date_order", "Dates"],
    ["decimal_mark", "Numbers"],
    ["encoding", "Encoding"],
  ]).map(([custom, label]) => {
    const name = first.is_orders ? `orders_${custom}` : custom;
    const [found, words] = [first.reading[custom], VALUE_WORDS[custom] ?? {}];
    if (!found || asked.includes(name)) return null;
    const usual = name in answers ? "As the file shows" : `${words[found] ?? found} (found)`;
    return field(label, part.select(name, [["", usual], ...Object.entries(words)]));
  });
  return [files.map(account), row(columns, customs)];
}

/** @type {(preview: Preview, draft: Draft, ...more: Child[]) => HTMLElement} */
export function howRead({ files }, draft, ...more) {
  const used = files.reduce((sum, { reading }) => sum + reading.rows_read, 0);
  const leftOut = files
    .flatMap(({ reading }) => reading.rows_left_out)
    .reduce((sum, { count }) => sum + count, 0);
  const asked = draft.asked.map(({ field }) => field);
  const isRecalled = Object.values(draft.recalled).some(({ fields }) => fields.length);
  const summary = files.length
    ? `How the files were read: ${counted(used, "row")} used, ${leftOut || "none"} left out`
    : "How the orders are read";
  return el(
    "details",
    {},
    el("summary", {}, summary, isRecalled && ", with your answers from last time"),
    choices(
      files.filter((file) => file.is_orders),
      draft.answers.orders,
      asked,
    ),
    choices(
      files.filter((file) => !file.is_orders),
      draft.answers.register,
      asked,
    ),
    more,
  );
}
