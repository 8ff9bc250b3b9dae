// The plant's rules, each in a fold that says what it holds. A fold is drawn when it is opened.

import { el, fill } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { capital, Part } from "./controls.js";
import { budgets, calendar, crews, groups, search, standby } from "./rule_forms.js";
import { assetExceptions, classNeeds, hasRules } from "./service_needs.js";

const MOST_NAMED = 4;

/** @type {(list: Fields[] | undefined, key?: string) => string} */
function named(list = [], key = "id") {
  const names = list.map((each) => each[key]).filter(Boolean);
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return names.slice(0, MOST_NAMED).join(", ") + more;
}

/** @type {(list: unknown[] | undefined, noun: string) => string} */
const tally = (list, noun) => (list?.length ? counted(list.length, noun) : "");

/**
 * @typedef {object} Fold
 * @property {string} title
 * @property {string[]} fields that it edits
 * @property {(plant: Part, draft: Draft, preview: Preview) => Child} draw
 * @property {(settings: Fields, draft: Draft, preview: Preview) => string} state
 * @property {boolean} [offersNames] of crews and groups, so it is drawn anew when they change
 */

/** @type {Fold[]} */
const FOLDS = [
  {
    title: "Working days and closures",
    fields: ["working_weekdays", "max_jobs_per_day", "closures"],
    draw: calendar,
    state: ({ working_weekdays = [], max_jobs_per_day: most, closures }) =>
      [
        working_weekdays.map(capital).join(" "),
        most && `at most ${counted(most, "job")} a day`,
        tally(closures, "closure"),
      ]
        .filter(Boolean)
        .join(", "),
  },
  { title: "Crews", fields: ["crews"], draw: crews, state: (all) => named(all.crews) },
  {
    title: "Groups and shutdowns",
    fields: ["groups"],
    draw: groups,
    state: (all) => named(all.groups),
  },
  {
    title: "What each class's service needs",
    fields: ["class_defaults"],
    draw: (plant, _, preview) => classNeeds(plant.values, preview),
    state: (all) => named(all.class_defaults.filter(hasRules), "asset_class"),
    offersNames: true,
  },
  {
    title: "Exceptions for single assets",
    fields: ["asset_changes"],
    draw: (_, draft, preview) => assetExceptions(draft, preview),
    state: (_, { exceptions, lifted }, { assets }) =>
      named(exceptions) || (lifted.length ? "" : named(assets.filter((asset) => asset.own_rules))),
    offersNames: true,
  },
  {
    title: "Duty and standby",
    fields: ["exclusions"],
    draw: standby,
    state: (all) => named(all.exclusions),
  },
  {
    title: "Budgets",
    fields: ["budgets"],
    draw: budgets,
    state: (all) => tally(all.budgets, "budget"),
  },
  {
    title: "The search",
    fields: ["time_limit_seconds", "after_horizon"],
    draw: search,
    state: ({ time_limit_seconds: most }) =>
      most ? `at most ${counted(most, "second")}` : "as usual",
  },
];

export const RULE_FIELDS = FOLDS.flatMap(({ fields }) => fields).filter(
  (n) => n !== "asset_changes",
);

/** @type {(draft: Draft, preview: Preview) => HTMLElement & {open: (fields: string[], anew?: boolean) => void}} */
export function ruleFolds(draft, preview) {
  const plant = new Part(draft.settings);
  const folds = FOLDS.map((fold) => {
    const [state, body] = [el("small"), el("div")];
    const draw = () => body.firstChild || fill(body, fold.draw(plant, draft, preview));
    const details = el(
      "details",
      { class: "fold", ontoggle: () => details.open && draw() },
      el("summary", {}, fold.title, " ", state),
      body,
    );
    return {
      ...fold,
      details,
      body,
      draw,
      tell: () => fill(state, fold.state(plant.values, draft, preview) || "none"),
    };
  });
  const namesNow = () =>
    JSON.stringify(
      ["crews", "groups"].map((list) =>
        plant.values[list]?.map((/** @type {Fields} */ each) => each.id),
      ),
    );
  let names = namesNow();
  function refresh() {
    const areRenamed = names !== namesNow();
    names = namesNow();
    for (const fold of folds) {
      fold.tell();
      if (!(areRenamed && fold.offersNames)) continue;
      fill(fold.body);
      if (fold.details.open) fold.draw();
    }
  }
  refresh();
  /** @type {(fields: string[], anew?: boolean) => void} */
  function open(fields, anew) {
    refresh();
    for (const fold of folds.filter((each) => each.fields.some((name) => fields.includes(name)))) {
      if (anew) fill(fold.body);
      fold.draw();
      fold.details.open = true;
    }
  }
  const all = el(
    "div",
    { onchange: refresh },
    folds.map(({ details }) => details),
  );
  return Object.assign(all, { open });
}
