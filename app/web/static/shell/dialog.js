// The browser's own dialog, which holds the keyboard, closes on Escape and gives the focus back.

import { byId, el } from "./dom.js";

/**
 * @param {string} title
 * @param {Child[]} content
 */
export function openDialog(title, ...content) {
  const close = el("button", { class: "quiet", onclick: () => dialog.close() }, "Close");
  const heading = el("h2", { id: "dialog-title", tabindex: -1, autofocus: true }, title);
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { "aria-labelledby": heading.id, onclose: () => dialog.remove() },
    el("div", { class: "title" }, heading, close),
    content,
  );
  byId("view").appendChild(dialog).showModal();
  return dialog;
}
