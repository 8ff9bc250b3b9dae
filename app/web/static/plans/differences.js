// The settings in which plans differ, in a planner's words.

import { dayText, money, number } from "../shell/format.js";

const MOST_ROWS = 40;

/** @typedef {Api<"ScheduleRequest">} Request */

/** @param {{start: string, end: string}} range */
const span = ({ start, end }) => `${dayText(start)} to ${dayText(end)}`;

/** @param {string[] | null | undefined} days */
const weekdays = (days) => days?.map((day) => day.replace(/./, (c) => c.toUpperCase())).join(", ");

/** @param {Api<"ScheduleAsset"> | Api<"ClassDefaults">} service What it needs, and its limits. */
function needsOf(service) {
  const { crew, work_hours, work = [], duration_days, group } = service;
  const trades = crew ? [{ crew, hours: work_hours ?? 0 }] : (work ?? []);
  return [
    ...trades.map((trade) => `${trade.crew} for ${number(trade.hours)} h`),
    (duration_days ?? 1) > 1 && `${duration_days} days`,
    group && `stops with ${group}`,
    service.min_interval_days && `at least ${service.min_interval_days} days apart`,
    service.max_interval_days && `at most ${service.max_interval_days} days apart`,
  ];
}

/**
 * Each setting's name, and its value in parts.
 * @param {Request} request
 * @returns {Generator<[string, ...unknown[]]>}
 */
function* settingsOf(request) {
  yield ["Working days", weekdays(request.working_weekdays) ?? "Every day"];
  yield ["Most jobs a day", request.max_jobs_per_day];
  yield ["Closures", ...(request.closures ?? []).map(span)];
  for (const { id, hours_per_day, working_weekdays, calendar = [] } of request.crews ?? []) {
    const periods = calendar.map((each) => `${number(each.hours_per_day)} h from ${span(each)}`);
    yield [
      `Crew ${id}`,
      `${number(hours_per_day)} h a day`,
      weekdays(working_weekdays),
      ...periods,
    ];
  }
  for (const { id, setup_cost, stops = [] } of request.groups ?? []) {
    yield [`Stops of ${id}`, `${money(setup_cost)} a day`, ...stops.map((s) => `down ${span(s)}`)];
  }
  for (const { id, asset_ids = [], max_down = 1 } of request.exclusions ?? []) {
    yield [`Standby set ${id}`, asset_ids.join(", "), `at most ${max_down} down`];
  }
  for (const budget of request.budgets ?? [])
    yield [`Budget, ${span(budget)}`, money(budget.amount)];
  yield ["Frozen days", request.frozen_days];
  yield ["Cost of a change", request.change_cost && money(request.change_cost)];
  yield ["Search time", request.time_limit_seconds && `${request.time_limit_seconds} s`];
  for (const each of request.class_defaults ?? []) {
    yield [`Service of class ${each.asset_class}`, ...needsOf(each)];
  }
  for (const { id, preventive_cost, failure_cost } of request.history?.class_costs ?? []) {
    yield [`Costs of class ${id}`, ...costsOf(preventive_cost, failure_cost)];
  }
  for (const asset of request.assets ?? []) {
    yield [
      `Asset ${asset.id}`,
      ...needsOf(asset),
      ...costsOf(asset.preventive_cost, asset.failure_cost),
      ...(asset.windows ?? []).map((window) => `only ${span(window)}`),
      ...(asset.pinned_dates ?? []).map((day) => `fixed on ${dayText(day)}`),
    ];
  }
}

/** @type {(service?: number | null, failure?: number | null) => unknown[]} */
const costsOf = (service, failure) => [
  service != null && `service ${money(service)}`,
  failure != null && `failure ${money(failure)}`,
];

/** @param {Request[]} requests Gives rows of a setting's name and its value in each request. */
export function differencesOf(requests) {
  const all = requests.map((request) => {
    const settings = [...settingsOf(request)];
    return new Map(settings.map(([name, ...parts]) => [name, parts.filter(Boolean).join("; ")]));
  });
  const names = new Set(all.flatMap((settings) => [...settings.keys()]));
  const rows = [...names].map((name) => [name, ...all.map((each) => each.get(name) || "None")]);
  const differing = rows.filter(([, ...values]) => new Set(values).size > 1);
  const more = differing.length - MOST_ROWS;
  return [...differing.slice(0, MOST_ROWS), ...(more > 0 ? [[`And ${number(more)} more`]] : [])];
}
