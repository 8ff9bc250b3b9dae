// Calls to the public API. The key travels in a header only, and lives as long as the tab.

const KEY_ITEM = "millwright-key";

export const session = new EventTarget(); // tells of "unauthorized"

export const apiKey = () => sessionStorage.getItem(KEY_ITEM) ?? "";
export const setApiKey = (key) => sessionStorage.setItem(KEY_ITEM, key);

/** Gives the response, or throws an RFC 9457 problem. Paths are relative, to work behind a proxy. */
export async function call(path, { method = "GET", json, form } = {}) {
  // With the header, even an empty one, the browser lays no password dialog over the page.
  const headers = { "X-API-Key": apiKey() };
  if (json) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(path, { method, headers, body: json ? JSON.stringify(json) : form });
  } catch {
    const changed = form ? " If the file has changed since you chose it, choose it again." : "";
    throw { detail: `Millwright did not answer. Check that it is running.${changed}` };
  }
  if (response.ok) return response;
  if (response.status === 401) {
    session.dispatchEvent(new Event("unauthorized"));
    throw { status: 401, detail: "Enter a valid API key at the top of the page." };
  }
  const problem = await response.json().catch(() => ({}));
  const fallback = `The server answered with status ${response.status}.`;
  throw { ...problem, status: response.status, detail: problem.detail ?? fallback };
}

export const read = async (path, options) => (await call(path, options)).json();

/** Lists go as JSON, since a code may hold a comma. */
export function uploadOf(file, fields, fileField = "file") {
  const form = new FormData();
  form.set(fileField, file);
  for (const [name, value] of Object.entries(fields)) {
    if (value == null || value.length === 0) continue;
    form.set(name, typeof value === "object" ? JSON.stringify(value) : value);
  }
  return { method: "POST", form };
}
