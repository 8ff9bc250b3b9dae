// Why a job gave no plan, and what would help.

import { el } from "../shell/dom.js";
import { errorText } from "../shell/errors.js";
import { plain } from "../shell/words.js";

/** @type {(error: Api<"JobError">, onward?: Child) => HTMLElement} */
export const failureOf = ({ detail, remedies = [] }, onward) =>
  el(
    "section",
    { class: "card" },
    el("h2", {}, "Why there is no plan"),
    // The detail ends with the remedies, which read better as a list.
    errorText(remedies[0] ? (detail.split(remedies[0].message)[0] ?? "") : detail),
    el(
      "ul",
      {},
      remedies.map(({ message }) => el("li", {}, plain(message))),
    ),
    onward,
  );
