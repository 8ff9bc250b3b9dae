// A question's form: it draws the draft, reads it, and shows what is wrong with it.

/** @import {Draft, Fault, Field, Question, Schema} from "../types" */

import { el, fill } from "../../shell/dom.js";
import { showProblem } from "../../shell/errors.js";
import { draftOf, keep } from "../drafts.js";
import { inUnit, UNITS } from "../units.js";
import { wordsOf } from "../words.js";
import { drawFields, isSet } from "./fields.js";
import { PAGE_ROWS } from "./grid.js";
import { SOURCE, takeAsFile, takeQuestions } from "./upload.js";
import { valuesOf } from "./values.js";

/** @type {Field} */
const UNIT = {
  key: "unit",
  label: "Time is in",
  hint: "All times must be in this unit. Nothing is converted.",
  options: Object.fromEntries(Object.keys(UNITS).map((name) => [name, name])),
  shapesForm: true,
};

/** @type {(units: string) => Field} Another name for the unit would not convert the fit. */
const fitsUnit = (units) => ({
  ...UNIT,
  hint: "As in the fit. For another unit, fit again, or empty the form.",
  options: { [units]: units },
});

export class QuestionForm {
  node = el("form", { class: "card", novalidate: true, "aria-label": "Your inputs" });
  /** @type {Record<string, number>} */
  #firstRows = {};
  #isUnfolded = false;

  /**
   * @param {Question} question
   * @param {Schema} schema
   * @param {{notes: () => Child, files: NonNullable<Field["draw"]>}} parts that the page draws
   */
  constructor(question, schema, parts) {
    this.question = question;
    this.schema = schema;
    this.parts = parts;
    this.draft = draftOf(question.name);
  }

  get isFile() {
    return this.draft.source === "file";
  }

  /** @returns {string} */
  get units() {
    return this.question.unit ?? this.draft.unit ?? "days";
  }

  /** @returns {Field[]} */
  get #fields() {
    const { unit, upload, fields } = this.question;
    const hasUnit = !unit && !(this.isFile && upload?.hasOwnLayout);
    const own = fields.map((field) =>
      this.isFile && field.key === upload?.table
        ? { key: "files", label: field.label, draw: this.parts.files }
        : field,
    );
    const time = this.draft.origin ? fitsUnit(this.draft.origin.units) : UNIT;
    const all = [...(upload ? [SOURCE] : []), ...(hasUnit ? [time] : []), ...own];
    return all.filter((field) => !field.when || field.when(this.draft));
  }

  /** @type {(table: string, text: string) => boolean} */
  #readAsFile = (table, text) => {
    const { upload } = this.question;
    if (table !== upload?.table || upload.hasOwnLayout) return false;
    takeAsFile(this.draft, text).then(() => {
      this.node.dispatchEvent(new Event("input"));
      this.redraw("ask");
    });
    return true;
  };

  /** @param {string} [focus] the name of a control, or of a fieldset */
  redraw = (focus) => {
    const { draft, schema, question, redraw } = this;
    const say = (/** @type {string} */ text) => inUnit(text, this.units);
    const shared = {
      draft,
      say,
      redraw,
      firstRows: this.#firstRows,
      grids: [],
      readAsFile: this.#readAsFile,
    };
    const usual = this.#fields.filter((field) => !field.rare);
    const rare = this.#fields.filter((field) => field.rare);
    const more = el(
      "details",
      { open: this.#isUnfolded || rare.some((field) => isSet(field, schema, draft)) },
      el("summary", {}, "More settings"),
      drawFields(rare, schema, draft, "", shared),
    );
    more.addEventListener("toggle", () => {
      this.#isUnfolded = more.open;
    });
    fill(
      this.node,
      this.parts.notes(),
      drawFields(usual, schema, draft, "", shared),
      rare.length > 0 && more,
      el(
        "p",
        { class: "actions" },
        el("button", { name: "ask" }, question.button),
        el("span", { class: "working" }, "Working…"),
      ),
    );
    keep(question.name, draft);
    const target = focus ? this.node.querySelector(`[name="${CSS.escape(focus)}"]`) : null;
    /** @type {HTMLElement | null} */ (target?.querySelector("input, select") ?? target)?.focus();
  };

  /** @param {Draft} draft Reading drops its blank rows, so give the form's own only before a redraw. */
  read(draft = structuredClone(this.draft)) {
    /** @type {Fault[]} */
    const faults = [];
    const typed = this.#fields.filter((field) => !field.draw);
    const values = valuesOf(typed, this.schema, draft, "", { draft, faults });
    return {
      values: this.isFile ? { ...draft.settled, files: draft.files, ...values } : values,
      faults,
    };
  }

  /** @param {Problem} problem */
  refuse(problem) {
    const words = wordsOf(this.question, this.units);
    const errors = this.isFile ? takeQuestions(problem, this.draft) : problem.errors;
    const faults = errors ?? [{ pointer: "", detail: problem.detail }];
    /** @type {Record<string, number>} Each table turns to its first fault. */
    const pages = {};
    const shown = faults.slice(0, 10).filter(({ pointer }) => {
      const [, table = "", row] = pointer.split("/");
      const first = PAGE_ROWS * Math.floor((Number(row) || 0) / PAGE_ROWS);
      pages[table] ??= first;
      return pages[table] === first;
    });
    Object.assign(this.#firstRows, pages);
    this.redraw();
    // The last that is shown takes the focus.
    const worded = shown.map((fault) => ({ ...fault, detail: words(fault.detail) })).reverse();
    showProblem({ ...problem, errors: worded }, this.node);
  }
}
