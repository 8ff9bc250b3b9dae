// The API's field names in a planner's words.

/** @type {Record<string, string>} */
const OUR_WORDS = {
  as_of: "the date up to which the orders are complete",
  class_costs: "the costs in the table",
  start_date: "the start date",
  horizon_days: "the horizon",
  max_jobs_per_day: "the most services a day",
  time_limit_seconds: "the search time",
  working_weekdays: "the working days",
  last_maintained: "the last service",
};
const FIELD_NAME = new RegExp(`(^|\\. )?\`?\\b(${Object.keys(OUR_WORDS).join("|")})\\b\`?`, "g");

/** @param {string} message */
export function plain(message) {
  return message.replace(FIELD_NAME, (_, sentenceStart, name) => {
    const words = OUR_WORDS[name] ?? name;
    if (sentenceStart === undefined) return words;
    return sentenceStart + words.charAt(0).toUpperCase() + words.slice(1);
  });
}
