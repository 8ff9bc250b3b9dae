// The first step: a plant's files, and all that must be settled before they can be read.

import { call, download } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, field, fill } from "../shell/dom.js";
import {
  clearErrors,
  fieldOf,
  isValid,
  problemOf,
  showBeside,
  showProblem,
} from "../shell/errors.js";
import { DATE, focusIn, linkButton, Part } from "./controls.js";
import { blankDraft, dropRecalled, recall, recallSheet } from "./draft.js";
import { takeExample } from "./example.js";
import { dropZone, otherZone } from "./files.js";
import { gathered, questionBox } from "./questions.js";
import { howRead } from "./reading.js";
import { formOf } from "./submission.js";

const CODES = "failure_codes";

/** @type {(setup: Setup, query?: string, more?: Fields) => Promise<Response>} */
export const askPreview = ({ draft, files, earlier }, query = "", more = {}) =>
  call(`v1/schedule-previews/upload${query}`, formOf(draft, files, earlier, more));

/** @type {(preview: Preview, known?: string[]) => Question} */
const codesIn = (preview, known) => ({
  field: CODES,
  sort_into: [CODES, "preventive_codes"],
  choices: preview.codes.map(({ code, count, kind }) => {
    return { value: code, count, kind, isNew: kind === "other" && known && !known.includes(code) };
  }),
});

/**
 * A column may be missing because the wrong sheet was read, so the others are offered too.
 * @type {(problem: Problem) => Question[]}
 */
function questionsOf(problem) {
  const { questions = [], sheets } = problem;
  const [first] = questions;
  if (!sheets || !first?.field.endsWith("_column")) return questions;
  const field = first.file?.startsWith("orders_file") ? "orders_sheet" : "sheet";
  const choices = sheets.map((value) => ({ value }));
  const cause = "Choose one only if the columns that are offered are the wrong ones.";
  return [...questions, { field, cause, choices, file: first.file }];
}

/** @param {Setup} setup */
function offers({ earlier }) {
  const template = actionButton("Download the template", () => download("v1/schedule-template"), {
    class: "link",
  });
  const path = `v1/schedule-jobs/${earlier?.job.id}/workbook`;
  const own = actionButton("Download this plan's rules as a workbook", () => download(path), {
    class: "link",
  });
  const sample = el("a", { href: "examples/orders.csv", download: true }, "See an example export");
  return [template, earlier ? own : sample];
}

/**
 * @param {Setup} setup
 * @param {(preview: Preview | null, isAskedFor?: boolean) => void} tell null once a preview no longer holds
 */
export function recordsCard(setup, tell) {
  const { draft, files, earlier, memory } = setup;
  const [zones, questions] = [el("div", { class: "zones" }), el("div", { onchange: outdate })];
  const onward = el(
    "p",
    { class: "actions", hidden: true },
    el("button", {}, "Continue"),
    linkButton("Forget my answers", forget),
  );
  const misplaced = el("div");
  const hasInput = () => !!(earlier || files.orders.length || files.register.length);
  let turn = 0;

  function outdate() {
    turn += 1;
    fill(misplaced);
    form.ariaBusy = "false";
    onward.hidden = !hasInput();
    tell(null);
  }

  /** A wrong answer can keep a file from being read, and so hide its own control. */
  function forget() {
    recall(draft, "orders", {}, false);
    recall(draft, "register", {}, false);
    drawQuestions();
    return read();
  }

  /** @param {Partial<Files>} chosen */
  async function take(chosen) {
    for (const [role, now] of /** @type {[Role, File[]][]} */ (Object.entries(chosen))) {
      const isAdded = files[role].length > 0 && files[role].every((old) => now.includes(old));
      if (!isAdded) recall(draft, role, now.length ? memory : {}, !earlier);
      if (role === "register") draft.hasTakenSheets = false;
      files[role] = now;
    }
    drawZones();
    focusIn(zones.children["orders" in chosen ? 0 : 1]);
    drawQuestions();
    await setup.keepFiles();
    await read();
  }

  function drawZones() {
    /** @param {Role} role */
    const zone = (role) => dropZone(role, files[role], (chosen) => take({ [role]: chosen }));
    fill(zones, zone("orders"), zone("register"));
    example.hidden = hasInput(); // it would replace what was typed
  }

  /** @param {Preview} [preview] */
  function drawQuestions(preview) {
    const asked = draft.asked.map((question) => {
      const latest = preview && question.field === CODES ? codesIn(preview) : question;
      return questionBox(latest, draft.answers[question.role]);
    });
    if (!preview || !(preview.files.length || preview.as_of)) return fill(questions, asked);
    const isOpen = (/** @type {string} */ name) =>
      preview.as_of && !draft.asked.some(({ field }) => field === name);
    const codes = codesIn(preview, memory.orders?.codes ?? undefined);
    const box = isOpen(CODES) && questionBox(codes, draft.answers.orders);
    const hasNews = codes.choices.some(({ isNew }) => isNew);
    const asOf = new Part(draft.answers.orders).input("as_of", DATE);
    const end =
      isOpen("as_of") &&
      field("The orders are complete up to", asOf, "If empty, the last date in them.");
    return fill(questions, asked, hasNews && box, howRead(preview, draft, !hasNews && box, end));
  }

  /**
   * Turns a refusal into questions where choices would settle it, and into errors otherwise.
   * @type {(problem: Problem) => void}
   */
  function explain(problem) {
    const all = questionsOf(problem);
    const open = gathered(all.filter(({ choices }) => choices.length));
    const isBlamed = (/** @type {string} */ name) => problem.errors?.map(fieldOf).includes(name);
    const repeated = open.filter(
      ({ field }) => isBlamed(field) && draft.asked.some((old) => old.field === field),
    );
    for (const question of open) {
      const ofOrders =
        question.field === CODES ||
        !files.register.length ||
        question.file?.startsWith("orders_file");
      const at = draft.asked.findIndex(({ field }) => field === question.field);
      // Rows that were settled are not asked about again, but must stay open to a change.
      const old = question.field.endsWith("_rows") ? draft.asked.slice(at, at + 1) : [];
      const [whole = question] = gathered([question, ...old]);
      draft.asked[at < 0 ? draft.asked.length : at] = {
        ...whole,
        role: ofOrders ? "orders" : "register",
      };
    }
    if (open.length) drawQuestions();
    fill(misplaced, otherZone(all, files, take));
    onward.hidden = false;
    const errors = problem.errors?.filter(
      (fault) => !open.some(({ field }) => field === fieldOf(fault)),
    );
    showProblem({ ...problem, errors }, form);
    const boxOf = (/** @type {Question} */ { field }) =>
      questions.querySelector(`fieldset[name="${field}"]`);
    for (const question of repeated) {
      const advice =
        question.field === CODES
          ? "Mark at least one code as a failure."
          : "This is not settled yet.";
      showBeside(/** @type {HTMLElement} */ (boxOf(question)), advice);
    }
    focusIn(open[0] && boxOf(open[0]));
  }

  /** @returns {Promise<void>} */
  async function read(isAskedFor = true) {
    outdate();
    clearErrors(form);
    if (!hasInput() || !isValid(form)) return;
    const own = turn;
    form.ariaBusy = "true";
    onward.hidden = true;
    try {
      // Without the costs that were typed: they may be for classes that these files lack.
      /** @type {Preview} */
      const preview = await (await askPreview(setup)).json();
      if (own !== turn) return;
      if (dropRecalled(draft, preview)) return await read(isAskedFor);
      tell(preview, isAskedFor);
      drawQuestions(preview);
    } catch (thrown) {
      const problem = problemOf(thrown);
      if (own !== turn) return;
      if (dropRecalled(draft, problem.errors?.map(fieldOf) ?? [])) return await read(isAskedFor);
      if (recallSheet(draft, problem.questions ?? [])) return await read(isAskedFor);
      explain(problem);
    } finally {
      if (own === turn) form.ariaBusy = "false";
      setup.keep();
    }
  }

  const example = actionButton("Use the example plant", async () => {
    Object.assign(draft, blankDraft());
    await takeExample(draft, files);
    drawZones();
    await setup.keepFiles();
    await read();
  });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    read();
  };
  const form = el(
    "form",
    { class: "card", novalidate: true, onsubmit },
    el("h2", {}, earlier ? "New files, if you have any" : "Your files"),
    zones,
    el("p", { class: "actions" }, example, offers(setup)),
    misplaced,
    questions,
    onward,
  );
  drawZones();
  drawQuestions();
  return { form, read, explain };
}
