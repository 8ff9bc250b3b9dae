// Draws fields: single values, groups such as a distribution, and lists of groups.

/** @import {Draft, Field, Schema} from "../types" */

import { el, field as labelled } from "../../shell/dom.js";
import { isRequired, resolved, schemaOf } from "../schema.js";
import { control, labelOf, optionsOf } from "./controls.js";
import { grid } from "./grid.js";
import { fieldsOf, isEmpty } from "./values.js";

/**
 * `redraw` keeps the draft and draws the form again, with the focus on the control so named.
 * `firstRows` has the row at which each table's page starts, and `grids` draws each table again.
 * `readAsFile` says whether a file could take that table's place, and so the pasted text did.
 * @typedef {{draft: Draft, say: (text: string) => string, redraw: (focus?: string) => void,
 *   firstRows: Record<string, number>, grids: (() => void)[],
 *   readAsFile: (table: string, text: string) => boolean}} Form
 */

/** @type {(field: Field, parent: Schema, owner: Draft, name: string, form: Form) => Child} */
function single(field, parent, owner, name, form) {
  const schema = schemaOf(field, parent);
  if (field.options) owner[field.key] ??= schema.default ?? optionsOf(field)[0]?.[0];
  const isOptional = !isRequired(field, parent) && !field.options && schema.default == null;
  const node = control(field, schema, owner, { name, "aria-required": String(!isOptional) });
  node.addEventListener("input", () => {
    if (field.resets) for (const key in owner) if (key !== field.key) delete owner[key];
    if (!field.shapesForm) return;
    if (field.options) form.redraw(name);
    else for (const draw of form.grids) draw();
  });
  const label = el(
    "span",
    {},
    form.say(labelOf(field)),
    isOptional && !field.rare && el("span", { class: "note" }, " optional"),
  );
  const whole = labelled(label, node, form.say(field.hint ?? ""));
  whole.classList.toggle(
    "wide",
    optionsOf(field).some(([, text]) => text.length > 24),
  );
  return whole;
}

/** @type {(field: Field, item: Schema, owner: Draft, name: string, form: Form) => Child} */
function blocks(field, item, owner, name, form) {
  owner[field.key] ??= Array.from({ length: field.count ?? 1 }, () => ({}));
  /** @type {Draft[]} */
  const items = owner[field.key];
  /** @type {(text: string, act: () => unknown) => HTMLElement} */
  const button = (text, act) => {
    const onclick = (/** @type {Event} */ event) => {
      act();
      event.target?.dispatchEvent(new Event("input", { bubbles: true }));
      form.redraw(`${name}/${items.length - 1}`);
    };
    return el("button", { type: "button", class: "link", onclick }, text);
  };
  const noun = field.item?.toLowerCase();
  return [
    items.map((each, index) =>
      el(
        "fieldset",
        { class: "block", name: `${name}/${index}` },
        el("legend", {}, `${field.item} ${index + 1}`),
        drawFields(fieldsOf(field, each, form.draft), item, each, `${name}/${index}/`, form),
        !field.count &&
          items.length > 1 &&
          button(`Remove ${noun} ${index + 1}`, () => items.splice(index, 1)),
      ),
    ),
    !field.count && button(`Add a ${noun}`, () => items.push({})),
  ];
}

/** @type {(field: Field, schema: Schema, owner: Draft, name: string, form: Form) => Child} */
function contents(field, schema, owner, name, form) {
  if (field.draw) return field.draw(form);
  if (field.item) return blocks(field, resolved(schema.items), owner, name, form);
  if (schema.type === "array") return grid(field, resolved(schema.items), form);
  owner[field.key] ??= {};
  const value = owner[field.key];
  return drawFields(fieldsOf(field, value, form.draft), schema, value, `${name}/`, form);
}

/**
 * Controls are named by their JSON pointers, which is how the API's errors find them.
 * @type {(fields: Field[], parent: Schema, owner: Draft, prefix: string, form: Form) => HTMLElement}
 */
export const drawFields = (fields, parent, owner, prefix, form) =>
  el(
    "div",
    { class: "row" },
    fields.map((field) => {
      const name = prefix + field.key;
      if (!field.fields && !field.draw) return single(field, parent, owner, name, form);
      return el(
        "fieldset",
        { name },
        el("legend", {}, field.label),
        !!field.hint && el("p", { class: "note" }, form.say(field.hint)),
        contents(field, schemaOf(field, parent), owner, name, form),
      );
    }),
  );

/**
 * Whether it has an input that changes the answer, which must then not be out of sight.
 * @type {(field: Field, parent: Schema, draft: Draft) => boolean}
 */
export function isSet(field, parent, draft) {
  const value = draft[field.key];
  if (field.fields) return !!value?.some((/** @type {Draft} */ row) => Object.keys(row).length);
  return !isEmpty(value) && value !== schemaOf(field, parent).default;
}
