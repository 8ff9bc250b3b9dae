// An answer: what to do, its figures and warnings, its charts, and its tables.

/** @import {Asked, Question, Table} from "../types" */

import { save } from "../../shell/api.js";
import { actionButton } from "../../shell/button.js";
import { el, field, fill, select } from "../../shell/dom.js";
import { warningList } from "../../shell/errors.js";
import { percent } from "../../shell/format.js";
import { pagedTable } from "../../shell/paging.js";
import { plain } from "../../shell/words.js";
import { inUnit } from "../units.js";
import { UNSHOWN, wordsOf } from "../words.js";
import { csvFile } from "./csv.js";
import { figure } from "./figures.js";
import { passOn } from "./handover.js";

const LONG_TEXT = 24;

/** @type {(title: string) => string} */
const fileName = (title) =>
  title
    .toLowerCase()
    .match(/[\p{L}\d]+/gu)
    ?.join("-") ?? "millwright";

/** @type {(plot: Api<"PlotImage">, units: string) => Child} An image, so that nothing in it can run. */
function chart({ title, caption, svg }, units) {
  const text = inUnit(svg, units);
  const file = new File([text], `${fileName(title)}.svg`, { type: "image/svg+xml" });
  const src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  const download = { class: "link", "aria-label": `Download the chart: ${title}` };
  return el(
    "figure",
    {},
    el("h3", {}, title),
    el("img", { src, alt: `${title}. ${caption}` }),
    el(
      "figcaption",
      { class: "note" },
      caption,
      " ",
      actionButton("Download", () => save(file), download),
    ),
  );
}

/** @typedef {(id: string) => Promise<Api<"PlotImage">[]>} PlotsOf */

/** @type {(classes: string[], plotsOf: PlotsOf, units: string) => Child} */
function oneClass(classes, plotsOf, units) {
  const choice = select(
    {},
    classes.map((id) => [id, id]),
  );
  const plots = el("div", { class: "plots", "aria-live": "polite" });
  const show = async () =>
    fill(
      plots,
      (await plotsOf(choice.value)).map((plot) => chart(plot, units)),
    );
  return el(
    "section",
    {},
    el("h3", {}, "Probability and hazard plots"),
    field("The plots of", choice),
    el("p", { class: "actions" }, actionButton("Show its plots", show)),
    plots,
  );
}

/** @type {(table: Table, words: (message: string) => string) => Child} */
function listing({ title, note, rows, folded, ...table }, words) {
  const columns = table.columns.filter(([, value]) =>
    rows.some((row) => (value(row) ?? "") !== ""),
  );
  /** @param {unknown} row */
  const valuesOf = (row) =>
    columns.map(([, value, kind]) => {
      const found = value(row);
      return kind === "message" && found ? plain(words(String(found))) : found;
    });
  const isProse = columns.map(
    ([, value], at) =>
      at > 0 &&
      rows.some((row) => typeof value(row) === "string" && String(value(row)).length > LONG_TEXT),
  );
  /** @type {(text: string, at: number) => Child} */
  const aligned = (text, at) => (isProse[at] ? el("span", { class: "prose" }, text) : text);
  /** @param {unknown} row */
  const cellsOf = (row) =>
    valuesOf(row).map((value, at) => {
      if (typeof value !== "number") return aligned(value || "–", at);
      return columns[at]?.[2] === "%" ? percent(value) : figure(value);
    });
  const headings = columns.map(([heading], at) => aligned(heading, at));
  const shares = columns.map(([heading, , kind]) =>
    kind === "%" ? `${heading} (0 to 1)` : heading,
  );
  const download = () => save(csvFile(fileName(title), [shares, ...rows.map(valuesOf)]));
  return el(
    folded ? "details" : "section",
    {},
    el(folded ? "summary" : "h3", {}, title),
    !!note && el("p", { class: "note" }, note),
    pagedTable(headings, rows, cellsOf),
    el(
      "p",
      { class: "actions" },
      actionButton("Download as CSV", download, {
        class: "link",
        "aria-label": `Download as CSV: ${title}`,
      }),
    ),
  );
}

/** @type {(question: Question, answer: Pick<Api<"ReorderAnswer">, "warnings" | "plots">, asked: Asked, plotsOf: PlotsOf) => Child} */
export function answerView(question, answer, asked, plotsOf) {
  const {
    sentence,
    figures,
    tables = [],
    handovers = [],
    classes = [],
  } = question.summary(answer, asked);
  const words = wordsOf(question, asked.units);
  /** @type {(leading: boolean) => Child} */
  const listings = (leading) =>
    tables.map((table) => table && !!table.leads === leading && listing(table, words));
  const warnings = answer.warnings.filter(({ message }) => !UNSHOWN.test(message));
  return [
    el("p", { class: "verdict" }, sentence),
    el(
      "dl",
      { class: "key-figures" },
      figures.map(
        (each) =>
          each &&
          el(
            "div",
            {},
            el("dt", {}, inUnit(each[0], asked.units)),
            el("dd", {}, each[1], !!each[2] && el("small", {}, each[2])),
          ),
      ),
    ),
    warningList(warnings.map(({ message }) => ({ message: words(message) }))),
    listings(true),
    el(
      "div",
      { class: "plots" },
      answer.plots?.map((plot) => chart(plot, asked.units)),
    ),
    classes.length > 1 && oneClass(classes, plotsOf, asked.units),
    listings(false),
    handovers.length > 0 && passOn(question, handovers, asked),
  ];
}
