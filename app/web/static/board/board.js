// The work by week and crew. The address keeps the week and the crew, so a reload does too.

import { lastDayOf, pathOf } from "../plans/jobs.js";
import { download } from "../shell/api.js";
import { actionButton } from "../shell/button.js";
import { el, field, fill, select } from "../shell/dom.js";
import { addDays, counted, dayText, today } from "../shell/format.js";
import { gridOf } from "./grid.js";
import { openJob } from "./job.js";
import { searchOf } from "./search.js";
import { sheetsOf } from "./sheets.js";
import { stripOf, weeksOf } from "./weeks.js";
import { crewName, weekdayText } from "./wording.js";
import { mondayOf, servicesIn } from "./work.js";

/** @typedef {import("./work.js").Service} Service */

/**
 * @param {import("./work.js").Work} work
 * @param {() => string} planName
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export function boardOf(work, planName, query, signal) {
  const { job, crewIds } = work;
  const crewChoice = select(
    { onchange: recount },
    [
      ["all", "All crews"],
      ...crewIds.map((crew, at) => /** @type {const} */ ([`${at}`, crewName(crew)])),
    ],
    query.get("crew") ?? "all",
  );
  const crews = () => crewIds.filter((_, at) => ["all", `${at}`].includes(crewChoice.value));
  /** @type {HTMLSelectElement} */
  const weekChoice = el("select", { onchange: () => go(weekChoice.value) });
  const [strip, grid] = [el("div"), el("div", { class: "scroll" })];
  const status = el("p", { role: "status", class: "news" });
  const sheets = el("div", { class: "sheets" });
  const heading = el("h2", { tabindex: -1 });
  /** @type {Set<string>} */
  const unfolded = new Set();
  let weeks = weeksOf(work, crews());
  const isNow = job.start_date <= today() && today() <= lastDayOf(job);
  const usual = isNow ? mondayOf(today()) : weeks.find((week) => week.jobs)?.monday;
  const asked = weeks.find((week) => week.monday === query.get("week"))?.monday;
  let monday = asked ?? usual ?? mondayOf(job.start_date);

  function draw() {
    fill(heading, `The week of ${dayText(monday)}`);
    weekChoice.value = monday;
    fill(strip, stripOf(weeks, monday, go));
    const { table, cards } = gridOf(work, monday, crews(), unfolded, open);
    fill(grid, table);
    const place = new URLSearchParams({ week: monday, crew: crewChoice.value });
    if (!signal.aborted) history.replaceState(null, "", `#/plans/${job.id}?${place}`);
    return cards;
  }

  function recount() {
    weeks = weeksOf(work, crews());
    fill(
      weekChoice,
      weeks.map(({ monday, text }) => el("option", { value: monday }, text)),
    );
    draw();
  }

  /** @param {string} day */
  function go(day) {
    if (!weeks.some((week) => week.monday === day)) return;
    monday = day;
    fill(status);
    draw();
  }

  /** @type {(service: Service, moveTo?: string) => void} */
  function open(service, moveTo) {
    const onSaved = () => {
      const state = service.mark?.done_on ? "is done, on" : "is now planned for";
      const week = mondayOf(service.date);
      const follow = () => {
        go(week);
        heading.focus();
      };
      const link = el("button", { class: "link", onclick: follow }, "Show that week");
      fill(
        status,
        `${service.asset.id} ${state} ${weekdayText(service.date)}. `,
        week !== monday && link,
      );
      (draw().get(service) ?? heading).focus();
    };
    openJob(work, service, onSaved, moveTo);
  }

  async function markWeekDone() {
    const shown = servicesIn(work, monday, crews());
    const left = shown.filter((service) => !service.mark?.done_on && !service.carried);
    const due = left.filter((service) => service.date <= work.lastDoneDay());
    if (!left.length) throw { detail: "No job of this week is open." };
    if (!due.length)
      throw { detail: "These jobs are still to come. Open one that was done early." };
    const jobs = counted(due.length, "job");
    if (!confirm(`Mark ${jobs} as done, each on its date?`)) return;
    await work.mark(due.map((service) => [service, { done_on: service.date }]));
    fill(status, `Marked ${jobs} as done.`);
  }

  function downloadWeek() {
    const wanted = new URLSearchParams({ from_date: monday, to_date: addDays(monday, 6) });
    if (crewChoice.value !== "all" && crews()[0]) wanted.set("crew", `${crews()[0]}`);
    return download(`${pathOf(job.id)}/result?format=xlsx&${wanted}`);
  }

  const search = searchOf(work, open);
  addEventListener("beforeprint", () => fill(sheets, sheetsOf(work, planName(), monday, crews())), {
    signal,
  });
  addEventListener("afterprint", () => fill(sheets), { signal });
  work.events.addEventListener("marked", recount);
  recount();
  const board = el(
    "section",
    { class: "card board" },
    heading,
    el(
      "div",
      { class: "actions" },
      field("Week", weekChoice),
      actionButton("Week before", () => go(addDays(monday, -7))),
      actionButton("Week after", () => go(addDays(monday, 7))),
      crewIds.length > 1 && field("Crew", crewChoice),
      search.control,
    ),
    search.found,
    strip,
    el(
      "p",
      { class: "actions" },
      actionButton("Print this week", () => print(), { class: "link" }),
      actionButton("Download this week", downloadWeek, { class: "link" }),
      actionButton("Mark this week as done", markWeekDone, { class: "link" }),
      el(
        "span",
        { class: "note" },
        "Choose a job to see why it is there, move it or mark it done.",
      ),
    ),
    status,
    grid,
  );
  return [board, sheets];
}
