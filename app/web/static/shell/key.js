// The API key. It travels in a header only, and lives as long as the tab.

import { byId } from "./dom.js";
import { clearErrors, showBeside } from "./errors.js";

const ITEM = "millwright-key";

const form = /** @type {HTMLFormElement} */ (byId("key"));
const input = /** @type {HTMLInputElement} */ (form.querySelector("input"));
const forget = byId("forget-key");

export const apiKey = () => sessionStorage.getItem(ITEM) ?? "";

/** Shows the form, and ends once a key has been entered. */
export function askForKey() {
  clearErrors(form);
  form.hidden = false;
  forget.hidden = true;
  if (apiKey()) showBeside(input, "This key is not valid.");
  input.focus();
  return new Promise((entered) => form.addEventListener("submit", entered, { once: true }));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  // A header holds bytes, and the service compares them as UTF-8.
  const bytes = new TextEncoder().encode(input.value.trim());
  sessionStorage.setItem(ITEM, String.fromCharCode(...bytes));
  form.reset();
  form.hidden = true;
  forget.hidden = false;
});

forget.hidden = !apiKey();
forget.addEventListener("click", () => {
  sessionStorage.removeItem(ITEM);
  location.reload();
});
