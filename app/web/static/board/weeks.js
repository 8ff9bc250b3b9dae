// All weeks of a plan at a glance: how much work each has, and which is shown.

import { lastDayOf } from "../plans/jobs.js";
import { el } from "../shell/dom.js";
import { addDays, counted, dayText, number } from "../shell/format.js";
import { isOver, loadsOn, mondayOf, weekFrom } from "./work.js";

const MOST_LABELS = 6;

/**
 * @param {import("./work.js").Work} work
 * @param {string[]} crews
 */
export function weeksOf(work, crews) {
  const weeks = [];
  const last = lastDayOf(work.job);
  for (let monday = mondayOf(work.job.start_date); monday <= last; monday = addDays(monday, 7)) {
    const services = new Set();
    let [hours, available, over] = [0, 0, false];
    for (const day of weekFrom(monday)) {
      const loads = loadsOn(work, day);
      for (const crew of crews) {
        const load = loads.get(crew) ?? { services: [], hours: 0 };
        for (const service of load.services) services.add(service);
        hours += load.hours;
        available += work.hoursOf(crew, day);
        over ||= isOver(load.hours, work.hoursOf(crew, day));
      }
    }
    const jobs = services.size;
    const load = hours ? `, ${number(hours)} of ${number(available)} h` : "";
    const text = `${dayText(monday)}: ${counted(jobs, "job")}${load}${over ? ", overbooked" : ""}`;
    weeks.push({ monday, jobs, over, text });
  }
  return weeks;
}

/**
 * For the pointer. The list of weeks says and does the same for the keyboard.
 * @param {ReturnType<typeof weeksOf>} weeks
 * @param {string} shown
 * @param {(monday: string) => void} go
 */
export function stripOf(weeks, shown, go) {
  const most = Math.max(...weeks.map((week) => week.jobs));
  const step = Math.ceil(weeks.length / MOST_LABELS);
  const bars = weeks.map(({ monday, jobs, over, text }, index) =>
    el(
      "span",
      {
        class: `${over ? "over" : ""} ${monday === shown ? "shown" : ""}`,
        style: `--share: ${jobs && Math.max(jobs / most, 0.06)}`,
        title: text,
        onclick: () => go(monday),
      },
      index % step === 0 && weeks.length - index > step / 2 && el("small", {}, dayText(monday)),
    ),
  );
  return el(
    "div",
    { "aria-hidden": "true" },
    el("small", {}, `Jobs in each week. The busiest has ${number(most)}.`),
    el("div", { class: "strip" }, bars),
  );
}
