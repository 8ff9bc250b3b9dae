// The unit of time. The API takes any, so the page only puts its name into labels and charts.

/** @type {Record<string, {one: string, inYear?: number}>} */
export const UNITS = {
  days: { one: "day", inYear: 365.25 },
  hours: { one: "hour" },
  minutes: { one: "minute" },
  weeks: { one: "week", inYear: 365.25 / 7 },
  months: { one: "month", inYear: 12 },
  years: { one: "year", inYear: 1 },
  cycles: { one: "cycle" },
  km: { one: "km" },
  mi: { one: "mile" },
  tonnes: { one: "tonne" },
  "units of time": { one: "unit of time" },
};

/** @type {(text: string, units: string) => string} */
export const inUnit = (text, units) =>
  text.replace(/\{units\}|\{unit\}|(?<=\()your unit of time|(?<=per )unit of time/g, (found) =>
    found === "{units}" || found.startsWith("your") ? units : (UNITS[units]?.one ?? units),
  );

/**
 * The unit in which a file was read, where the file settles it.
 * @param {Api<"FileReading">} reading
 */
export function unitOfFile({ columns }) {
  if (columns.some(({ field }) => field === "start")) return "days";
  const stated = columns.find(({ field }) => ["time", "date", "age"].includes(field))?.unit;
  return stated && (Object.hasOwn(UNITS, stated) ? stated : "units of time");
}
