// The API's field names in a planner's words.

/** @type {Record<string, string>} The report's, which the service shares. */
const FIELD_WORDS = await (await fetch("home/field-words.json")).json();

/** @param {string} name */
const known = (name) => (Object.hasOwn(FIELD_WORDS, name) ? `the ${FIELD_WORDS[name]}` : undefined);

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
  return COLUMN_WORDS[name] ?? known(name) ?? `the ${name.replaceAll("_", " ")}`;
}

/** @param {string} name */
const wordsFor = (name) =>
  name.endsWith("_column")
    ? `the choice of column for ${columnWords(name)}`
    : (known(name) ?? known(name.replace(/^orders_/, "")));

/** @type {Record<string, string>} The API's words for what the forms call otherwise. */
const TERMS = { exclusion: "standby set", exclusions: "standby sets", pinned: "fixed" };

// What stands in quotation marks is the user's own text.
const QUOTED_OR_NAME =
  /(?<!\w)'[^']*'(?!\w)|`(\w+)`|(?<![\w/-])([a-z]+(?:_[a-z]+)+|exclusions?|pinned)(?![\w/-])/g;
const HAS_ARTICLE = /\b(?:an?|the|no|any|its|their|own|new|each|this|\w+'s) $/i;

const POWER_OF_TEN = /(?<![\w.'-])\d(?:\.\d+)?e[+-]0\d\b/g;

/** @param {string} message */
export function plain(message) {
  const text = message
    .replace(/^\/[\w/~]+: /, "")
    .replace(/^file '/, "The file '")
    .replace(POWER_OF_TEN, (found) =>
      Number(found).toLocaleString("en", { maximumSignificantDigits: 9 }),
    );
  return text.replace(QUOTED_OR_NAME, (whole, marked, unmarked, at) => {
    if (TERMS[unmarked]) return TERMS[unmarked];
    const words = (marked ?? unmarked) && wordsFor(marked ?? unmarked);
    if (!words) return marked?.replaceAll("_", " ") ?? whole;
    const before = text.slice(Math.max(0, at - 30), at);
    if (HAS_ARTICLE.test(before)) return words.replace(/^the /, "");
    return /(^|\. )$/.test(before) ? words.charAt(0).toUpperCase() + words.slice(1) : words;
  });
}
