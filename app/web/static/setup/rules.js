// The plant's rules, each in a fold that says what it holds. A fold is drawn when it is opened.

import { el, field, fill } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { assetPicker } from "./asset_picker.js";
import {
  AMOUNT,
  announce,
  COUNT,
  capital,
  focusIn,
  linkButton,
  note,
  Part,
  row,
} from "./controls.js";
import { assetExceptions, classNeeds, hasRules } from "./service_needs.js";

const NEEDED = { required: true };
const MOST_NAMED = 4;

/** @param {Part} plant */
const calendar = (plant) => [
  plant.weekdays("Working days"),
  field(
    "Most jobs a day",
    plant.input("max_jobs_per_day", COUNT),
    "For the whole plant. If empty, no limit.",
  ),
  note("In a closure, such as a public holiday, no service is done."),
  plant.list("closures", "closure", (closure) => row(closure.period("Closed from"))),
];

/**
 * What refers to a crew or a group follows it to its new name.
 * @param {Draft} draft
 * @param {Part} part
 * @param {"crew" | "group"} kind
 */
function nameField(draft, part, kind) {
  let before = part.values.id;
  const onchange = () => {
    const { id } = part.values;
    const isShared = draft.settings[`${kind}s`].some((/** @type {Fields} */ o) => o.id === before);
    const users = [...draft.settings.class_defaults, ...draft.exceptions.map(({ now }) => now)];
    for (const user of users.flatMap((each) => [each, ...(each.work ?? [])])) {
      if (id && before && !isShared && user[kind] === before) user[kind] = id;
    }
    before = id ?? before;
  };
  return field("Name", part.input("id", { ...NEEDED, maxlength: 200, onchange }));
}

/** @type {(plant: Part, draft: Draft) => Child} */
const crews = (plant, draft) => [
  note("A crew's hours are those of all its people together: two fitters give 16 a day."),
  plant.list("crews", "crew", (crew) => [
    row(
      nameField(draft, crew, "crew"),
      field("Hours a day", crew.input("hours_per_day", { ...AMOUNT, ...NEEDED })),
    ),
    crew.weekdays("Works only on", "With none ticked, on all the plant's working days."),
    crew.list("calendar", "holiday or time with contractors", (period) =>
      row(
        period.period("Other hours from"),
        field(
          "Hours a day then",
          period.input("hours_per_day", { ...AMOUNT, ...NEEDED }),
          "In all. 0 for a holiday.",
        ),
      ),
    ),
  ]),
];

/** @type {(plant: Part, draft: Draft) => Child} */
const groups = (plant, draft) => [
  note(
    "A group's assets, such as those of a line, share the cost of stopping it for a day. ",
    "Put classes or single assets into it below.",
  ),
  plant.list("groups", "group", (group) => [
    row(
      nameField(draft, group, "group"),
      field("Cost of a day's stop", group.input("setup_cost", { ...AMOUNT, ...NEEDED })),
    ),
    group.list("stops", "planned shutdown", (stop) =>
      row(
        stop.period("Shut down from"),
        field("Cost of a day then", stop.input("setup_cost", { ...AMOUNT, placeholder: 0 })),
      ),
    ),
  ]),
];

/** @type {(set: Part, preview: Preview) => Child} */
function members(set, preview) {
  set.values.asset_ids ??= [];
  /** @type {string[]} */
  const ids = set.values.asset_ids;
  const list = el("ul", { class: "members" });
  /** @type {(id: string, index: number) => HTMLElement} */
  const member = (id, index) => {
    const remove = () => {
      ids.splice(index, 1);
      announce(fill(list, ids.map(member)));
      focusIn(picker);
    };
    return el("li", {}, id, " ", linkButton("×", remove, `Remove ${id}`));
  };
  const picker = assetPicker(
    "Add an asset",
    preview.assets,
    (id) => ids.includes(id),
    ({ id }) => {
      ids.push(id);
      announce(fill(list, ids.map(member)));
    },
  );
  return [fill(list, ids.map(member)), picker];
}

/** @type {(plant: Part, draft: Draft, preview: Preview) => Child} */
const standby = (plant, _, preview) => [
  note("Assets that stand in for one another are not all served on the same day."),
  plant.list("exclusions", "standby set", (set) => [
    row(
      field("Name", set.input("id", { ...NEEDED, maxlength: 200 })),
      field("Most down at once", set.input("max_down", { ...COUNT, placeholder: 1 })),
    ),
    members(set, preview),
  ]),
];

/** @param {Part} plant */
const budgets = (plant) => [
  note(
    "The most to spend on the services that start in a period. Stops and failures do not count.",
  ),
  plant.list("budgets", "budget", (budget) =>
    row(budget.period("From"), field("Amount", budget.input("amount", { ...AMOUNT, ...NEEDED }))),
  ),
];

/** @param {Part} plant */
const search = (plant) =>
  row(
    field(
      "Search time in seconds",
      plant.input("time_limit_seconds", AMOUNT),
      "At most. If empty, it suits the plant's size.",
    ),
    field(
      "Wear left at the end",
      plant.select("after_horizon", [
        ["continue", "Counts"],
        ["ignore", "Does not count"],
      ]),
      "If it does not, work near the end is put off.",
    ),
  );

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
 * @property {(settings: Fields, draft: Draft) => string} state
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
    state: (_, draft) => named(draft.exceptions),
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
      tell: () => fill(state, fold.state(plant.values, draft) || "none"),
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
