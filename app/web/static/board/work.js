// A plan's services as the planner has left them, and the days that each one takes.

import { lastDayOf, pathOf } from "../plans/jobs.js";
import { read } from "../shell/api.js";
import { addDays, today } from "../shell/format.js";

/**
 * @typedef {object} Service
 * @property {Api<"BoardAsset">} asset
 * @property {string} planned its date in the result, by which the API knows it
 * @property {Api<"PlannedService">} [details] which old plans lack
 * @property {Api<"PlanChange">} [change]
 * @property {Api<"ServiceMark">} [mark]
 * @property {string} date
 * @property {string[]} days
 * @property {boolean} [carried] it began before this plan, and can no longer be marked
 */

/** @typedef {Awaited<ReturnType<typeof loadWork>>} Work */

/** A crew's id is never empty, so this can stand for the work that has none. */
export const NO_CREW = "";

/** @param {string} day */
export const mondayOf = (day) => addDays(day, -((new Date(day).getUTCDay() + 6) % 7));

/** @param {Service} service */
export const tradesOf = ({ asset }) =>
  asset.work.length ? asset.work : [{ crew: NO_CREW, hours: 0 }];

/** @type {(assetId: string, day: string | null) => string} */
const keyOf = (assetId, day) => `${day} ${assetId}`;

/** @param {Api<"Job">} job */
export async function loadWork(job) {
  const path = pathOf(job.id);
  /** @type {[Api<"ScheduleResult">, Api<"Board">, Api<"Marks">]} */
  const [result, board, marks] = await Promise.all([
    read(`${path}/result`),
    read(`${path}/board`),
    read(`${path}/marks`),
  ]);
  const assets = new Map(board.assets.map((asset) => [asset.id, asset]));
  /** @param {string} id */
  const assetOf = (id) => /** @type {Api<"BoardAsset">} */ (assets.get(id));
  const open = new Map(board.open_dates.map((day, index) => [day, index]));
  const crews = new Map(board.crews.map((crew) => [crew.id, crew.hours]));
  const changes = new Map(
    result.changes?.map((each) => [keyOf(each.asset_id, each.to_date), each]),
  );

  /** @type {Service[]} */
  const services = result.plan.flatMap(({ asset_id, dates, services }) => {
    const asset = assetOf(asset_id);
    return dates.map((planned, index) => {
      const [details, change] = [services?.[index], changes.get(keyOf(asset_id, planned))];
      return { asset, planned, details, change, date: planned, days: [] };
    });
  });

  /** @type {Service[]} */
  const carried = board.under_way.map(({ asset_id, began_on: date, days_left }) => {
    const [asset, days] = [assetOf(asset_id), board.open_dates.slice(0, days_left)];
    return { asset, planned: date, date, days, carried: true };
  });

  /** @type {Map<string, Service[]>} */
  const byDay = new Map();

  /** @param {Service} service A planner may start one on a closed day. Its other days are open. */
  function daysOf({ date, asset: { duration_days } }) {
    if (duration_days === 1) return [date];
    const next = board.open_dates.findIndex((day) => day > date);
    return [date, ...(next < 0 ? [] : board.open_dates.slice(next, next + duration_days - 1))];
  }

  /** @param {Api<"Marks">} marks */
  function apply({ items }) {
    const marked = new Map(items.map((mark) => [keyOf(mark.asset_id, mark.planned_date), mark]));
    byDay.clear();
    for (const service of services) {
      service.mark = marked.get(keyOf(service.asset.id, service.planned));
      const date = service.mark?.done_on ?? service.mark?.moved_to ?? service.planned;
      if (date !== service.date || !service.days.length) {
        service.date = date;
        service.days = daysOf(service);
      }
    }
    for (const service of [...carried, ...services]) {
      for (const day of service.days) byDay.get(day)?.push(service) ?? byDay.set(day, [service]);
    }
  }

  apply(marks);
  const events = new EventTarget();
  const hasCrewless = services.some((service) => !service.asset.work.length);
  return {
    job,
    result,
    assets,
    services,
    /** Tells of "marked". */
    events,
    crewIds: [...crews.keys(), ...(hasCrewless || !crews.size ? [NO_CREW] : [])],
    /** @param {string} day */
    isOpen: (day) => open.has(day),
    /** @param {string} day The services that start on it, or go on. */
    on: (day) => byDay.get(day) ?? [],
    /** @type {(crew: string, day: string) => number} */
    hoursOf: (crew, day) => crews.get(crew)?.[open.get(day) ?? -1] ?? 0,
    /** A plan that has not begun can be practised on, so its days are all open to being done. */
    lastDoneDay: () =>
      job.start_date <= today() && today() < lastDayOf(job) ? today() : lastDayOf(job),
    /** @param {[Service, {moved_to?: string | null, done_on?: string | null}][]} news */
    async mark(news) {
      // A mark is sent whole, and a colleague may have added to it since.
      apply(await read(`${path}/marks`));
      const items = news.map(([{ asset, planned, mark }, fields]) => {
        return { ...mark, asset_id: asset.id, planned_date: planned, ...fields };
      });
      apply(await read(`${path}/marks`, { json: { items } }));
      events.dispatchEvent(new Event("marked"));
    },
  };
}

/**
 * A day's services and hours, by crew.
 * @param {Work} work
 * @param {string} day
 */
export function loadsOn(work, day) {
  /** @type {Map<string, {services: Service[], hours: number}>} */
  const loads = new Map();
  for (const service of work.on(day)) {
    for (const { crew, hours } of tradesOf(service)) {
      const load = loads.get(crew) ?? { services: [], hours: 0 };
      load.services.push(service);
      load.hours += hours / service.asset.duration_days;
      loads.set(crew, load);
    }
  }
  return loads;
}

/** @type {(hours: number, available: number) => boolean} */
export const isOver = (hours, available) => hours > available + 1e-6;

/** @param {string} monday */
export const weekFrom = (monday) => [0, 1, 2, 3, 4, 5, 6].map((days) => addDays(monday, days));

/**
 * The week's services of some crews, each once, by their first day.
 * @param {Work} work
 * @param {string} monday
 * @param {string[]} crews
 */
export function servicesIn(work, monday, crews) {
  const all = [...new Set(weekFrom(monday).flatMap(work.on))];
  const theirs = all.filter((each) => tradesOf(each).some(({ crew }) => crews.includes(crew)));
  return theirs.sort((a, b) => a.date.localeCompare(b.date));
}
