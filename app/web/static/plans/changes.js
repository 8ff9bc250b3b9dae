// What a replan has changed.

import { el } from "../shell/dom.js";
import { counted, daysBetween, dayText, money, number } from "../shell/format.js";
import { pagedTable } from "../shell/paging.js";
import { lastDayOf } from "./jobs.js";

/** @param {Api<"PlanChange">} change */
const firstDayOf = ({ from_date, to_date }) => [from_date, to_date].filter(Boolean).sort()[0] ?? "";

/** @param {Api<"PlanChange">} change */
function wordsFor({ from_date, to_date }) {
  if (!from_date || !to_date) return to_date ? "Added" : "Dropped";
  const days = daysBetween(from_date, to_date);
  return `${counted(Math.abs(days), "day")} ${days > 0 ? "later" : "earlier"}`;
}

/**
 * @param {import("../board/work.js").Work} work
 * @param {Api<"Job"> | null} before null if it has been deleted
 */
export function changesOf({ result, assets }, before) {
  const { cost_of_stability, cost_of_stability_at_most } = result;
  if (!result.changes) return null;
  // Work in days that the plan before did not cover changes nothing that anyone was told.
  const end = before && lastDayOf(before);
  const changes = result.changes.filter((each) => !end || firstDayOf(each) <= end);
  const beyond = result.changes.length - changes.length;
  const added = changes.filter((change) => !change.from_date).length;
  const dropped = changes.filter((change) => !change.to_date).length;
  const moved = changes.length - added - dropped;
  const counts = `${number(moved)} moved, ${number(added)} added, ${number(dropped)} dropped`;
  const soonest = changes.toSorted((a, b) => firstDayOf(a).localeCompare(firstDayOf(b)));
  const least = money(cost_of_stability ?? 0);
  const stability = result.warnings?.some(({ code }) => code === "stability_cost_unsettled")
    ? `between ${least} and ${money(cost_of_stability_at_most ?? 0)}`
    : least;
  return el(
    "details",
    { class: "card changes", open: changes.length > 0 },
    el("summary", {}, `Changes from the plan before: ${changes.length ? counts : "none"}`),
    el(
      "p",
      {},
      stability !== "0" && `Keeping other jobs on their dates costs ${stability}. `,
      end &&
        beyond > 0 &&
        `The days after ${dayText(end)} are new to the plan, and have ${counted(beyond, "job")} more. `,
      before && el("a", { href: `#/plans/${before.id}` }, "Open the plan before"),
    ),
    changes.length > 0 &&
      pagedTable(
        ["Asset", "Change", "Was on", "Now on"],
        soonest,
        (change) => [
          [change.asset_id, el("small", {}, assets.get(change.asset_id)?.description)],
          wordsFor(change),
          change.from_date && dayText(change.from_date),
          change.to_date && dayText(change.to_date),
        ],
        8,
      ),
  );
}
