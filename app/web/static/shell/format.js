// Numbers and days, as people read them. A day is an ISO date, and has no time zone.

const DAY_MS = 86_400_000;

/** @param {number} value */
export function number(value) {
  const digits =
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return (value || 0).toLocaleString("en", digits);
}

/** @param {number} value Money has no digits below a hundredth. */
export const money = (value) => number(Math.round(100 * value) / 100);

/** @param {number} share Never in powers of ten, and never 0% or 100% unless it is that. */
export function percent(share) {
  if (share > 0 && share < 0.0001) return "under 0.01%";
  if (share > 0.999 && share < 1) return "over 99.9%";
  const digits = Math.abs(share) < 0.01 ? 2 : 1;
  return share.toLocaleString("en", { style: "percent", maximumFractionDigits: digits });
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(day: string, days: number) => string} */
export const addDays = (day, days) =>
  new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);

/** @type {(from: string, to: string) => number} */
export const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / DAY_MS;

export const today = () =>
  new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/** @param {string} day Gives "4 Jan 2027", which no country reads another way. */
export const dayText = (day) => DAY.format(new Date(day));

const QUOTED_OR_DAY = /(?<!\w)'[^']*'(?!\w)|(?<![\w/-])\d{4}-\d\d-\d\d(?![\w/-])/g;

/** @param {string} message Writes its days as the page does. What is quoted is the user's own. */
export const withDays = (message) =>
  message.replace(QUOTED_OR_DAY, (text) =>
    text[0] !== "'" && Date.parse(text) && addDays(text, 0) === text ? dayText(text) : text,
  );
