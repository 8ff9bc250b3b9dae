// Calls to the public API. Paths are relative, to work behind a proxy.

import { el } from "./dom.js";
import { apiKey, askForKey } from "./key.js";

/** @typedef {{method?: string, json?: unknown, form?: FormData, once?: string}} Call */

export const JOBS = "v1/schedule-jobs";

/**
 * Gives the response, or throws a `Problem`. If a key is needed, it waits for one.
 * @param {string} path
 * @param {Call} options Calls with the same `once` make one job.
 * @returns {Promise<Response>}
 */
export async function call(path, options = {}) {
  const { json, form, once, method = json || form ? "POST" : "GET" } = options;
  // With the header, even an empty one, the browser lays no password dialog over the page.
  const headers = {
    "X-API-Key": apiKey(),
    ...(!!json && { "Content-Type": "application/json" }),
    ...(!!once && { "Idempotency-Key": once }),
  };
  const body = json ? JSON.stringify(json) : form;
  const response = await fetch(path, { method, headers, body }).catch(() => {
    const changed = form ? " If a file has changed since you chose it, choose it again." : "";
    throw { detail: `Millwright did not answer. Check that it is running.${changed}` };
  });
  if (response.ok) return response;
  if (response.status === 401) {
    if (headers["X-API-Key"] === apiKey()) await askForKey();
    return call(path, options);
  }
  const problem = await response.json().catch(() => ({}));
  const fallback = `The server answered with status ${response.status}.`;
  throw { ...problem, status: response.status, detail: problem.detail ?? fallback };
}

/**
 * The answer's JSON. Give it a type where it is received.
 * @param {string} path
 * @param {Call} [options]
 */
export const read = async (path, options) => (await call(path, options)).json();

/**
 * Lists go as JSON, since a code may hold a comma.
 * @param {File | File[]} files
 * @param {Record<string, unknown>} fields
 */
export function uploadOf(files, fields, fileField = "file") {
  const form = new FormData();
  for (const file of [files].flat()) form.append(fileField, file);
  for (const [name, value] of Object.entries(fields)) {
    if (value == null || value === "") continue;
    form.set(name, typeof value === "object" ? JSON.stringify(value) : String(value));
  }
  return { form };
}

/**
 * Saves an answer as a file. A link cannot carry the key, and a key must not stand in a URL.
 * @param {string} path
 * @param {Call} [options]
 */
export async function download(path, options) {
  const response = await call(path, options);
  const name = response.headers.get("Content-Disposition")?.match(/filename="(.*)"/)?.[1];
  save(new File([await response.blob()], decodeURIComponent(name ?? "")));
}

/** @param {File} file */
export const save = (file) =>
  el("a", { href: URL.createObjectURL(file), download: file.name }).click();
