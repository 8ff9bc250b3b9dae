// What the plan costs and breaks after all of the planner's moves, on the board or in Excel.

import { differenceText, ruleName } from "../board/wording.js";
import { read, uploadOf } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, field, fill } from "../shell/dom.js";
import { clearErrors, fieldOf, problemOf, showProblem, warningList } from "../shell/errors.js";
import { counted, dayText } from "../shell/format.js";
import { pagedTable } from "../shell/paging.js";
import { plain } from "../shell/words.js";
import { forPlanner } from "./notices.js";

/** @param {{expected_cost: number, wear_charge?: number | null}} plan */
export const wholeCost = (plan) => plan.expected_cost + (plan.wear_charge ?? 0);

/**
 * @param {Api<"EvaluationResult">} judged
 * @param {import("../board/work.js").Work} work
 * @param {string} subject
 */
function verdictOf(judged, { job, result }, subject) {
  const { violations, service_count } = judged;
  const known = new Set([...result.warnings, ...job.warnings].map(({ message }) => message));
  const cost = differenceText(wholeCost(judged) - wholeCost(result));
  const broken = `It breaks a rule in ${counted(violations.length, "place")}.`;
  return [
    el(
      "p",
      {},
      `${subject} has ${counted(service_count, "job")}, and it costs ${cost} the plan as it was made. `,
      violations.length ? broken : "It keeps every rule.",
    ),
    warningList(forPlanner(judged.warnings.filter(({ message }) => !known.has(message)))),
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
        judge("The board", "v1/schedule-evaluations", { json: { based_on } }),
      ),
    ),
    field("Or check a plan that you edited in Excel", chooser, hint),
    verdict,
  );

  let turn = 0;
  /** An answer that is still on its way is about dates that no longer hold. */
  function outdate() {
    clearErrors(section);
    fill(verdict);
    return ++turn;
  }

  /** @type {(subject: string, ...asked: Parameters<typeof read>) => Promise<void>} */
  async function judge(subject, ...asked) {
    const own = outdate();
    fill(verdict, el("p", {}, "Checking…"));
    try {
      const judged = await read(...asked);
      if (own === turn) fill(verdict, verdictOf(judged, work, subject));
    } catch (thrown) {
      if (own !== turn) return;
      fill(verdict);
      // This page has no way to name a column, and a downloaded plan needs none.
      const isOther = problemOf(thrown).errors?.some((each) => fieldOf(each).endsWith("_column"));
      showProblem(isOther ? { detail: `${subject} is not a plan. ${hint}` } : thrown, section);
    }
  }

  chooser.addEventListener("change", async () => {
    const [file] = chooser.files ?? [];
    if (!file) return;
    const upload = uploadOf(file, { based_on }, "plan_file");
    await judge(`'${file.name}'`, "v1/schedule-evaluations/upload", upload);
    chooser.value = ""; // so that the same file can be chosen again after another edit
  });
  work.events.addEventListener("marked", outdate);
  return section;
}
