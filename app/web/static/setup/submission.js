// A draft, as the form of an upload.

import { uploadOf } from "../shell/api.js";
import { isSame, tidy } from "./controls.js";
import { hasRules, OWN_RULES } from "./service_needs.js";

/** Always sent, changed or not. */
const PLANS_OWN = ["name", "start_date", "change_cost", "frozen_days"];

/**
 * What has changed. A list that was emptied is an empty list, and any other value null.
 * @type {(was: Fields, now: Fields, names: string[]) => Fields}
 */
function changes(was, now, names) {
  const changed = names.filter((name) => !isSame(was[name], now[name]));
  return Object.fromEntries(
    changed.map((name) => [name, tidy(now[name]) ?? (Array.isArray(was[name]) ? [] : null)]),
  );
}

/**
 * A null counts as not sent, so what was removed is named in `clear`.
 * @type {(sent: Fields) => Fields}
 */
function withClear(sent) {
  const clear = Object.keys(sent).filter((name) => tidy(sent[name]) === undefined);
  return clear.length ? { ...sent, clear } : sent;
}

/**
 * The files, and how to read them.
 * @type {(draft: Draft, files: Files, earlier?: Earlier, more?: Fields) => {form: FormData}}
 */
export function formOf(draft, files, earlier, more = {}) {
  const [register] = files.register;
  const { default_lifetime: life, ...ofRegister } = register ? draft.answers.register : {};
  const upload = uploadOf(
    files.orders,
    {
      ...draft.answers.orders,
      ...ofRegister,
      default_lifetime: (life?.shape || life?.scale) && { family: "weibull", ...life },
      based_on: earlier?.job.id,
      ...more,
    },
    "orders_file",
  );
  if (register) upload.form.set("file", register);
  return upload;
}

/** @type {(draft: Draft, earlier?: Earlier) => Fields} */
export function costsOf(draft, earlier) {
  const class_costs = draft.costs.filter((each) => Object.keys(each).length > 1);
  return isSame(class_costs, earlier?.request.history?.class_costs ?? []) ? {} : { class_costs };
}

/**
 * With an earlier plan only changes are sent, so what the forms do not show stays as it was.
 * @type {(draft: Draft, files: Files, earlier: Earlier | undefined, was: Fields) => Fields}
 */
export function rulesOf(draft, files, earlier, was) {
  const { settings, exceptions, lifted } = draft;
  const ruled = (/** @type {Fields} */ all) => (all.class_defaults ?? []).filter(hasRules);
  const names = Object.keys({ ...was, ...settings }).filter((name) => !PLANS_OWN.includes(name));
  const sent = changes(earlier ? was : {}, settings, names);
  // All classes or none, since a refusal points to one by its place. Even none lets a
  // register's column of classes count.
  if (earlier && isSame(ruled(was), ruled(settings))) delete sent.class_defaults;
  else if (!ruled(settings).length) sent.class_defaults = [];
  const own = [...exceptions, ...lifted.filter(({ was }) => hasRules(was))].map(
    ({ id, was, now }) => ({
      id,
      ...withClear(changes(was, now, OWN_RULES)),
    }),
  );
  const ofPlant = { ...sent, ...costsOf(draft, earlier) };
  return {
    ...(earlier ? withClear(ofPlant) : ofPlant),
    ...Object.fromEntries(PLANS_OWN.map((name) => [name, settings[name]])),
    asset_changes: own.some((each) => Object.keys(each).length > 1) ? own : null,
    // The forms have taken the workbook's rules over.
    rule_sheets: files.register.length ? "skip" : null,
  };
}
