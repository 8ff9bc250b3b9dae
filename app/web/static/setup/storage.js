// What the browser keeps: a draft and its files, for as long as the tab and its key.
// Storage may be full or forbidden. The page then works on without it.

import { apiKey } from "../shell/key.js";

const DRAFTS = "millwright-drafts";
const FILES_KEPT_MS = 24 * 3600 * 1000;

function load() {
  try {
    return JSON.parse(sessionStorage.getItem(DRAFTS) ?? "null");
  } catch {
    return null;
  }
}

/** @param {unknown} value */
function save(value) {
  try {
    sessionStorage.setItem(DRAFTS, JSON.stringify(value));
  } catch {}
}

/** @returns {{key: string, tab: string, drafts: Record<string, Draft | undefined>}} */
function ownDrafts() {
  const found = load();
  if (found?.key === apiKey()) return found;
  const tab = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const fresh = { key: apiKey(), tab, drafts: {} };
  save(fresh);
  return fresh;
}

/** @param {string} place the view's address */
export const draftAt = (place) => ownDrafts().drafts[place];

/** @type {(place: string, draft?: Draft) => void} */
export function keepDraft(place, draft) {
  const own = ownDrafts();
  save({ ...own, drafts: { ...own.drafts, [place]: draft } });
}

/**
 * Files are too large for the tab's storage. They are filed under a name that only the tab knows.
 * @param {(store: IDBObjectStore) => IDBRequest} act
 * @returns {Promise<any>}
 */
const withFiles = (act) =>
  new Promise((done, failed) => {
    const opening = indexedDB.open("millwright", 1);
    opening.onerror = failed;
    opening.onupgradeneeded = () =>
      opening.result.createObjectStore("files").createIndex("saved", "saved");
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite");
      const store = transaction.objectStore("files");
      const old = store
        .index("saved")
        .getAllKeys(IDBKeyRange.upperBound(Date.now() - FILES_KEPT_MS));
      old.onsuccess = () => {
        for (const name of old.result) store.delete(name);
      };
      const request = act(store);
      transaction.oncomplete = () => done(request.result);
      transaction.onabort = failed;
      opening.result.close();
    };
  }).catch(() => undefined);

/** @type {(place: string) => Promise<Files | undefined>} */
export const filesAt = async (place) =>
  (await withFiles((store) => store.get([ownDrafts().tab, place])))?.files;

/** @type {(place: string, files?: Files) => Promise<unknown>} */
export function keepFiles(place, files) {
  const name = [ownDrafts().tab, place];
  return withFiles((store) =>
    files ? store.put({ files, saved: Date.now() }, name) : store.delete(name),
  );
}
