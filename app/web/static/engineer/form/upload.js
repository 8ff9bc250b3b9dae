// A file in place of a typed table. A draft's `asked` has its questions, and `settled` the answers.

/** @import {Draft, Field, Question, Schema, Upload} from "../types" */
/** @import {Form} from "./fields.js" */

import { fileZone } from "../../setup/files.js";
import { gathered, questionBox } from "../../setup/questions.js";
import { account, headingsOf } from "../../setup/reading.js";
import { call, save, uploadOf } from "../../shell/api.js";
import { actionButton } from "../../shell/button.js";
import { el, field, select } from "../../shell/dom.js";
import { fieldOf } from "../../shell/errors.js";
import { counted } from "../../shell/format.js";
import { columnWords } from "../../shell/words.js";
import { csvFile } from "../answer/csv.js";
import { filesOf, storeFiles } from "../drafts.js";

// Columns that a file may well have under a heading that is not recognised.
const WORTH_OFFERING = /^(failed|count|entry|failed_by|failure_mode|cost|asset_class)_column$/;
const OF_ONE_FILE = /^(as_of|records_from|\w+_codes)$/;
const COLUMNS_LISTED = 6;

/** @type {Field} */
export const SOURCE = {
  key: "source",
  label: "The table is",
  options: { typed: "Typed or pasted", file: "In a file" },
  shapesForm: true,
};

/**
 * One that the service does not have is made of the typed example's `rows`.
 * @type {(upload: Upload, rows: Draft[]) => Promise<Record<string, File[]>>}
 */
export async function exampleFiles({ files, table }, rows) {
  const entries = files.map(async ({ key, example }) => {
    if (!example)
      return [key, [csvFile(table, [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)])]];
    return [key, [new File([await (await call(`examples/${example}`)).blob()], example)]];
  });
  return Object.fromEntries(await Promise.all(entries));
}

/** @type {(draft: Draft, chosen: Record<string, File[]>) => Promise<void>} */
async function takeFiles(draft, chosen) {
  const files = await storeFiles(chosen);
  // Answers about one file's rows, customs and dates would misread another.
  Object.assign(draft, { source: "file", files, asked: [], settled: {}, read: [], story: null });
  for (const key in draft) if (OF_ONE_FILE.test(key)) delete draft[key];
}

/** @type {(draft: Draft, text: string) => Promise<void>} */
export const takeAsFile = (draft, text) =>
  takeFiles(draft, { file: [new File([text], "Your pasted table")] });

/** @type {(draft: Draft, schema: Schema) => Child} With the means to have it read another way. */
function howRead(draft, schema) {
  /** @type {{name: string, reading: Api<"FileReading">}[]} */
  const read = draft.read ?? [];
  const [first] = read;
  if (!first) return null;
  const found = new Map(
    first.reading.columns.map(({ field, column }) => [
      /^(asset_)?id$/.test(field) ? "asset_column" : `${field}_column`,
      column,
    ]),
  );
  const headings = headingsOf(first).map((each) => /** @type {const} */ ([each, each]));
  const choices = Object.keys(schema.properties ?? {})
    .filter((name) => found.has(name) || WORTH_OFFERING.test(name))
    .filter((name) => !draft.asked?.some((/** @type {Draft} */ { field }) => field === name))
    .map((name) => {
      const usual = draft.settled[name] ? "By its heading" : `${found.get(name) ?? "None"} (found)`;
      const oninput = () => Object.assign(draft.settled, { [name]: choice.value });
      const choice = select(
        { name, oninput },
        [["", usual], ...headings, ["none", "No column"]],
        draft.settled[name],
      );
      return field(`Column of ${columnWords(name)}`, choice);
    });
  const { rows_read, rows_left_out, unused_columns: unused } = first.reading;
  const more = unused.length > COLUMNS_LISTED ? ", …" : "";
  const leftOut = rows_left_out.reduce((sum, { count }) => sum + count, 0);
  return el(
    "details",
    {},
    el(
      "summary",
      {},
      `How the file was read: ${counted(rows_read, "row")} used, ${leftOut || "none"} left out`,
      unused.length > 0 &&
        `. Columns not used: ${unused.slice(0, COLUMNS_LISTED).join(", ")}${more}`,
    ),
    read.map(account),
    el("div", { class: "row" }, choices),
  );
}

/** @type {(upload: Upload, schema: Schema, form: Form, tryExample: () => unknown, rows: Draft[]) => Child} */
export function fileControls(upload, schema, { draft, redraw }, tryExample, rows) {
  draft.settled ??= {};
  const zones = upload.files.map(({ key, label, hint }) =>
    fileZone({ name: key, title: label, hint }, filesOf(draft)[key] ?? [], async (chosen) => {
      await takeFiles(draft, { ...filesOf(draft), [key]: chosen });
      whole.dispatchEvent(new Event("input", { bubbles: true }));
      redraw(key);
    }),
  );
  const download = async () =>
    Object.values(await exampleFiles(upload, rows))
      .flat()
      .map(save);
  const whole = el(
    "div",
    {},
    el("div", { class: "zones" }, zones),
    el(
      "p",
      { class: "actions" },
      el("span", { class: "note" }, "CSV, Excel, ODS or a saved SAP list."),
      actionButton("Try an example file", tryExample, { class: "link" }),
      actionButton("Download it", download, {
        class: "link",
        "aria-label": "Download the example file",
      }),
    ),
    draft.asked?.map((/** @type {any} */ question) => questionBox(question, draft.settled)),
    howRead(draft, schema),
  );
  return whole;
}

/** @type {(request: Draft, draft: Draft) => {form: FormData}} */
export function uploadBody(request, draft) {
  const { file = [], ...others } = filesOf(draft);
  if (!file.length) throw { errors: [{ pointer: "/file", detail: "Choose a file." }] };
  const body = uploadOf(file, request);
  for (const [key, [other]] of Object.entries(others)) if (other) body.form.set(key, other);
  return body;
}

/** @type {(upload: Upload, draft: Draft, answer: Draft) => void} */
export function noteReading({ files }, draft, answer) {
  draft.read = files
    .filter(({ key }) => answer[key])
    .map(({ key }) => ({ name: filesOf(draft)[key]?.[0]?.name, reading: answer[key] }));
}

/**
 * Adds to the draft what choices would settle, and gives the faults to show.
 * @type {(problem: Problem, draft: Draft) => Api<"FieldError">[] | null | undefined}
 */
export function takeQuestions(problem, draft) {
  const all = /** @type {Parameters<typeof gathered>[0]} */ (problem.questions ?? []);
  const open = gathered(all.filter(({ choices }) => choices.length));
  // Rows and codes that were settled are not asked about again, but stay open to a change.
  draft.asked = gathered([...(draft.asked ?? []), ...open]);
  return problem.errors?.map((fault) =>
    open.some(({ field }) => field === fieldOf(fault))
      ? { ...fault, detail: "Answer this, and try again." }
      : fault,
  );
}
