// Each form's inputs and files. Like the key, they live as long as the tab.

/** @import {Asked, Draft} from "./types" */

import { draftAt, filesAt, keepDraft, keepFiles } from "../setup/storage.js";

/** @type {Map<string, Draft>} These serve even where the browser stores nothing. */
const drafts = new Map();
/** @type {Map<string, Record<string, File[]>>} By the name in a draft's `files`. */
const files = new Map();
/** @type {Map<string, {answer: any, asked: Asked, inputs: string}>} Each question's last answer. */
export const answers = new Map();

/** @type {(name: string) => Draft} */
export const draftOf = (name) => drafts.get(name) ?? draftAt(`engineer/${name}`) ?? {};

/** @type {(name: string, draft: any) => void} */
export function keep(name, draft) {
  drafts.set(name, draft);
  keepDraft(`engineer/${name}`, draft);
}

/**
 * Puts an example, a fit or nothing into a form. What the user had typed can be brought back.
 * @type {(name: string, inputs: Draft) => void}
 */
export function replaceDraft(name, inputs) {
  const { before, ...earlier } = draftOf(name);
  answers.delete(name);
  keep(name, {
    ...structuredClone(inputs),
    isEdited: false,
    before: earlier.isEdited ? earlier : before,
  });
}

/** @type {(draft: Draft) => Record<string, File[]>} */
export const filesOf = (draft) => files.get(draft.files) ?? {};

/** @param {Draft} draft After a reload, `filesOf` has its files once this has ended. */
export async function restoreFiles(draft) {
  for (const name of [draft.files, draft.before?.files]) {
    if (name && !files.has(name)) files.set(name, (await filesAt(name)) ?? {});
  }
}

/**
 * Gives a new name, since other drafts may have been passed the old one.
 * @type {(chosen: any) => Promise<string>}
 */
export async function storeFiles(chosen) {
  const name = `engineer/${Date.now()}-${files.size}`;
  files.set(name, chosen);
  await keepFiles(name, chosen);
  return name;
}
