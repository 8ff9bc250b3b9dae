// Passing a fit on to the decisions that can take it.

/** @import {Asked, Handover, Question} from "../types" */

import { actionButton } from "../../shell/button.js";
import { el, field, select } from "../../shell/dom.js";
import { draftOf, replaceDraft } from "../drafts.js";
import { questionNamed } from "../questions/all.js";

/** @type {(from: Question, handover: Handover, name: string, asked: Asked) => Promise<void>} */
async function pass(from, { subject, note, notes, to }, name, { units }) {
  const earlier = draftOf(name);
  // An example's costs are not the user's, and times in another unit would be wrong.
  const kept = earlier.unit === units && !earlier.story ? earlier : {};
  const origin = {
    from: from.name,
    subject,
    units,
    note: [note, notes?.[name]].filter(Boolean).join(" "),
  };
  replaceDraft(name, { ...kept, ...to[name], unit: units, origin });
  location.hash = `#/engineer/${name}`;
}

/** @type {(from: Question, handovers: Handover[], asked: Asked) => Child} */
export function passOn(from, handovers, asked) {
  const choice = select(
    {},
    handovers.map(({ subject }, index) => [String(index), subject]),
  );
  const buttons = Object.keys(handovers[0]?.to ?? {}).map((name) =>
    actionButton(questionNamed(name)?.title ?? name, () => {
      const chosen = handovers[choice.selectedIndex];
      return chosen && pass(from, chosen, name, asked);
    }),
  );
  return el(
    "section",
    { class: "pass-on" },
    el("h3", {}, "Pass this fit on to a decision"),
    handovers.length > 1 && field("The fit of", choice),
    el("p", { class: "actions" }, buttons),
  );
}

/** @param {{from: string, subject: string, units: string, note: string}} origin */
export const originNote = ({ from, subject, units, note }) =>
  el(
    "p",
    { class: "origin" },
    "Passed on from ",
    el("a", { href: `#/engineer/${from}` }, questionNamed(from)?.title),
    ` ${subject}. Its times are in `,
    el("b", {}, units),
    `, and so must the others be. ${note}`,
  );
