// From a form's inputs to a request. Only the fields that are on show count.

/** @import {Draft, Fault, Field, Schema} from "../types" */

import { isRequired, resolved, schemaOf } from "../schema.js";
import { markOf, parseNumber } from "./numbers.js";

/** @typedef {{draft: Draft, faults: Fault[]}} Reading */
/** @typedef {{mark?: "point" | "comma", isInPercent?: boolean}} Style What a value's column shows. */

/** @type {(value: unknown) => boolean} */
export const isEmpty = (value) => String(value ?? "").trim() === "";

/** @type {(row: Draft) => boolean} */
export const isBlank = (row) => Object.values(row).every(isEmpty);

/** @type {(field: Field, value: Draft, draft: Draft) => Field[]} */
export const fieldsOf = (field, value, draft) =>
  (field.fields?.(value, draft) ?? []).filter((each) => !each.when || each.when(draft));

/** @type {(table: Field, column: Field, draft: Draft) => boolean} */
export const isShown = (table, column, draft) =>
  !column.rare ||
  (draft.shown?.[`${table.key}/${column.key}`] ??
    draft[table.key]?.some((/** @type {Draft} */ row) => !isEmpty(row[column.key])));

/** @type {(table: Field, draft: Draft) => Field[]} */
export const columnsOf = (table, draft) =>
  fieldsOf(table, {}, draft).filter((column) => isShown(table, column, draft));

/** @type {(field: Field, value: unknown) => string} A passed-on number keeps all its digits unseen. */
export function textOf(field, value) {
  if (Array.isArray(value)) {
    return value.map((each) => textOf(field, each)).join(typeof value[0] === "string" ? ", " : " ");
  }
  if (typeof value !== "number") return String(value ?? "");
  const digits = { maximumSignificantDigits: 6, maximumFractionDigits: 0, useGrouping: false };
  const shown = field.unit === "%" ? 100 * value : value;
  return shown.toLocaleString("en", { ...digits, roundingPriority: "morePrecision" });
}

/**
 * The API's own refusal would give a percentage's bounds as shares.
 * @type {(field: Field, schema: Schema, value: number) => string | undefined}
 */
function outOfBounds(field, schema, value) {
  const { minimum = -Infinity, exclusiveMinimum = -Infinity } = schema;
  const { maximum = Infinity, exclusiveMaximum = Infinity } = schema;
  const text = (/** @type {number} */ bound) =>
    textOf(field, bound) + (field.unit === "%" ? "%" : "");
  if (schema.type === "integer" && !Number.isInteger(value)) return "Enter a whole number.";
  if (value < minimum) return `Must be at least ${text(minimum)}.`;
  if (value <= exclusiveMinimum) return `Must be above ${text(exclusiveMinimum)}.`;
  if (value > maximum && maximum < 1e15) return `Must be at most ${text(maximum)}.`;
  if (value >= exclusiveMaximum) return `Must be below ${text(exclusiveMaximum)}.`;
}

/** @type {(cells: unknown[]) => Style} */
function styleOf(cells) {
  const mark = markOf(cells);
  const isInPercent = cells.some(
    (cell) => typeof cell === "number" || Number(parseNumber(String(cell).trim(), mark)) > 1,
  );
  return { mark, isInPercent };
}

/** @type {(text: string, style: Style) => number | string} The share, or what is wrong. */
function parseShare(text, { mark, isInPercent }) {
  const value = parseNumber(text.replace(/\s*%$/, ""), mark);
  if (typeof value === "string") return value;
  const scaled = (/** @type {number} */ by) => Number((value * by).toPrecision(15));
  const mayBeShare = value > 0 && value < 1 && !isInPercent && !text.endsWith("%");
  return mayBeShare ? `Write ${scaled(100)}% or ${text}%: this could mean either.` : scaled(0.01);
}

/**
 * Throws the text of what is wrong.
 * @type {(field: Field, schema: Schema, raw: unknown, style?: Style) => unknown}
 */
function plainValue(field, schema, raw, style = {}) {
  const text = String(raw).trim();
  if (field.options) {
    if (!Object.hasOwn(field.options, text)) throw "Choose one.";
    return schema.type === "boolean" ? text === "true" : text;
  }
  if (schema.type === "array") {
    const item = resolved(schema.items);
    const between = item.type === "string" ? /[,;]/ : /[,;]?\s+|;/;
    const all = (Array.isArray(raw) ? raw : text.split(between)).filter((each) => !isEmpty(each));
    const own = styleOf(all);
    return all.map((each) => plainValue(field, item, each, own));
  }
  if (schema.format === "date" && !/^\d{4}-\d\d-\d\d$/.test(text)) {
    throw "Write the year first, as in 2026-03-31.";
  }
  if (schema.type === "string") return text;
  let value = raw;
  if (typeof raw !== "number") {
    value = field.unit === "%" ? parseShare(text, style) : parseNumber(text, style.mark);
    if (typeof value === "string") throw value;
  }
  const fault = outOfBounds(field, schema, Number(value));
  if (fault) throw fault;
  return value;
}

/** @type {(field: Field, item: Schema, items: Draft[], path: string, reading: Reading) => Draft[]} */
function listValue(field, item, items, path, reading) {
  const columns = field.item ? null : columnsOf(field, reading.draft);
  const styles = Object.fromEntries(
    (columns ?? []).map(({ key }) => [key, styleOf(items.map((row) => row[key]))]),
  );
  return items.map((each, index) => {
    const fields = columns ?? fieldsOf(field, each, reading.draft);
    return valuesOf(fields, item, each, `${path}/${index}`, reading, styles);
  });
}

/**
 * Adds what is wrong to `reading.faults`. Blank rows leave the draft too, so that the API's
 * row numbers are the table's.
 * @param {Field[]} fields
 * @param {Schema} parent
 * @param {Draft} owner
 * @param {string} path
 * @param {Reading} reading
 * @param {Record<string, Style>} styles
 */
export function valuesOf(fields, parent, owner, path, reading, styles = {}) {
  /** @type {Draft} */
  const values = {};
  for (const field of fields) {
    const { key } = field;
    const [schema, pointer, raw] = [schemaOf(field, parent), `${path}/${key}`, owner[key]];
    try {
      if (field.fields && schema.type === "array") {
        if (!field.item)
          owner[key] = (raw ?? []).filter((/** @type {Draft} */ row) => !isBlank(row));
        if (!owner[key].length && isRequired(field, parent)) throw "Fill in at least one row.";
        values[key] = listValue(field, resolved(schema.items), owner[key], pointer, reading);
      } else if (field.fields) {
        values[key] = valuesOf(fieldsOf(field, raw, reading.draft), schema, raw, pointer, reading);
      } else if (!isEmpty(raw)) values[key] = plainValue(field, schema, raw, styles[key]);
      else if (isRequired(field, parent)) throw field.options ? "Choose one." : "Fill this in.";
    } catch (detail) {
      if (typeof detail !== "string") throw detail;
      reading.faults.push({ pointer, detail });
    }
  }
  return values;
}
