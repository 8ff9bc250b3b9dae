// Building the page. Text only ever enters it as text nodes, never as markup.

/** @typedef {{[Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name]) => void}} Listeners */

/** @param {string} id of an element of index.html */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * `on…` attributes are listeners. Attributes and children that are false or null are left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Listeners & Record<string, unknown>} attributes
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) {
      node.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    } else node.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(node, children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const content = document.createDocumentFragment();
  /** @param {Child} child */
  const add = (child) => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child instanceof Node) content.append(child);
    else if (child !== false && child != null) content.append(String(child));
  };
  add(children);
  parent.replaceChildren(content);
  return parent;
}

/**
 * @param {Child} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export const field = (label, control, hint) =>
  el("label", { class: "field" }, label, control, !!hint && el("small", {}, hint));

/**
 * @param {Record<string, unknown>} attributes
 * @param {(readonly [value: string, text: string])[]} options
 * @param {string} [chosen]
 */
export const select = (attributes, options, chosen) =>
  el(
    "select",
    attributes,
    options.map(([value, text]) => el("option", { value, selected: value === chosen }, text)),
  );

/**
 * Each row's first cell heads it.
 * @param {Child[]} headings
 * @param {Child[][]} rows
 */
export const table = (headings, rows) =>
  el(
    "table",
    {},
    el(
      "thead",
      {},
      el(
        "tr",
        {},
        headings.map((text) => el("th", { scope: "col" }, text)),
      ),
    ),
    el(
      "tbody",
      {},
      rows.map(([first, ...others]) =>
        el(
          "tr",
          {},
          el("th", { scope: "row" }, first),
          others.map((cell) => el("td", {}, cell)),
        ),
      ),
    ),
  );

/** @param {HTMLElement} section with an `h2` that can take the focus */
export function reveal(section) {
  section.hidden = false;
  section.querySelector("h2")?.focus({ preventScroll: true });
  section.scrollIntoView();
}

/**
 * Runs `work` unless the form is already busy, so that a double click sends one request.
 * @param {HTMLElement} form
 * @param {() => Promise<unknown>} work
 */
export async function whileBusy(form, work) {
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  try {
    await work();
  } finally {
    form.ariaBusy = "false";
  }
}
