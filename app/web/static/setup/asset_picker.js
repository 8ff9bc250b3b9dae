// Choosing one of thousands of assets. Only the few that match what is typed are ever drawn.

import { el, fill } from "../shell/dom.js";
import { counted } from "../shell/format.js";

const MOST_OFFERED = 8;

/** @typedef {Api<"PreviewedAsset">} Asset */

/** @param {Asset} asset */
export const about = (asset) =>
  [asset.description, asset.location, asset.asset_class !== "all" && asset.asset_class]
    .filter(Boolean)
    .join(", ");

/**
 * @param {string} label
 * @param {Asset[]} assets
 * @param {(id: string) => boolean} isTaken
 * @param {(asset: Asset) => void} take
 */
export function assetPicker(label, assets, isTaken, take) {
  const offers = el("ul", { class: "offers" });
  const status = el("small", { role: "status" });

  function matches() {
    const typed = input.value.trim().toLowerCase();
    const words = typed.split(/\s+/);
    const found = assets.filter((asset) => {
      const text = `${asset.id} ${about(asset)}`.toLowerCase();
      return words.every((word) => text.includes(word)) && !isTaken(asset.id);
    });
    const exact = found.filter(({ id }) => id.toLowerCase() === typed);
    return [...new Set([...exact, ...found])];
  }

  /** @param {Asset} asset */
  function choose(asset) {
    input.value = "";
    input.focus();
    fill(offers);
    status.textContent = `${asset.id} was added.`;
    take(asset);
  }

  function offer() {
    const found = matches();
    const more = found.length > MOST_OFFERED ? " Type more to narrow them down." : "";
    status.textContent = `${counted(found.length, "asset")} found.${more}`;
    const buttons = found.slice(0, MOST_OFFERED).map((asset) => {
      const attributes = { type: "button", class: "link", onclick: () => choose(asset) };
      return el("li", {}, el("button", attributes, el("b", {}, asset.id), " ", about(asset)));
    });
    fill(offers, buttons);
  }

  const input = el("input", {
    type: "search",
    autocomplete: "off",
    placeholder: "Id, description or location",
    oninput: offer,
    onclick: offer,
    onkeydown: (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      const [first, second] = matches();
      const isClear = !second || first?.id.toLowerCase() === input.value.trim().toLowerCase();
      if (first && isClear) choose(first);
      else offer();
    },
  });
  return el("div", {}, el("label", { class: "field" }, label, input), status, offers);
}
