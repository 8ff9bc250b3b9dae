// Each form's inputs. Like the key, they live as long as the tab.

/** @import {Draft} from "./types" */

/** @type {Map<string, Draft>} */
const drafts = new Map();

/** @type {(name: string) => Draft} */
export const draftOf = (name) =>
  drafts.get(name) ?? JSON.parse(sessionStorage.getItem(`millwright-engineer-${name}`) ?? "{}");

/**
 * @param {string} name
 * @param {Draft} draft
 */
export function keep(name, draft) {
  drafts.set(name, draft);
  const item = `millwright-engineer-${name}`;
  try {
    sessionStorage.setItem(item, JSON.stringify(draft));
  } catch {
    // Too large for the browser's store. After a reload, nothing is better than older inputs.
    sessionStorage.removeItem(item);
  }
}
