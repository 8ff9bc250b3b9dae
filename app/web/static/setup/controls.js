// Controls that edit a part of the request in place. Each is named by its JSON pointer, so that
// a refusal finds it.

import { el, field, fill, select } from "../shell/dom.js";

export const WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

export const DATE = { type: "date", max: "9999-12-31" };
export const AMOUNT = { type: "number", min: 0, step: "any" };
export const COUNT = { type: "number", min: 1, step: 1 };

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Element} source Tells the page of an edit that no control made. */
export const announce = (source) => source.dispatchEvent(new Event("change", { bubbles: true }));

/** @param {Element | null | undefined} part */
export const focusIn = (part) =>
  /** @type {HTMLElement | null | undefined} */ (part?.querySelector("input, select"))?.focus();

/** @type {(text: string, onclick: () => unknown, label?: string) => HTMLButtonElement} */
export const linkButton = (text, onclick, label) =>
  el("button", { type: "button", class: "link", onclick, "aria-label": label }, text);

/** An object of the request, and where it stands there. */
export class Part {
  /**
   * @param {Fields} values
   * @param {string} path
   */
  constructor(values, path = "") {
    this.values = values;
    this.path = path;
  }

  /** @param {string} key */
  name(key) {
    return this.path ? `${this.path}/${key}` : key;
  }

  /** @type {(key: string, value: unknown) => void} */
  set(key, value) {
    if (value === "" || value == null) delete this.values[key];
    else this.values[key] = value;
  }

  /** @type {(key: string, attributes?: Record<string, unknown>) => HTMLInputElement} */
  input(key, attributes = {}) {
    const oninput = () =>
      this.set(key, input.type === "number" && input.value ? input.valueAsNumber : input.value);
    const input = el("input", {
      name: this.name(key),
      value: this.values[key],
      oninput,
      ...attributes,
    });
    return input;
  }

  /**
   * A value that is no longer among the options stays, so that it is not lost unseen.
   * @param {string} key
   * @param {[value: string, text: string][]} options
   */
  select(key, options) {
    const chosen = String(this.values[key] ?? "");
    const isKnown = options.some(([value]) => value === chosen);
    const oninput = () => this.set(key, control.value);
    const all = isKnown ? options : [...options, /** @type {const} */ ([chosen, chosen])];
    const control = select({ name: this.name(key), oninput }, all, chosen);
    return control;
  }

  /** @type {(legend: string, hint?: string) => HTMLElement} */
  weekdays(legend, hint) {
    const key = "working_weekdays";
    const oninput = () => {
      const days = boxes.filter((box) => box.checked).map((box) => box.value);
      this.set(key, days.length ? days : null);
    };
    const boxes = WEEK.map((value) =>
      el("input", {
        type: "checkbox",
        value,
        checked: !!this.values[key]?.includes(value),
        oninput,
      }),
    );
    return el(
      "fieldset",
      { class: "days", name: this.name(key) },
      el("legend", {}, legend),
      boxes.map((box) => el("label", {}, box, capital(box.value))),
      hint && el("small", {}, hint),
    );
  }

  /** @param {string} from the first day's label, which says what the period is */
  period(from) {
    return [
      field(from, this.input("start", { ...DATE, required: true })),
      field("To", this.input("end", { ...DATE, required: true })),
    ];
  }

  /**
   * A list to which entries can be added, and from which they can be removed.
   * @param {string} key
   * @param {string} noun
   * @param {(entry: Part, index: number) => Child} draw
   * @param {() => unknown} blank
   */
  list(key, noun, draw, blank = () => ({})) {
    this.values[key] ??= [];
    /** @type {Fields[]} */
    const entries = this.values[key];
    const box = el("div");
    /** @type {(values: Fields, index: number) => HTMLElement} */
    const row = (values, index) => {
      const [path, title] = [this.name(`${key}/${index}`), `${noun} ${index + 1}`];
      const remove = () => {
        entries.splice(index, 1);
        announce(fill(box, entries.map(row)));
        adder.focus();
      };
      return el(
        "fieldset",
        { class: "entry", name: path, "aria-label": capital(title) },
        el("div", {}, draw(new Part(values, path), index)),
        linkButton("Remove", remove, `Remove ${title}`),
      );
    };
    const adder = linkButton(`Add a ${noun}`, () => {
      const added = /** @type {Fields} */ (blank());
      focusIn(box.appendChild(row(added, entries.push(added) - 1)));
      announce(box);
    });
    fill(box, entries.map(row));
    return el("div", { class: "entries" }, box, el("p", {}, adder));
  }
}

/** @param {Child[]} fields */
export const row = (...fields) => el("div", { class: "row" }, fields);

/** @param {Child[]} text */
export const note = (...text) => el("p", { class: "note" }, text);

/**
 * Without empty lists and with its keys in order, so that equal values are equal as JSON.
 * @param {any} value
 * @returns {any}
 */
export function tidy(value) {
  if (Array.isArray(value)) return value.length ? value.map((each) => tidy(each) ?? {}) : undefined;
  if (typeof value !== "object" || value === null) return value ?? undefined;
  const entries = Object.keys(value)
    .sort()
    .map((key) => [key, tidy(value[key])]);
  return Object.fromEntries(entries.filter(([, each]) => each !== undefined));
}

/** @type {(one: unknown, other: unknown) => boolean} */
export const isSame = (one, other) => JSON.stringify(tidy(one)) === JSON.stringify(tidy(other));

/** @type {(fields: Fields, names: string[]) => Fields} */
export const pick = (fields, names) =>
  structuredClone(Object.fromEntries(Object.entries(fields).filter(([n]) => names.includes(n))));
