// What the plan costs and breaks after all of the planner's moves, on the board or in Excel.

import { differenceText, ruleName } from "../board/wording.js";
import { read, uploadOf } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, field, fill, whileBusy } from "../shell/dom.js";
import { clearErrors, showProblem, warningList } from "../shell/errors.js";
import { counted, dayText } from "../shell/format.js";
import { pagedTable } from "../shell/paging.js";
import { plain } from "../shell/words.js";

/** @param {{expected_cost: number, wear_charge?: number | null}} plan */
export const wholeCost = (plan) => plan.expected_cost + (plan.wear_charge ?? 0);

/**
 * @param {Api<"EvaluationResult">} judged
 * @param {import("../board/work.js").Work} work
 */
function verdictOf(judged, { job, result }) {
  const { violations, service_count } = judged;
  const known = new Set([...result.warnings, ...job.warnings].map(({ message }) => message));
  const cost = differenceText(wholeCost(judged) - wholeCost(result));
  const broken = `It breaks a rule in ${counted(violations.length, "place")}.`;
  return [
    el(
      "p",
      {},
      `With ${counted(service_count, "job")}, it costs ${cost} the plan as it was made. `,
      violations.length ? broken : "It keeps every rule.",
    ),
    warningList(judged.warnings.filter(({ message }) => !known.has(message))),
    violations.length > 0 &&
      pagedTable(["Asset", "Day", "Rule", "What is wrong"], violations, (each) => [
        each.asset_id,
        dayText(each.date),
        ruleName(each.rule),
        plain(each.message),
      ]),
  ];
}

/** @param {import("../board/work.js").Work} work */
export function checkOf(work) {
  const based_on = work.job.id;
  const verdict = el("div", { role: "status" });
  const chooser = el("input", { type: "file", name: "plan_file" });
  const hint = "Download all jobs as Excel, change their dates, and choose the file here.";
  const section = el(
    "section",
    { class: "card check" },
    el("h2", {}, "Check your changes"),
    el(
      "p",
      { class: "actions" },
      actionButton("Check the board as it stands", () =>
        judge("v1/schedule-evaluations", { json: { based_on } }),
      ),
    ),
    field("Or check a plan that you edited in Excel", chooser, hint),
    verdict,
  );

  /** @type {(...asked: Parameters<typeof read>) => Promise<void>} */
  const judge = (...asked) =>
    whileBusy(section, async () => {
      clearErrors(section);
      fill(verdict);
      fill(verdict, verdictOf(await read(...asked), work));
    }).catch((problem) => showProblem(problem, section));

  chooser.addEventListener("change", async () => {
    const [file] = chooser.files ?? [];
    if (!file) return;
    await judge("v1/schedule-evaluations/upload", uploadOf(file, { based_on }, "plan_file"));
    chooser.value = ""; // so that the same file can be chosen again after another edit
  });
  work.events.addEventListener("marked", () => fill(verdict));
  return section;
}
