// What a service needs: for each class, and for single assets that differ.

import { el, field, fill } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { about, assetPicker } from "./asset_picker.js";
import {
  AMOUNT,
  announce,
  COUNT,
  DATE,
  focusIn,
  linkButton,
  note,
  Part,
  pick,
  row,
  tidy,
} from "./controls.js";

const FURTHER = [
  "duration_days",
  "max_interval_days",
  "min_interval_days",
  "group",
  "part_number",
  "windows",
  "pinned_dates",
];
export const MOST_LISTED = 30;
export const OWN_RULES = ["crew", "work_hours", "work", ...FURTHER];

/** @param {Fields} values */
export const hasRules = (values) => OWN_RULES.some((name) => tidy(values[name]) !== undefined);

/** @type {(list: Fields[] | undefined, none: string) => [string, string][]} */
const namesIn = (list, none) => [
  ["", none],
  ...(list ?? [])
    .filter(({ id }) => id)
    .map(({ id }) => /** @type {[string, string]} */ ([id, id])),
];

/**
 * The request has one trade as crew and work_hours, and several as work.
 * @param {Part} part
 * @param {[string, string][]} crews
 */
function trades(part, crews) {
  const { values } = part;
  const box = el("div");
  function addTrade() {
    values.work = [{ crew: values.crew, hours: values.work_hours }, {}];
    delete values.crew;
    delete values.work_hours;
    announce(draw());
    focusIn(box.querySelector(".entry:last-child"));
  }
  /** @type {(trade: Part, hours: string, required: boolean) => Child} */
  const fields = (trade, hours, required) => [
    field("Crew", Object.assign(trade.select("crew", crews), { required })),
    field("Hours of work", trade.input(hours, { ...AMOUNT, required })),
  ];
  function draw() {
    if (values.work?.length) {
      return fill(
        box,
        part.list("work", "trade", (trade) => row(fields(trade, "hours", true))),
      );
    }
    const adder = el("p", { class: "beside" }, linkButton("Add a trade", addTrade));
    return fill(box, row(fields(part, "work_hours", false), adder));
  }
  return draw();
}

/** @param {Part} part */
function fixedDates(part) {
  const dates = () => new Part(part.values.pinned_dates, part.name("pinned_dates"));
  /** @type {(entry: Part, index: number) => Child} */
  const draw = (_, index) => {
    const oninput = () => {
      part.values.pinned_dates[index] = input.value;
    };
    const input = dates().input(String(index), { ...DATE, required: true, oninput });
    return field("Served on", input);
  };
  return part.list("pinned_dates", "fixed date", draw, () => "");
}

/** @type {(part: Part, settings: Fields, isAsset: boolean) => Child} */
function needs(part, settings, isAsset) {
  const none = isAsset ? "As its class" : "None";
  const further = [
    row(
      field(
        "Days it takes",
        part.input("duration_days", { ...COUNT, max: 366 }),
        "Working days in a row.",
      ),
      field(
        "Statutory interval",
        part.input("max_interval_days", COUNT),
        "The most days between services.",
      ),
      field(
        "Least interval",
        part.input("min_interval_days", { ...COUNT, min: 0 }),
        "The fewest days between services.",
      ),
      field(
        "Group",
        part.select("group", namesIn(settings.groups, none)),
        "Served in the same stop.",
      ),
      field("Spare part", part.input("part_number"), "One for each service or failure."),
    ),
    part.list("windows", "season for its service", (season) => row(season.period("Season from"))),
    isAsset && fixedDates(part),
  ];
  const open = FURTHER.some((name) => tidy(part.values[name]) !== undefined);
  const summary = el("summary", {}, "Days, statutory interval, group, seasons");
  return [
    trades(part, namesIn(settings.crews, none)),
    isAsset ? further : el("details", { open }, summary, further),
  ];
}

/** @type {(settings: Fields, preview: Preview) => Child} */
export function classNeeds(settings, preview) {
  const counts = new Map(preview.classes.map(({ id, asset_count }) => [id, asset_count]));
  /** @type {Fields[]} */
  const entries = settings.class_defaults;
  return [
    note(
      "For each asset that does not say otherwise, also those of later exports.",
      !settings.crews?.length && " Add crews above to plan by crew.",
    ),
    entries.map((values, index) => {
      const [name, path] = [values.asset_class, `class_defaults/${index}`];
      const count = el("small", {}, counted(counts.get(name) ?? 0, "asset"));
      return el(
        "fieldset",
        { class: "needs", name: path },
        el("legend", {}, name === "all" ? "All assets" : name, " ", count),
        needs(new Part(values, path), settings, false),
      );
    }),
  ];
}

/** @type {(asset: Fields) => Exception} */
export const exceptionOf = (asset) => ({
  id: asset.id,
  was: pick(asset, OWN_RULES),
  now: pick(asset, OWN_RULES),
});

/** @type {(draft: Draft, preview: Preview) => Child} */
export function assetExceptions(draft, preview) {
  const assets = new Map(preview.assets.map((asset) => [asset.id, asset]));
  const listed = new Set(draft.exceptions.slice(-MOST_LISTED).map(({ id }) => id));
  const box = el("div");
  const draw = () =>
    fill(
      box,
      draft.exceptions.map((each, index) => listed.has(each.id) && entry(each, index)),
    );
  /** @type {(exception: Exception, index: number) => HTMLElement} */
  const entry = ({ id, was, now }, index) => {
    const [path, asset] = [`asset_changes/${index}`, assets.get(id)];
    const remove = () => {
      draft.exceptions.splice(index, 1);
      draft.lifted.push({ id, was, now: {} });
      listed.delete(id);
      announce(draw());
      focusIn(picker);
    };
    return el(
      "fieldset",
      { class: "needs", name: path },
      el("legend", {}, id, " ", el("small", {}, asset ? about(asset) : "is not in these files")),
      needs(new Part(now, path), draft.settings, true),
      linkButton(`Let ${id} follow its class`, remove),
    );
  };
  const isTaken = (/** @type {string} */ id) => listed.has(id);
  const picker = assetPicker("Find an asset", preview.assets, isTaken, ({ id, own_rules }) => {
    const known = draft.exceptions.find((each) => each.id === id);
    const added = known ?? exceptionOf({ ...own_rules, id });
    if (!known) draft.exceptions.push(added);
    listed.add(id);
    draft.lifted = draft.lifted.filter((each) => each.id !== id);
    focusIn(box.appendChild(entry(added, draft.exceptions.indexOf(added))));
    announce(box);
  });
  const unlisted = preview.assets.filter(({ id, own_rules }) => own_rules && !listed.has(id));
  const others = Math.max(unlisted.length, draft.exceptions.length - listed.size);
  const hint = note(
    "What you leave empty is as in the asset's class.",
    others > 0 &&
      ` Not shown, with rules of their own: ${counted(others, "asset")}. Find one to see them.`,
  );
  return [hint, draw(), picker];
}
