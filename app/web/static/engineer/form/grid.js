// A table to type into or paste into, a page at a time.

/** @import {Draft, Field, Schema} from "../types" */
/** @import {Form} from "./fields.js" */

import { el, fill, table } from "../../shell/dom.js";
import { counted, number } from "../../shell/format.js";
import { schemaOf } from "../schema.js";
import { control, labelOf } from "./controls.js";
import { areHeadings, cellsIn, pasteInto } from "./paste.js";
import { columnsOf, fieldsOf, isBlank, isShown } from "./values.js";

export const PAGE_ROWS = 20;
const FEWEST_ROWS = 3;

/** @type {(field: Field, item: Schema, form: Form) => Child} */
export function grid(field, item, form) {
  const { draft, say } = form;
  draft[field.key] ??= [];
  /** @type {Draft[]} */
  const rows = draft[field.key];
  const body = el("div");
  const status = el("p", { class: "note", role: "status" });

  /** @type {(first: number, focus?: string) => void} */
  function turnTo(first, focus) {
    form.firstRows[field.key] = first - (first % PAGE_ROWS);
    draw();
    body.dispatchEvent(new Event("input", { bubbles: true }));
    /** @type {HTMLElement | null} */ (body.querySelector(`[name^="${focus}"]`))?.focus();
  }

  /** @type {(event: ClipboardEvent, index: number, columns: Field[]) => void} */
  function paste(event, index, columns) {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    const cells = cellsIn(text);
    if (cells.flat().length < 2) return;
    event.preventDefault();
    const schemas = columns.map((column) => schemaOf(column, item));
    const endsInList = schemas.at(-1)?.type === "array";
    const hasHeadings = areHeadings(cells[0] ?? [], schemas);
    // Headings may give another order or unit, or call 1 "censored". The reader of files heeds them.
    const isWhole = index === 0 && columns.length === columnsOf(field, draft).length;
    if (hasHeadings && isWhole && cells[0]?.[1] && form.readAsFile(field.key, text)) return;
    if (hasHeadings) cells.shift();
    const isTooWide = !endsInList && cells.some((line) => line.slice(columns.length).some(Boolean));
    const below = rows.slice(index + cells.length).filter((row) => !isBlank(row)).length;
    pasteInto(cells, columns, rows, index, endsInList);
    turnTo(index, `${field.key}/${index}/${columns[0]?.key}`);
    fill(
      status,
      `Pasted ${counted(cells.length, "row")}.`,
      hasHeadings && el("b", {}, " Their headings were left out: check that the columns match."),
      isTooWide && el("b", {}, " Cells beyond the last column were left out."),
      below > 0 && el("b", {}, ` The ${counted(below, "row")} below them stayed.`),
    );
  }

  /** @type {(row: Draft, index: number, columns: Field[]) => Child[]} */
  const cellsOf = (row, index, columns) => [
    index + 1,
    ...columns.map((column, at) => {
      const schema = schemaOf(column, item);
      return control(column, schema, row, {
        name: `${field.key}/${index}/${column.key}`,
        "data-field": at === 0 && `${field.key}/${index}`,
        class: schema.type,
        "aria-label": `${say(column.label)}, row ${index + 1}`,
        onpaste: (/** @type {ClipboardEvent} */ event) => paste(event, index, columns.slice(at)),
      });
    }),
    button("×", `Remove row ${index + 1}`, () => {
      rows.splice(index, 1);
      const next = Math.max(0, Math.min(index, rows.length - 1));
      turnTo(next, `${field.key}/${next}/`);
    }),
  ];

  /** @type {(text: string, name: string, onclick: () => void) => HTMLElement} */
  const button = (text, name, onclick) =>
    el("button", { type: "button", class: "link", name, "aria-label": name, onclick }, text);

  function draw() {
    while (rows.length < FEWEST_ROWS) rows.push({});
    const last = rows.length - 1;
    const first = Math.min(form.firstRows[field.key] ?? 0, last - (last % PAGE_ROWS));
    const [columns, shown] = [columnsOf(field, draft), rows.slice(first, first + PAGE_ROWS)];
    const headings = columns.map((column) => [
      say(labelOf(column)),
      !!column.hint && el("small", {}, say(column.hint)),
    ]);
    /** @type {(text: string, to: number) => HTMLElement} */
    const pager = (text, to) =>
      button(text, text, () => turnTo(Math.max(0, Math.min(to, last)), text));
    fill(
      body,
      el(
        "div",
        { class: "scroll cells" },
        table(
          ["Row", ...headings, el("span", { class: "unseen" }, "Remove")],
          shown.map((row, at) => cellsOf(row, first + at, columns)),
        ),
      ),
      el(
        "p",
        { class: "actions" },
        button("Add a row", "Add a row", () =>
          turnTo(rows.push({}) - 1, `${field.key}/${last + 1}/`),
        ),
        button("Empty the table", "Empty the table", () => {
          rows.length = 0;
          turnTo(0, `${field.key}/0/`);
        }),
        rows.length > PAGE_ROWS && [
          pager("Previous rows", first - PAGE_ROWS),
          `${number(first + 1)} to ${number(first + shown.length)} of ${number(rows.length)}`,
          pager("Next rows", first + PAGE_ROWS),
        ],
      ),
    );
  }

  /** @param {Field} column */
  function toggle(column) {
    const checked = !!isShown(field, column, draft);
    const box = el("input", { type: "checkbox", checked });
    box.addEventListener("input", () => {
      draft.shown = { ...draft.shown, [`${field.key}/${column.key}`]: box.checked };
      draw();
    });
    return el("label", {}, box, say(column.label));
  }

  draw();
  form.grids.push(draw);
  const rare = fieldsOf(field, {}, draft).filter((column) => column.rare);
  return [
    el(
      "p",
      { class: "note" },
      "Type, or copy cells from a spreadsheet and paste them into the first.",
    ),
    rare.length > 0 && el("p", { class: "columns" }, "More columns:", rare.map(toggle)),
    status,
    body,
  ];
}
