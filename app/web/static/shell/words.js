// The API's field names in a planner's words.

/** @type {Record<string, string>} */
const OUR_WORDS = {
  after_horizon: "the wear left at the end",
  age_days: "the age in days",
  age_usage: "the age by the meter",
  as_of: "the date up to which the orders are complete",
  asset_changes: "the exceptions for single assets",
  asset_class: "the class",
  asset_description: "the asset's description",
  asset_id: "the asset",
  asset_ids: "the assets",
  asset_location: "the asset's location",
  asset_status: "the asset's status",
  based_on: "the earlier plan",
  change_cost: "the cost of a change",
  class_costs: "the costs by class",
  class_defaults: "the rules by class",
  current_interval_days: "today's interval",
  date_order: "the order of day and month",
  decimal_mark: "the decimal mark",
  default_failure_cost: "the usual cost of a failure",
  default_lifetime: "one lifetime for all",
  default_preventive_cost: "the usual cost of a service",
  done_statuses: "the statuses of work done",
  duration_days: "the length in days",
  expected_cost: "the expected cost",
  failure_codes: "the codes of failures",
  failure_cost: "the cost of a failure",
  failure_mode: "the failure mode",
  frozen_days: "the frozen days",
  header_row: "the row of headings",
  horizon_days: "the horizon",
  hours_per_day: "the daily hours",
  ignore_columns: "the columns to ignore",
  installed_on: "the date of installation",
  keep_rows: "the rows to keep",
  last_maintained: "the last service",
  last_planned_service: "the last planned service",
  lower_bound: "the least possible cost",
  max_down: "the number down at once",
  max_interval_days: "the statutory interval",
  max_jobs_per_day: "the limit on jobs a day",
  min_interval_days: "the least interval",
  net_saving: "the net saving",
  order_id: "the order's number",
  orders_file: "the export",
  part_number: "the spare part",
  pinned_dates: "the fixed dates",
  preventive_codes: "the codes of preventive work",
  preventive_cost: "the cost of a service",
  previous_plan: "the earlier plan",
  records_from: "the date from which the orders are complete",
  remaining_life: "the remaining life",
  retired_on: "the date of retirement",
  service_level: "the service level",
  setup_cost: "the cost of a stop",
  skip_rows: "the rows to leave out",
  start_date: "the start date",
  time_limit_seconds: "the search time",
  usage_per_day: "the daily use",
  work_hours: "the hours of work",
  working_weekdays: "the working days",
};
/** @type {Record<string, string>} Plain words too, so they are fields only before `_column`. */
const COLUMN_WORDS = {
  type: "the order type",
  failed: "the outcome",
  failed_by: "the age when found failed",
  entry: "the age when records began",
  kind: "the event",
  shape: "the Weibull shape",
  scale: "the Weibull scale",
  cancelled: "the mark of a cancelled order",
  work: "the trades",
};

/** @param {string} field Gives "the order type" for type_column. */
export function columnWords(field) {
  const name = field.replace(/^(?:orders|parts)_|_column$/g, "");
  return COLUMN_WORDS[name] ?? OUR_WORDS[name] ?? `the ${name.replaceAll("_", " ")}`;
}

/** @param {string} name */
const wordsFor = (name) =>
  name.endsWith("_column")
    ? `the choice of column for ${columnWords(name)}`
    : (OUR_WORDS[name] ?? OUR_WORDS[name.replace(/^orders_/, "")]);

// What stands in quotation marks is the user's own text.
const QUOTED_OR_NAME = /(?<!\w)'[^']*'(?!\w)|`(\w+)`|(?<![\w/-])([a-z]+(?:_[a-z]+)+)(?![\w/-])/g;
const HAS_ARTICLE = /\b(?:an?|the|no|any|its|their|own|new|each|this|\w+'s) $/i;

/** @param {string} message */
export function plain(message) {
  const text = message.replace(/^\/[\w/~]+: /, "");
  return text.replace(QUOTED_OR_NAME, (whole, marked, unmarked, at) => {
    const words = (marked ?? unmarked) && wordsFor(marked ?? unmarked);
    if (!words) return marked?.replaceAll("_", " ") ?? whole;
    const before = text.slice(Math.max(0, at - 30), at);
    if (HAS_ARTICLE.test(before)) return words.replace(/^the /, "");
    return /(^|\. )$/.test(before) ? words.charAt(0).toUpperCase() + words.slice(1) : words;
  });
}
