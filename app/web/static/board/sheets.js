// A week on paper: a sheet for each crew, to take to the floor.

import { el, table } from "../shell/dom.js";
import { dayText, number } from "../shell/format.js";
import { crewName, spanText } from "./wording.js";
import { servicesIn } from "./work.js";

const HEADINGS = [
  "Day",
  "Asset",
  "Description",
  "Location",
  "Hours",
  "With",
  "Part",
  "Done on, by",
];

/**
 * @param {import("./work.js").Work} work
 * @param {string} planName
 * @param {string} monday
 * @param {string[]} crews
 */
export function sheetsOf(work, planName, monday, crews) {
  const sheets = crews.flatMap((crew) => {
    const rows = servicesIn(work, monday, [crew]).map((service) => {
      const { asset, mark } = service;
      const own = asset.work.find((trade) => trade.crew === crew);
      const others = asset.work.filter((trade) => trade !== own).map((trade) => trade.crew);
      return [
        spanText(service),
        asset.id,
        asset.description ?? asset.asset_class,
        asset.location,
        own && number(own.hours),
        others.join(", "),
        asset.part_number,
        mark?.done_on && dayText(mark.done_on),
      ];
    });
    const who = work.crewIds.length > 1 || crew ? crewName(crew) : "All work";
    const title = el("h2", {}, `${who}: the week of ${dayText(monday)}`);
    return rows.length
      ? el("section", {}, title, el("p", {}, planName), table(HEADINGS, rows))
      : [];
  });
  return sheets.length ? sheets : el("p", {}, `No jobs in the week of ${dayText(monday)}.`);
}
