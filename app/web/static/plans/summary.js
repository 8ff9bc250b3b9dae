// A plan's headline figures, its warnings, and the ways on from it.

import { call, download } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el } from "../shell/dom.js";
import { warningList } from "../shell/errors.js";
import { counted, money, number, percent } from "../shell/format.js";
import { apiKey } from "../shell/key.js";
import { pathOf, savingOf } from "./jobs.js";
import { forPlanner } from "./notices.js";

const NOTABLE_GAP = 0.02;
const EXPORTS = { xlsx: "Excel", csv: "CSV", ics: "Calendar" };

/** @type {(label: string, value: string, about: string) => HTMLElement} */
const figure = (label, value, about) =>
  el("div", {}, el("dt", {}, label), el("dd", {}, el("b", {}, value), el("small", {}, about)));

/** @param {Api<"ScheduleResult">} result */
function figuresOf({ net_saving, expected_cost, risk, service_count, expected_failures }) {
  const saving = net_saving && savingOf(net_saving);
  const enough = `Enough in ${percent((1 + risk.confidence) / 2)} of futures`;
  return el(
    "dl",
    { class: "headline" },
    saving && figure(saving.label, saving.amount, saving.about),
    figure("Expected cost", money(expected_cost), "Services, stops and failures"),
    figure("Budget", money(risk.upper_limit), enough),
    figure("Jobs", number(service_count), `Failures to expect: ${number(expected_failures)}`),
  );
}

/** @type {(job: Api<"Job">, result: Api<"ScheduleResult">) => import("./notices.js").Notice[]} */
function shortSearch({ status }, { gap, objective_value, lower_bound }) {
  if (status !== "succeeded" || lower_bound == null || !gap || gap < NOTABLE_GAP) return [];
  const message =
    `A plan that costs up to ${money(objective_value - lower_bound)} less may exist. To look for ` +
    "it, copy this plan and give it more search time.";
  return [{ code: "search_unsettled", message }];
}

/** @param {string} id With a key, the report is a copy in the browser: a link cannot carry one. */
async function openReport(id) {
  const path = `${pathOf(id)}/result?format=html`;
  // Opened now, since a tab that opens after the wait counts as a pop-up.
  const tab = window.open(apiKey() ? "" : path);
  if (!tab) throw { detail: "Allow this page to open a new tab, then try again." };
  if (!apiKey()) return;
  tab.document.body.append("Drawing the report…");
  try {
    tab.location.replace(URL.createObjectURL(await (await call(path)).blob()));
  } catch (problem) {
    tab.close();
    throw problem;
  }
}

/** @param {import("../board/work.js").Work} work */
export function summaryOf({ job, result }) {
  const path = `${pathOf(job.id)}/result`;
  const warnings = forPlanner([...shortSearch(job, result), ...result.warnings, ...job.warnings]);
  return el(
    "section",
    { class: "card summary", "aria-label": "Summary" },
    job.status === "cancelled" &&
      warningList([{ message: "The planning was stopped early. A cheaper plan may exist." }]),
    figuresOf(result),
    el(
      "p",
      { class: "actions" },
      el("a", { class: "button", href: `#/plans/${job.id}/next` }, "Plan the next month"),
      el("a", { class: "button quiet", href: `#/plans/${job.id}/copy` }, "Copy: what if?"),
      actionButton("Open the manager's report", () => openReport(job.id)),
      el("span", {}, "Download all jobs:"),
      Object.entries(EXPORTS).map(([format, text]) =>
        actionButton(text, () => download(`${path}?format=${format}`), { class: "link" }),
      ),
    ),
    warnings.length > 0 &&
      el(
        "details",
        { open: warnings.length <= 3 },
        el("summary", {}, `${counted(warnings.length, "thing")} to know before you act`),
        warningList(warnings),
      ),
  );
}
