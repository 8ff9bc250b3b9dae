// A button that calls the API: it runs once however often it is pressed, and says what went wrong.

import { el, whileBusy } from "./dom.js";
import { errorText, problemOf } from "./errors.js";

/**
 * @param {string} text
 * @param {() => unknown} act
 * @param {Record<string, unknown>} attributes
 */
export function actionButton(text, act, attributes = {}) {
  const button = el("button", { type: "button", class: "quiet", ...attributes }, text);
  button.addEventListener("click", () => {
    button.parentElement?.querySelector(":scope > .error")?.remove();
    whileBusy(button, async () => act()).catch((thrown) =>
      button.parentElement?.append(errorText(problemOf(thrown).detail, "span")),
    );
  });
  return button;
}
