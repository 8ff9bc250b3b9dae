// A draft's first values, and what it takes over: from an earlier plan, a workbook or a preview.

import { addDays, today } from "../shell/format.js";
import { pick, WEEK } from "./controls.js";
import { headingsOf } from "./reading.js";
import { RULE_FIELDS } from "./rules.js";
import { exceptionOf, hasRules, MOST_LISTED } from "./service_needs.js";

const USUAL = { horizon_days: 365, working_weekdays: WEEK.slice(0, 5), after_horizon: "continue" };
const OF_ORDERS = ["failure_codes", "preventive_codes"];
const SHEETS = { orders: "orders_sheet", register: "sheet" };
/** @type {Role[]} */
const ROLES = ["orders", "register"];
const DAYS_TO_NEXT_PLAN = 28;

/** @returns {Draft} */
export const blankDraft = () => ({
  answers: { orders: {}, register: {} },
  recalled: {},
  asked: [],
  settings: structuredClone(USUAL),
  costs: [],
  exceptions: [],
  lifted: [],
});

/** @param {Fields} request Gives what the forms show of it, with the API's defaults spelt out. */
export const settingsOf = (request) => ({
  working_weekdays: [...WEEK],
  after_horizon: request.history ? "continue" : "ignore",
  ...pick(request, ["horizon_days", ...RULE_FIELDS]),
});

/** @type {(request: Fields) => Fields[]} */
const assetsWithRules = (request) => (request.assets ?? []).filter(hasRules);

/** @type {(request: Fields, own: Fields) => Draft} */
export function draftAfter(request, own) {
  const ruled = assetsWithRules(request);
  return {
    ...blankDraft(),
    settings: { ...settingsOf(request), ...own },
    costs: structuredClone(request.history?.class_costs ?? []),
    // A register may give each of thousands its rules. Those are found by searching.
    exceptions: ruled.length <= MOST_LISTED ? ruled.map(exceptionOf) : [],
  };
}

/**
 * For a plan of other files, so only what concerns their classes and assets.
 * @type {(draft: Draft, request: Fields, preview: Preview) => void}
 */
export function takeSettings(draft, request, preview) {
  const assets = new Map(preview.assets.map((asset) => [asset.id, asset]));
  const { name, start_date } = draft.settings;
  Object.assign(draft, pick(draftAfter(request, { name, start_date }), ["settings", "costs"]));
  for (const set of draft.settings.exclusions ?? []) {
    set.asset_ids = set.asset_ids?.filter((/** @type {string} */ id) => assets.has(id));
  }
  draft.lifted = [];
  draft.exceptions = assetsWithRules(request)
    .filter(({ id }) => assets.has(id) && !assets.get(id)?.own_rules)
    .map((asset) => {
      const pinned_dates = asset.pinned_dates?.filter(
        (/** @type {string} */ day) => day >= start_date,
      );
      return { ...exceptionOf({ ...asset, pinned_dates }), was: {} };
    })
    .filter(({ now }) => hasRules(now));
}

/**
 * Gives a row to each crew and group that assets name and the forms lack.
 * @type {(draft: Draft, list: "crews" | "groups", names?: string[]) => boolean}
 */
export function addMissing({ settings }, list, names = []) {
  const known = new Set(settings[list]?.map((/** @type {Fields} */ each) => each.id));
  const missing = [...new Set(names)].filter((id) => id && !known.has(id));
  if (missing.length)
    settings[list] = [...(settings[list] ?? []), ...missing.map((id) => ({ id }))];
  return missing.length > 0;
}

/** @type {(draft: Draft, preview: Preview) => void} */
function takeSheets(draft, preview) {
  if (draft.hasTakenSheets) return;
  draft.hasTakenSheets = true;
  const { class_costs = [], ...fields } = /** @type {Fields} */ (
    structuredClone(preview.from_sheets)
  );
  for (const [name, value] of Object.entries(fields)) {
    (OF_ORDERS.includes(name) ? draft.answers.orders : draft.settings)[name] = value;
  }
  const isPriced = (/** @type {Fields} */ { id }) =>
    class_costs.some((/** @type {Fields} */ each) => each.id === id);
  draft.costs = [...draft.costs.filter((each) => !isPriced(each)), ...class_costs];
}

/**
 * Brings a draft into line with the plant that the files show.
 * @type {(draft: Draft, preview: Preview, earlier?: Earlier) => string[]} the rules to be completed
 */
export function adapt(draft, preview, earlier) {
  takeSheets(draft, preview);
  const { settings } = draft;
  const classes = preview.classes.map(({ id }) => id);
  draft.costs = draft.costs.filter(({ id }) => preview.as_of && classes.includes(id));
  draft.lifted = draft.lifted.filter(({ id }) => preview.assets.some((asset) => asset.id === id));
  /** @type {Map<string, Fields>} */
  const defaults = new Map(classes.map((asset_class) => [asset_class, { asset_class }]));
  for (const each of settings.class_defaults ?? []) {
    if (hasRules(each)) defaults.set(each.asset_class, each);
  }
  settings.class_defaults = [...defaults.values()];

  if (!settings.start_date || settings.start_date === draft.suggestedStart) {
    const [last = "", soonest = ""] = [
      earlier?.job.start_date,
      [today(), preview.as_of].sort().findLast(Boolean) ?? "",
    ];
    settings.start_date = soonest > last ? soonest : addDays(last, DAYS_TO_NEXT_PLAN);
    draft.suggestedStart = settings.start_date;
  }
  /** @type {Fields[]} */
  const rules =
    earlier && !preview.files.length ? [] : preview.assets.map((asset) => asset.own_rules ?? {});
  const trades = rules.flatMap((own) => [own, ...(own.work ?? [])]);
  return [
    addMissing(
      draft,
      "crews",
      trades.map(({ crew }) => crew),
    )
      ? "crews"
      : "",
    addMissing(
      draft,
      "groups",
      rules.map(({ group }) => group),
    )
      ? "groups"
      : "",
  ];
}

/** @type {(preview: Preview, role: Role) => string[]} */
function headingsIn(preview, role) {
  const files = preview.files.filter((file) => file.is_orders === (role === "orders"));
  return [...new Set(files.flatMap(headingsOf))].sort();
}

/**
 * Starts the reading of other files afresh, with the answers that an earlier plan's needed.
 * @type {(draft: Draft, role: Role, memory: Memory, withCodes: boolean) => void}
 */
export function recall(draft, role, memory, withCodes) {
  const { answers = {}, headings = [] } = memory[role] ?? {};
  const fields = Object.keys(answers).filter(
    (name) => name !== SHEETS[role] && (withCodes || !OF_ORDERS.includes(name)),
  );
  draft.answers[role] = pick(answers, fields);
  draft.recalled[role] = { fields, headings: headings.toSorted(), sheet: answers[SHEETS[role]] };
  draft.asked = draft.asked.filter((question) => question.role !== role);
}

/**
 * Last time's sheet is taken only once the files ask for one. Sent unasked, it would hide a new
 * month's sheet beside it.
 * @type {(draft: Draft, questions: Question[]) => boolean} whether it was
 */
export function recallSheet(draft, questions) {
  return ROLES.some((role) => {
    const [field, own] = [SHEETS[role], draft.recalled[role]];
    const question = questions.find((each) => each.field === field);
    if (!own?.sheet || field in draft.answers[role]) return false;
    if (!question?.choices.some(({ value }) => value === own.sheet)) return false;
    draft.answers[role][field] = own.sheet;
    draft.asked.push({ ...question, role });
    own.fields.push(field);
    own.sheet = undefined;
    return true;
  });
}

/**
 * Drops recalled answers that a refusal blames, or that were given for other headings.
 * @type {(draft: Draft, cause: Preview | string[]) => boolean} whether there were any
 */
export function dropRecalled(draft, cause) {
  // The two lists of codes are one answer. Half of it, if dropped later, would take the user's along.
  const isBlamed = (/** @type {string[]} */ blamed, /** @type {string} */ name) =>
    (OF_ORDERS.includes(name) ? OF_ORDERS : [name]).some((each) => blamed.includes(each));
  const dropped = ROLES.flatMap((role) => {
    const own = draft.recalled[role];
    if (!own) return [];
    const fits = Array.isArray(cause)
      ? (/** @type {string} */ name) => !isBlamed(cause, name)
      : () => String(headingsIn(cause, role)) === String(own.headings);
    const wrong = own.fields.filter((name) => !fits(name));
    own.fields = own.fields.filter(fits);
    for (const name of wrong) delete draft.answers[role][name];
    return wrong;
  });
  return dropped.length > 0;
}

/** @type {(job?: Api<"Job">) => Memory} */
export const memoryOf = (job) => ({ orders: job?.layouts?.orders, register: job?.layouts?.assets });
