// One week, with a row for each crew and a column for each day.

import { el } from "../shell/dom.js";
import { counted, number } from "../shell/format.js";
import { crewName, stateOf, weekdayText } from "./wording.js";
import { isOver, loadsOn, NO_CREW, weekFrom } from "./work.js";

/** @typedef {import("./work.js").Service} Service */

// Beyond these, a cell shows its load, and its jobs only on request.
const MOST_JOBS = 8;
const MOST_CREWS = 10;

/** @type {(hours: number, available: number) => HTMLElement} */
function loadOf(hours, available) {
  const over = isOver(hours, available);
  const share = available ? Math.min(hours / available, 1) : Number(over);
  const text = `${number(hours)} of ${number(available)} h${over ? ": too much" : ""}`;
  return el("div", { class: over ? "load over" : "load", style: `--share: ${share}` }, text);
}

/**
 * @param {import("./work.js").Work} work
 * @param {string} monday
 * @param {string[]} crews
 * @param {Set<string>} unfolded the cells whose jobs were asked for, kept from one drawing to the next
 * @param {(service: Service, moveTo?: string) => void} open
 */
export function gridOf(work, monday, crews, unfolded, open) {
  const week = weekFrom(monday).map((day) => ({ day, loads: loadsOn(work, day) }));
  const days = week.filter(({ day, loads }, index) => index < 5 || work.isOpen(day) || loads.size);
  /** @type {Map<Service, HTMLElement>} */
  const cards = new Map();
  /** @type {Service | null} */
  let dragged = null;

  /** @type {(service: Service, crew: string, day: string) => HTMLElement} */
  function cardOf(service, crew, day) {
    const { asset } = service;
    const { kind, text } = stateOf(service);
    const hours = asset.work.find((trade) => trade.crew === crew)?.hours;
    const begun = service.carried ? asset.duration_days - service.days.length : 0;
    const part = `Day ${begun + service.days.indexOf(day) + 1} of ${asset.duration_days}`;
    const card = el(
      "button",
      {
        class: `job ${kind}`,
        draggable: String(kind !== "done"),
        onclick: () => open(service),
        ondragstart: (event) => {
          dragged = service;
          event.dataTransfer?.setData("text/plain", asset.id);
        },
        ondragend: () => {
          dragged = null;
        },
      },
      el("b", {}, asset.id),
      !!hours && el("small", { class: "hours" }, `${number(hours / asset.duration_days)} h`),
      [asset.description ?? asset.asset_class, asset.location, asset.duration_days > 1 && part].map(
        (line) => line && el("small", {}, line),
      ),
      !!text && el("span", { class: "badge" }, text),
    );
    if (!cards.has(service)) cards.set(service, card);
    return card;
  }

  /** @type {(services: Service[], crew: string, day: string) => HTMLElement} */
  function cardsOf(services, crew, day) {
    const place = `${day} ${crew}`;
    const most = crews.length > MOST_CREWS ? 0 : MOST_JOBS;
    const shown = unfolded.has(place) ? services : services.slice(0, most);
    const unfold = () => {
      unfolded.add(place);
      const rest = services.slice(most).map((service) => cardOf(service, crew, day));
      more.replaceWith(...rest);
      rest[0]?.focus();
    };
    const text = `Show ${counted(services.length - most, most ? "more job" : "job")}`;
    const more = el("button", { class: "link", onclick: unfold }, text);
    return el(
      "div",
      { class: "cards" },
      shown.map((service) => cardOf(service, crew, day)),
      shown.length < services.length && more,
    );
  }

  /** @type {(crew: string, column: (typeof days)[number]) => HTMLElement} */
  function cellOf(crew, { day, loads }) {
    const { services = [], hours = 0 } = loads.get(crew) ?? {};
    const available = work.hoursOf(crew, day);
    const works = crew === NO_CREW ? work.isOpen(day) : available > 0;
    return el(
      "td",
      {
        class: !works && "off",
        ondragover: (event) => dragged && event.preventDefault(),
        ondrop: (event) => {
          event.preventDefault();
          if (dragged) open(dragged, day);
        },
      },
      crew !== NO_CREW && (works || hours > 0) && loadOf(hours, available),
      cardsOf(services, crew, day),
    );
  }

  /** @param {string} crew */
  function headingOf(crew) {
    const own = week.map(({ loads }) => loads.get(crew));
    const jobs = new Set(own.flatMap((load) => load?.services ?? [])).size;
    const hours = own.reduce((sum, load) => sum + (load?.hours ?? 0), 0);
    const available = week.reduce((sum, { day }) => sum + work.hoursOf(crew, day), 0);
    return el(
      "th",
      { scope: "row" },
      work.crewIds.length === 1 && crew === NO_CREW ? "All work" : crewName(crew),
      el("small", {}, counted(jobs, "job")),
      crew !== NO_CREW && el("small", {}, `${number(hours)} of ${number(available)} h`),
    );
  }

  const headings = days.map(({ day }) =>
    el("th", { scope: "col" }, weekdayText(day), !work.isOpen(day) && el("small", {}, "No work")),
  );
  const rows = crews.map((crew) =>
    el(
      "tr",
      {},
      headingOf(crew),
      days.map((column) => cellOf(crew, column)),
    ),
  );
  const table = el(
    "table",
    { class: "week" },
    el("thead", {}, el("tr", {}, el("th", { scope: "col" }, "Crew"), headings)),
    el("tbody", {}, rows),
  );
  return { table, cards };
}
