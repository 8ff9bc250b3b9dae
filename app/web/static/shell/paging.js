// A long table, a page at a time, so that it stays quick however many rows there are.

import { el, fill, table } from "./dom.js";
import { number } from "./format.js";

/**
 * @template Item
 * @param {Child[]} headings
 * @param {Item[]} items
 * @param {(item: Item) => Child[]} cellsOf
 */
export function pagedTable(headings, items, cellsOf, size = 20) {
  const rows = el("div", { class: "scroll" });
  const place = el("span", { role: "status" });
  let first = 0;

  /** @param {number} step */
  function turn(step) {
    if (first + step >= 0 && first + step < items.length) first += step;
    const shown = items.slice(first, first + size);
    fill(rows, table(headings, shown.map(cellsOf)));
    fill(
      place,
      `${number(first + 1)} to ${number(first + shown.length)} of ${number(items.length)}`,
    );
  }

  /** @type {(text: string, step: number) => HTMLElement} */
  const button = (text, step) =>
    el("button", { type: "button", class: "link", onclick: () => turn(step) }, text);

  turn(0);
  const pager = el(
    "p",
    { class: "actions" },
    button("Previous", -size),
    place,
    button("Next", size),
  );
  return el("div", {}, rows, items.length > size && pager);
}
