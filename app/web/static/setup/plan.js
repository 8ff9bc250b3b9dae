// The last step: a plan's name, days and rules, and their way into a job.

import { nameOf } from "../plans/jobs.js";
import { JOBS, read } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, field, fill, select, whileBusy } from "../shell/dom.js";
import {
  clearErrors,
  fieldOf,
  isValid,
  problemOf,
  showBeside,
  showProblem,
  warningList,
} from "../shell/errors.js";
import { counted, daysBetween, dayText } from "../shell/format.js";
import { AMOUNT, COUNT, DATE, Part, row } from "./controls.js";
import { addMissing, settingsOf } from "./draft.js";
import { ruleFolds } from "./rules.js";
import { formOf, rulesOf } from "./submission.js";

/** @type {[share: number, words: string][]} of the cost of a usual service */
const STEADINESS = [
  [0, "Not at all"],
  [0.02, "A little"],
  [0.1, "Firmly"],
  [0.5, "Very firmly"],
];
const USUAL_STEADINESS = 0.1;
const MOST_UNSEEN_DAYS = 31;

/** @param {Preview} preview Gives the median over the assets. */
function usualServiceCost({ classes }) {
  const costs = classes.flatMap((each) => Array(each.asset_count).fill(each.preventive_cost ?? 0));
  return costs.sort((a, b) => a - b)[Math.floor(costs.length / 2)] ?? 0;
}

/** @type {(plan: Part, preview: Preview) => Child} */
function steadiness(plan, preview) {
  const usual = usualServiceCost(preview);
  const costOf = (/** @type {number} */ share) => Number((share * usual).toPrecision(2));
  plan.values.change_cost ??= costOf(USUAL_STEADINESS);
  const amount = plan.input("change_cost", { ...AMOUNT, required: true });
  const levels = STEADINESS.map(
    ([share, words]) => /** @type {const} */ ([String(costOf(share)), words]),
  );
  const level = select({}, [...levels, ["", "By the amount given"]]);
  const showLevel = () => {
    level.value = levels.some(([value]) => value === amount.value) ? amount.value : "";
  };
  level.addEventListener("input", () => {
    amount.value = level.value || amount.value;
    plan.set("change_cost", amount.value && amount.valueAsNumber);
  });
  amount.addEventListener("input", showLevel);
  showLevel();
  return row(
    field(
      "Frozen days",
      plan.input("frozen_days", { ...COUNT, min: 0, required: true }),
      "In these first days, work stays as planned.",
    ),
    field("Avoid changes", level, "To the dates of the last plan."),
    field("Cost of a change", amount, "A job moves only if that saves more."),
  );
}

/**
 * The days between the orders and the plan age every asset, as if nothing had been done in them.
 * @type {(start: HTMLInputElement, asOf: string) => HTMLElement}
 */
function unseenDays(start, asOf) {
  const box = el("div", { role: "status" });
  function show() {
    const days = daysBetween(asOf, start.value);
    const message =
      `The plan starts ${counted(days, "day")} after the last order. It takes nothing to have been ` +
      "served or repaired since, unless it is marked as done, so it may plan work that is not due. " +
      "Add a newer export, or start the plan sooner.";
    fill(box, days > MOST_UNSEEN_DAYS && warningList([{ message }]));
  }
  start.addEventListener("input", show);
  show();
  return box;
}

/**
 * @param {Setup} setup
 * @param {Preview} preview
 * @param {object} page
 * @param {string[]} page.toOpen the fields whose folds start open
 * @param {() => boolean} page.isReady whether the earlier steps are
 * @param {(problem: Problem) => void} page.explain a refusal that concerns the files
 * @param {(request: Fields) => void} page.takeOver an earlier plan's settings
 * @param {(job: Api<"Job">) => Promise<void>} page.accepted
 */
export function planCard(setup, preview, page) {
  const { draft, files, earlier, kind, last } = setup;
  const plan = new Part(draft.settings);
  const folds = ruleFolds(draft, preview);
  folds.open(page.toOpen);

  /** @param {Problem} problem */
  function refused(problem) {
    const fields = problem.errors?.map(fieldOf) ?? [];
    const lists = /** @type {const} */ (["crews", "groups"]).filter((list) =>
      addMissing(draft, list, /** @type {string[] | undefined} */ (problem[`missing_${list}`])),
    );
    folds.open([...fields, ...lists], lists.length > 0);
    const isOfFiles = fields.some((name) => /(file|_column)$/.test(name));
    if (lists.length) {
      const detail =
        "Assets name these, so they were added. Complete them, or choose others there.";
      showProblem(
        {
          errors: lists.map((list) => ({
            pointer: `/${list}/${draft.settings[list].length - 1}`,
            detail,
          })),
        },
        form,
      );
    } else if (isOfFiles) page.explain(problem);
    else showProblem(problem, form);
  }

  async function submit() {
    clearErrors(form);
    if (!page.isReady() || !isValid(form)) return;
    if (!plan.values.working_weekdays) {
      folds.open(["working_weekdays"]);
      const days = /** @type {HTMLElement} */ (form.querySelector("[name=working_weekdays]"));
      return showBeside(days, "Choose at least one day.");
    }
    const rules = rulesOf(draft, files, earlier, earlier ? settingsOf(earlier.request) : {});
    try {
      await page.accepted(await read(`${JOBS}/upload`, formOf(draft, files, earlier, rules)));
    } catch (thrown) {
      refused(problemOf(thrown));
    }
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    whileBusy(form, submit);
  };
  const earliest = kind === "copy" ? null : preview.as_of;
  const start = plan.input("start_date", { ...DATE, min: earliest, required: true });
  const takeOver = async () =>
    page.takeOver(await read(`${JOBS}/${last?.id}/request?orders=false`));
  const form = el(
    "form",
    { class: "card", novalidate: true, onsubmit },
    el("h2", { tabindex: -1 }, "The plan"),
    row(
      field("Name", plan.input("name", { maxlength: 200 }), "To find it again."),
      field("Start date", start, earliest && `The orders end on ${dayText(earliest)}.`),
      field("Horizon in days", plan.input("horizon_days", { ...COUNT, required: true })),
    ),
    earliest && unseenDays(start, earliest),
    kind === "next" && steadiness(plan, preview),
    el("h3", {}, "Your plant's rules"),
    last &&
      el(
        "p",
        { class: "actions" },
        actionButton(`Use the settings of “${nameOf(last)}”`, takeOver),
      ),
    folds,
    el("p", { class: "actions" }, el("button", {}, "Make the plan")),
  );
  return form;
}
