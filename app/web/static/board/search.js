// Finding an asset's jobs, in whichever week they are.

import { el, field, fill } from "../shell/dom.js";
import { dayText } from "../shell/format.js";
import { pagedTable } from "../shell/paging.js";

/** @typedef {import("./work.js").Service} Service */

/** @param {string} text Full-width letters and case do not matter. */
const folded = (text) => text.normalize("NFKC").toLowerCase();

/**
 * @param {import("./work.js").Work} work
 * @param {(service: Service) => void} open
 */
export function searchOf(work, open) {
  const entries = new Map(
    [...work.assets.values()].map((asset) => {
      const about = [asset.description ?? asset.asset_class, asset.location].filter(Boolean);
      const text = folded([asset.id, asset.asset_class, ...about].join(" "));
      return [asset, { asset, about, text, services: /** @type {Service[]} */ ([]) }];
    }),
  );
  for (const service of work.services) entries.get(service.asset)?.services.push(service);
  const found = el("div", { class: "found" });
  /** @type {HTMLInputElement} */
  const input = el("input", { type: "search", oninput: find });

  /** @param {Service} service */
  const linkTo = (service) =>
    el("button", { class: "link", onclick: () => open(service) }, dayText(service.date));

  function find() {
    const words = folded(input.value).split(/\s+/).filter(Boolean);
    if (!words.length) return fill(found);
    const matches = [...entries.values()].filter(({ text }) =>
      words.every((w) => text.includes(w)),
    );
    if (!matches.length) return fill(found, el("p", { role: "status" }, "No asset matches."));
    /** @param {(typeof matches)[number]} match */
    const cellsOf = ({ asset, about, services }) => [
      [asset.id, el("small", {}, about.join(" · "))],
      services.length ? services.map(linkTo) : "None in this plan",
    ];
    return fill(found, pagedTable(["Asset", "Its jobs"], matches, cellsOf, 5));
  }

  work.events.addEventListener("marked", find);
  return { control: field("Find an asset", input), found };
}
