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

/**
 * Puts an example, a fit or nothing into a form. What the user had typed can be brought back.
 * @param {string} name
 * @param {Draft} inputs
 */
export function replaceDraft(name, inputs) {
  const { before, ...earlier } = draftOf(name);
  keep(name, {
    ...structuredClone(inputs),
    isEdited: false,
    before: earlier.isEdited ? earlier : before,
  });
}
