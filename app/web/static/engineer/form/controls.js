// The control of one value. It writes into the draft as the user types.

/** @import {Draft, Field, Schema} from "../types" */

import { el, select } from "../../shell/dom.js";
import { isEmpty, textOf } from "./values.js";

/** @type {(field: Field) => [value: string, label: string][]} */
export const optionsOf = (field) =>
  Object.entries(field.options ?? {}).map(([value, words]) => [value, [words].flat()[0] ?? value]);

/** @type {(field: Field) => string} */
export const labelOf = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

/**
 * @param {Field} field
 * @param {Schema} schema
 * @param {Draft} owner
 * @param {Record<string, unknown>} attributes
 */
export function control(field, schema, owner, attributes) {
  const { key } = field;
  const oninput = () => {
    owner[key] = node.value;
  };
  const shared = { oninput, ...attributes };
  const chosen = String(isEmpty(owner[key]) ? (schema.default ?? "") : owner[key]);
  const options = optionsOf(field);
  // A pasted word that means none of the options stays in sight until one is chosen.
  if (!options.some(([value]) => value === chosen)) options.unshift([chosen, chosen]);
  const node = field.options
    ? select(shared, options, chosen)
    : el("input", {
        value: textOf(field, owner[key]),
        placeholder: schema.format === "date" ? "YYYY-MM-DD" : textOf(field, schema.default),
        autocomplete: "off",
        spellcheck: "false",
        ...shared,
      });
  return node;
}
