// Why a job gave no plan, and what would help.

import { el } from "../shell/dom.js";
import { errorText } from "../shell/errors.js";
import { withDays } from "../shell/format.js";
import { plain } from "../shell/words.js";

/** @param {Api<"RuleRemedy">} remedy Its field's name gives the unit, and the planner's word does not. */
const unitOf = ({ rule, change, message }) =>
  rule.endsWith("_days") && / by \d+$/.test(message) && (change === 1 ? " day" : " days");

/** @type {(error: Api<"JobError">, onward?: Child) => HTMLElement} */
export const failureOf = ({ detail, remedies = [] }, onward) =>
  el(
    "section",
    { class: "card" },
    el("h2", {}, "Why there is no plan"),
    // The detail ends with the remedies, which read better as a list.
    errorText(withDays(remedies[0] ? (detail.split(remedies[0].message)[0] ?? "") : detail)),
    el(
      "ul",
      {},
      remedies.map((remedy) => el("li", {}, withDays(plain(remedy.message)), unitOf(remedy))),
    ),
    onward,
  );
