// One question: its form, and the answer below it.

/** @import {Asked, Draft, Fault, Field, Question} from "./types" */

import { read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, fill, reveal, whileBusy } from "../shell/dom.js";
import { clearErrors, problemOf, showProblem } from "../shell/errors.js";
import { answerView } from "./answer/answer.js";
import { originNote } from "./answer/handover.js";
import { draftOf, keep, replaceDraft } from "./drafts.js";
import { drawFields, isSet } from "./form/fields.js";
import { PAGE_ROWS } from "./form/grid.js";
import { valuesOf } from "./form/values.js";
import { requestSchema } from "./schema.js";
import { inUnit, UNITS } from "./units.js";
import { wordsOf } from "./words.js";

/** @type {Field} */
const UNIT = {
  key: "unit",
  shapesForm: true,
  label: "Time is in",
  hint: "All times must be in this unit. Nothing is converted.",
  options: Object.fromEntries(Object.keys(UNITS).map((name) => [name, name])),
};

/** @type {Map<string, {answer: any, asked: Asked, inputs: string}>} Each question's last answer. */
const answers = new Map();

/** @type {(root: HTMLElement, question: Question, signal: AbortSignal) => Promise<void>} */
export async function questionPage(root, question, signal) {
  const { name, route, example } = question;
  const schema = await requestSchema(route);
  let draft = draftOf(name);
  let isUnfolded = false;
  /** @type {Record<string, number>} */
  const firstRows = {};

  const units = () => question.unit ?? draft.unit ?? "days";
  const fields = () =>
    [...(question.unit ? [] : [UNIT]), ...question.fields].filter(
      (field) => !field.when || field.when(draft),
    );
  const inputs = () => JSON.stringify(gather());

  const form = el("form", { class: "card", novalidate: true, "aria-label": "Your inputs" });
  const stale = el("p", { class: "origin" }, "The inputs have changed since this answer.");
  const result = el("section", { class: "card answer", hidden: true });

  /** @param {string} [focus] */
  function redraw(focus) {
    const say = (/** @type {string} */ text) => inUnit(text, units());
    const shared = { draft, say, redraw, firstRows, grids: [] };
    const [usual, rare] = [false, true].map((is) =>
      fields().filter((field) => !!field.rare === is),
    );
    const more = el(
      "details",
      { open: isUnfolded || rare?.some((field) => isSet(field, schema, draft)) },
      el("summary", {}, "More settings"),
      drawFields(rare ?? [], schema, draft, "", shared),
    );
    more.addEventListener("toggle", () => {
      isUnfolded = more.open;
    });
    fill(
      form,
      draft.origin && originNote(draft.origin),
      draft.story && el("p", { class: "origin" }, `Started from an example. ${draft.story}`),
      draft.before &&
        !draft.isEdited &&
        el("p", {}, actionButton("Bring back my inputs", undo, { class: "link" })),
      drawFields(usual ?? [], schema, draft, "", shared),
      !!rare?.length && more,
      el(
        "p",
        { class: "actions" },
        el("button", {}, question.button),
        el("span", { class: "working" }, "Working…"),
      ),
    );
    keep(name, draft);
    const target = focus ? form.querySelector(`[name="${CSS.escape(focus)}"]`) : null;
    /** @type {HTMLElement | null} */ (target?.querySelector("input, select") ?? target)?.focus();
  }

  /** Reading drops blank rows, so it is done on a copy unless the form is drawn again. */
  function gather(from = structuredClone(draft)) {
    /** @type {Fault[]} */
    const faults = [];
    return { values: valuesOf(fields(), schema, from, "", { draft: from, faults }), faults };
  }

  function showAnswer() {
    const last = answers.get(name);
    result.hidden = !last;
    if (!last) return;
    stale.hidden = last.inputs === inputs();
    fill(
      result,
      el("h2", { tabindex: -1 }, "The answer"),
      stale,
      answerView(question, last.answer, last.asked),
    );
  }

  /** @param {Problem} problem */
  function refuse({ errors, detail }) {
    const words = wordsOf(question, units());
    const faults = (errors ?? [{ pointer: "", detail }]).slice(0, 10);
    const [, table = "", row] = faults[0]?.pointer.split("/") ?? [];
    firstRows[table] = (Number(row) || 0) - ((Number(row) || 0) % PAGE_ROWS);
    redraw();
    const worded = faults.flatMap(({ pointer, detail }) => {
      const [, list = "", index] = pointer.split("/");
      const isOnLaterPage = Number(index) >= (firstRows[list] ?? 0) + PAGE_ROWS;
      return isOnLaterPage && pointer !== faults[0]?.pointer
        ? []
        : [{ pointer, detail: words(detail) }];
    });
    // The last that is shown takes the focus.
    showProblem({ detail, errors: worded.reverse() }, form);
  }

  async function ask() {
    clearErrors(form);
    const { values, faults } = gather(draft);
    redraw(document.activeElement?.getAttribute("name") ?? undefined);
    const [sent, chosen] = [inputs(), units()];
    try {
      if (faults.length) throw { errors: faults };
      const whole = Object.entries(question.finish?.(values) ?? values);
      const request = Object.fromEntries(whole.filter(([key]) => schema.properties?.[key]));
      const answer = await read(`${route}?format=plots`, { json: request });
      const asked = {
        request,
        draft: structuredClone(draft),
        units: chosen,
        unit: inUnit("{unit}", chosen),
      };
      answers.set(name, { answer, asked, inputs: sent });
      if (signal.aborted) return;
      showAnswer();
      reveal(result);
    } catch (thrown) {
      if (!signal.aborted) refuse(problemOf(thrown));
    }
  }

  /** @param {Draft} inputs */
  function startFrom(inputs) {
    replaceDraft(name, inputs);
    draft = draftOf(name);
    answers.delete(name);
    result.hidden = true;
    redraw();
  }

  function undo() {
    startFrom(draft.before);
    Object.assign(draft, { isEdited: true });
    redraw("unit");
  }

  const showExample = () =>
    whileBusy(form, () => {
      startFrom({
        ...(example.values ?? schema.examples?.[0]),
        ...example.also,
        story: example.story,
      });
      return ask();
    });

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(form, ask);
  });
  form.addEventListener("input", () => {
    draft.isEdited = true;
    keep(name, draft);
    stale.hidden = false;
  });
  fill(
    root,
    el("h1", {}, question.title),
    el("p", {}, question.about),
    el(
      "p",
      { class: "actions" },
      actionButton("Show an example", showExample),
      actionButton("Empty the form", () => startFrom({}), { class: "link" }),
      el("a", { href: "#/engineer" }, "All questions"),
    ),
    form,
    result,
  );
  redraw();
  showAnswer();
}
