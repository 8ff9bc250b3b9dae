// A form for each of the rules that hold for the whole plant.

import { el, field, fill } from "../shell/dom.js";
import { assetPicker } from "./asset_picker.js";
import { AMOUNT, announce, COUNT, focusIn, linkButton, note, row } from "./controls.js";

/** @typedef {import("./controls.js").Part} Part */

const NEEDED = { required: true };

/** @param {Part} plant */
export const calendar = (plant) => [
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
export const crews = (plant, draft) => [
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
export const groups = (plant, draft) => [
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
export const standby = (plant, _, preview) => [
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
export const budgets = (plant) => [
  note(
    "The most to spend on the services that start in a period. Stops and failures do not count.",
  ),
  plant.list("budgets", "budget", (budget) =>
    row(budget.period("From"), field("Amount", budget.input("amount", { ...AMOUNT, ...NEEDED }))),
  ),
];

/** @param {Part} plant */
export const search = (plant) =>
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
