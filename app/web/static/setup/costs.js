// Each class's costs, to be corrected, beside the advice that they lead to.

import { forPlanner } from "../plans/notices.js";
import { el, field, fill } from "../shell/dom.js";
import { errorText, problemOf, showBeside, warningList } from "../shell/errors.js";
import { counted, dayText, money, number } from "../shell/format.js";
import { plain } from "../shell/words.js";
import { AMOUNT, note, Part, row } from "./controls.js";

const COSTS = /** @type {const} */ ([
  ["failure_cost", "Cost of a failure"],
  ["preventive_cost", "Cost of a service"],
]);
const ADVICE = ["Failures", "Today's interval", "Advised interval"];

/** @param {number | null | undefined} days */
const interval = (days) => (days == null ? "Run to failure" : counted(days, "day"));

/**
 * @param {Draft} draft
 * @param {Preview} preview
 * @param {(query: string) => Promise<Response>} ask for the preview again, as things now stand
 * @param {boolean} withAdvice which takes a fit, and so some time
 */
export function classCosts(draft, preview, ask, withAdvice) {
  const rows = preview.classes.map((found) => {
    if (!draft.costs.some(({ id }) => id === found.id)) draft.costs.push({ id: found.id });
    const part = new Part(draft.costs.find(({ id }) => id === found.id) ?? {});
    const inputs = COSTS.map(([cost, label]) =>
      part.input(cost, { ...AMOUNT, name: null, "aria-label": `${label}, ${found.id}` }),
    );
    const advice = ADVICE.map((label) => el("td", { "data-label": label }, "…"));
    return { id: found.id, count: found.asset_count, inputs, advice, reason: el("small") };
  });
  const warnings = el("div");

  /** @param {Preview} latest */
  function show({ classes, fit, warnings: found }) {
    for (const { id, inputs, advice, reason } of rows) {
      const costs = classes.find((each) => each.id === id);
      for (const [index, [cost]] of COSTS.entries()) {
        // An empty field shows the cost that is used.
        inputs[index]?.setAttribute("placeholder", costs?.[cost] == null ? "" : money(costs[cost]));
      }
      const own = fit?.classes.find((each) => each.id === id);
      if (!own) continue;
      const advised = own.basis ? interval(own.interval_days) : "Needs costs";
      const texts = [number(own.failures), interval(own.current_interval_days), advised];
      for (const [index, cell] of advice.entries()) fill(cell, texts[index]);
      fill(reason, plain(own.reason ?? ""));
    }
    fill(warnings, warningList(forPlanner(found)));
  }

  let turn = 0;
  async function refresh() {
    const own = ++turn;
    // Advice for other costs must not stand beside these.
    for (const { advice, reason } of rows) {
      for (const cell of advice) fill(cell, "…");
      fill(reason);
    }
    try {
      const latest = await (await ask(withAdvice ? "?fit=true" : "")).json();
      if (own === turn) show(latest);
    } catch (thrown) {
      const { errors, detail } = problemOf(thrown);
      if (own === turn) fill(warnings, errorText(errors?.[0]?.detail ?? detail));
    }
  }

  const picture = el("div", {
    class: "scroll",
    tabindex: 0,
    role: "group",
    "aria-label": "Chart of the fits",
  });
  async function drawChart() {
    if (picture.querySelector("img")) return;
    fill(picture, note("Drawing…"));
    try {
      const src = URL.createObjectURL(await (await ask("?format=svg")).blob());
      fill(picture, el("img", { src, alt: "For each class, the share still working at each age" }));
    } catch (thrown) {
      fill(picture, errorText(`The chart could not be drawn. ${problemOf(thrown).detail}`));
    }
  }

  const headings = [
    "Class",
    "Assets",
    ...(withAdvice ? ADVICE : []),
    ...COSTS.map(([, label]) => label),
  ];
  const table = el(
    "table",
    { class: "stacking costs" },
    el(
      "thead",
      {},
      el(
        "tr",
        {},
        headings.map((text) => el("th", { scope: "col" }, text)),
      ),
    ),
    el(
      "tbody",
      {},
      rows.map(({ id, count, inputs, advice, reason }) =>
        el(
          "tr",
          {},
          el("th", { scope: "row" }, id, reason),
          el("td", { "data-label": "Assets" }, number(count)),
          withAdvice && advice,
          inputs.map((input, index) => el("td", { "data-label": COSTS[index]?.[1] }, input)),
        ),
      ),
    ),
  );
  const defaults = new Part(draft.answers.orders);
  const forAll = COSTS.map(([cost, label]) => {
    const isLacking = preview.classes.some((each) => each[cost] == null);
    const name = `default_${cost}`;
    return (
      (isLacking || name in defaults.values) &&
      field(`${label}, where none is known`, defaults.input(name, AMOUNT))
    );
  });
  const chart = el(
    "details",
    { ontoggle: () => chart.open && drawChart() },
    el("summary", {}, "Chart of the lifetimes"),
    picture,
  );

  /** Shows which costs are still needed, if any. */
  function areComplete() {
    const lacking = rows.flatMap(({ inputs }) =>
      inputs.filter((input, index) =>
        input.value
          ? !(input.valueAsNumber > 0)
          : !input.placeholder &&
            !defaults.values[`default_${COSTS[index]?.[0]}`] &&
            !rows.some((other) => other.inputs[index]?.value),
      ),
    );
    for (const input of lacking.reverse()) showBeside(input, "Enter a cost above 0.");
    return lacking.length === 0;
  }

  show(preview);
  const all = counted(preview.assets.length, "asset");
  if (!preview.as_of)
    return Object.assign(el("div", {}, el("p", {}, `There are ${all}.`), warnings), {
      areComplete: () => true,
    });
  if (withAdvice) refresh();
  const lacksCosts = preview.files.some(({ column_fields }) =>
    column_fields.some(({ field, columns }) => field === "cost_column" && !columns.length),
  );
  const box = el(
    "div",
    { onchange: refresh },
    el("p", {}, `There are ${all}, with orders up to ${dayText(preview.as_of)}.`),
    table,
    lacksCosts &&
      note(
        "No costs were found in the export. If it has them, choose their column under ",
        el("b", {}, "How the files were read"),
        ".",
      ),
    note(
      "A cost in grey is used unless you type another. Orders seldom include lost production, ",
      "so give the whole cost of a failure.",
    ),
    row(forAll),
    warnings,
    chart,
  );
  return Object.assign(box, { areComplete });
}
