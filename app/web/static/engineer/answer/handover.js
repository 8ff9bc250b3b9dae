// Passing a fit on to the decisions that can take it.

/** @import {Asked, Handover, Question} from "../types" */

import { actionButton } from "../../shell/button.js";
import { el, field, select } from "../../shell/dom.js";
import { counted } from "../../shell/format.js";
import { answers, draftOf, replaceDraft } from "../drafts.js";
import { questionNamed } from "../questions/all.js";

/** @type {(from: Question, handover: Handover, name: string, asked: Asked) => Promise<void>} */
async function pass(from, { subject, note, notes, to }, name, { units }) {
  const earlier = draftOf(name);
  // What came from an example or another fit is not the user's, and other units would be wrong.
  const kept = earlier.unit === units && !earlier.story ? { ...earlier } : {};
  for (const key of earlier.origin?.keys ?? []) delete kept[key];
  const { length: warnings } = answers.get(from.name)?.answer.warnings ?? [];
  const doubt =
    warnings && `It came with ${counted(warnings, "warning")}, which this answer will not repeat.`;
  const origin = {
    from: from.name,
    subject,
    units,
    keys: Object.keys(to[name] ?? {}),
    note: [note, notes?.[name], doubt].filter(Boolean).join(" "),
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
