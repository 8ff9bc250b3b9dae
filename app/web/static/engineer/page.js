// One question: its form, and the answer below it.

/** @import {Draft, Question} from "./types" */

import { read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, fill, reveal, whileBusy } from "../shell/dom.js";
import { problemOf } from "../shell/errors.js";
import { answerView } from "./answer/answer.js";
import { originNote } from "./answer/handover.js";
import { answers, draftOf, keep, replaceDraft, restoreFiles, storeFiles } from "./drafts.js";
import { QuestionForm } from "./form/form.js";
import { exampleFiles, fileControls, noteReading, uploadBody } from "./form/upload.js";
import { requestSchema } from "./schema.js";
import { inUnit, unitOfFile } from "./units.js";

/** @type {(root: HTMLElement, question: Question, signal: AbortSignal) => Promise<void>} */
export async function questionPage(root, question, signal) {
  const { name, route, example, upload } = question;
  const [typed, uploaded] = [await requestSchema(route), await requestSchema(`${route}/upload`)];
  await restoreFiles(draftOf(name));
  const exampleValues = example.values ?? typed.examples?.[0] ?? {};
  const exampleRows = exampleValues[upload?.table ?? ""];
  const schema = { ...typed, properties: { ...uploaded.properties, ...typed.properties } };
  const form = new QuestionForm(question, schema, {
    notes,
    files: (shared) => upload && fileControls(upload, uploaded, shared, showExample, exampleRows),
  });
  const stale = el(
    "p",
    { class: "stale" },
    "The inputs have changed since this answer. Ask again.",
  );
  const result = el("section", { class: "card answer", hidden: true });
  const inputs = () => JSON.stringify(form.read());

  /** @returns {Child} */
  function notes() {
    const { origin, story, before, isEdited } = form.draft;
    const undo = () => startFrom(before, true);
    return [
      origin && originNote(origin),
      story && el("p", { class: "origin" }, `Started from an example. ${story}`),
      before &&
        !isEdited &&
        el("p", {}, actionButton("Bring back my inputs", undo, { class: "link" })),
    ];
  }

  function showAnswer() {
    const last = answers.get(name);
    result.hidden = !last;
    if (!last) return;
    stale.hidden = last.inputs === inputs();
    const heading = el("h2", { tabindex: -1 }, "The answer");
    const { answer, asked } = last;
    /** @param {string} id */
    const plotsOf = async (id) =>
      (await post(asked.request, asked.draft, { chart_class: id })).plots;
    fill(result, heading, stale, answerView(question, answer, asked, plotsOf));
  }

  /** @type {(request: Draft, draft: Draft, more?: Record<string, string>) => Promise<Draft>} */
  function post(request, draft, more) {
    const query = new URLSearchParams({ format: "plots", ...more });
    return draft.source === "file"
      ? read(`${route}/upload?${query}`, uploadBody(request, draft))
      : read(`${route}?${query}`, { json: request });
  }

  /** @type {(values: Draft, draft: Draft) => Promise<{request: Draft, answer: Draft}>} */
  async function send(values, draft) {
    const known = (form.isFile ? uploaded : typed).properties ?? {};
    const whole = Object.entries(question.finish?.(structuredClone(values)) ?? values);
    const request = Object.fromEntries(whole.filter(([key]) => known[key]));
    const answer = await post(request, draft);
    if (!upload || draft.source !== "file") return { request, answer };
    noteReading(upload, draft, answer);
    const stated = values.unit && unitOfFile(answer.file);
    if (stated && stated !== values.unit) {
      // A fit has no times beside its file's. Any other answer would mix two units.
      const detail = `The file counts time in ${stated}. Choose that, and give all times in it.`;
      if (!route.includes("/fits/")) throw { errors: [{ pointer: "/unit", detail }] };
      draft.unit = values.unit = stated;
    }
    return { request, answer };
  }

  async function ask() {
    const { draft } = form;
    const redraw = () => form.redraw(document.activeElement?.getAttribute("name") ?? undefined);
    const given = form.read(draft);
    redraw();
    const sent = structuredClone(draft);
    const isWanted = () => !signal.aborted && draft === form.draft;
    try {
      if (given.faults.length) throw { errors: given.faults };
      const { request, answer } = await send(given.values, draft);
      if (draft !== draftOf(name)) return;
      const units = question.unit ?? given.values.unit ?? "days";
      const asked = { request, draft: sent, units, unit: inUnit("{unit}", units) };
      answers.set(name, { answer, asked, inputs: JSON.stringify(given) });
      if (!isWanted()) return;
      redraw();
      showAnswer();
      reveal(result);
    } catch (thrown) {
      const problem = problemOf(thrown);
      if (isWanted()) form.refuse(problem);
    }
  }

  /** @param {Draft} inputs */
  function startFrom(inputs, isOwn = false) {
    replaceDraft(name, inputs);
    form.draft = Object.assign(draftOf(name), { isEdited: isOwn });
    result.hidden = true;
    form.redraw(isOwn ? "ask" : undefined);
  }

  /** @returns {Promise<void>} */
  function showExample() {
    return whileBusy(form.node, async () => {
      if (upload && form.isFile) {
        const files = await storeFiles(await exampleFiles(upload, exampleRows));
        const values = upload.example ?? exampleValues;
        startFrom({ ...values, source: "file", files, story: "Its file is made up." });
      } else startFrom({ ...exampleValues, ...example.also, story: example.story });
      await ask();
    });
  }

  form.node.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(form.node, ask);
  });
  form.node.addEventListener("input", () => {
    keep(name, Object.assign(form.draft, { isEdited: true }));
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
    form.node,
    result,
  );
  form.redraw();
  showAnswer();
}
