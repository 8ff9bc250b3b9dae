// Choosing a plant's files, by dropping them or from a dialog.

import { el, fill } from "../shell/dom.js";
import { errorText } from "../shell/errors.js";
import { linkButton, note } from "./controls.js";

const ZONES = {
  orders: {
    name: "orders_file",
    multiple: true,
    title: "Work-order exports",
    hint: "Drop one or several here, as they are: CSV, Excel, ODS or a saved SAP list.",
  },
  register: {
    name: "file",
    title: "Asset register or workbook",
    hint: "Optional. A list of your assets, or the template with your crews and rules.",
  },
};

/** @param {File} file A copy, since a browser refuses to send a file that was saved again. */
const copyOf = async (file) => new File([await file.arrayBuffer()], file.name);

/** @type {(role: Role, chosen: File[], change: (files: File[]) => unknown) => HTMLElement} */
export const dropZone = (role, chosen, change) => fileZone(ZONES[role], chosen, change);

/**
 * A file that lacks the mark of its kind may be of the other kind, so this offers to move it.
 * @type {(questions: Question[], files: Files, take: (files: Files) => unknown) => Child}
 */
export function otherZone(questions, { orders, register }, take) {
  const [alone, asset] = [orders.length === 1 && orders[0], register[0]];
  /** @param {string} name */
  const lacks = (name) => questions.some(({ field }) => field === name);
  /** @type {(doubt: string, offer: string, files: Files) => Child} */
  const offer = (doubt, text, files) =>
    note(
      doubt,
      " ",
      linkButton(text, () => take(files)),
    );
  if (alone && lacks("date_column") && lacks("type_column")) {
    return offer(
      `Is ${alone.name} a list of assets or the template, and not work orders?`,
      asset ? "Swap the two files" : "Read it as the register",
      { orders: register, register: [alone] },
    );
  }
  return (
    asset &&
    lacks("shape_column") &&
    offer(
      `A list of assets needs no lifetimes or costs once you add work orders. Or does ${asset.name} hold the orders?`,
      "Read it as an export",
      { orders: [...orders, asset], register: [] },
    )
  );
}

/**
 * @param {{name: string, title: string, hint: string, multiple?: boolean}} zone
 * @param {File[]} chosen
 * @param {(files: File[]) => unknown} change
 */
export function fileZone({ name, title, hint, multiple = false }, chosen, change) {
  /** @param {FileList | null | undefined} list */
  async function take(list) {
    const added = await Promise.all([...(list ?? [])].map(copyOf)).catch(() => null);
    input.value = "";
    if (!added)
      return zone.append(errorText("That could not be opened. Choose files, not a folder."));
    if (!multiple && added.length > 1) return zone.append(errorText("Choose one file here."));
    const others = chosen.filter(
      (old) => multiple && !added.some((file) => file.name === old.name),
    );
    if (added.length) await change([...others, ...added]);
  }

  const input = el("input", { type: "file", name, multiple, onchange: () => take(input.files) });
  const items = chosen.map((file) => {
    const remove = () => change(chosen.filter((other) => other !== file));
    return el("li", {}, file.name, " ", linkButton("Remove", remove, `Remove ${file.name}`));
  });
  const zone = el("div", {
    class: "drop field",
    ondragover: (event) => {
      event.preventDefault();
      zone.classList.add("over");
    },
    ondragleave: () => zone.classList.remove("over"),
    ondrop: (event) => {
      event.preventDefault();
      zone.classList.remove("over");
      take(event.dataTransfer?.files);
    },
  });
  return fill(zone, el("label", {}, title, el("small", {}, hint), input), el("ul", {}, items));
}
