// Shows the view that the address names, so that Back, bookmarks and a reload all work.

import { byId, el, fill } from "./shell/dom.js";
import { errorText, problemOf } from "./shell/errors.js";

/** @type {[RegExp, () => Promise<View>][]} */
const ROUTES = [
  [/^$/, async () => (await import("./plans/list.js")).start],
  [/^plans$/, async () => (await import("./plans/list.js")).planList],
  [/^plans\/([^/]+)$/, async () => (await import("./plans/plan.js")).planView],
  [/^compare\/([^/]+)$/, async () => (await import("./plans/compare.js")).comparison],
  [/^new$/, async () => (await import("./setup/view.js")).newPlan],
  [/^engineer(?:\/(.*))?$/, async () => (await import("./engineer/view.js")).engineering],
  [/^plans\/([^/]+)\/next$/, async () => (await import("./setup/view.js")).nextPlan],
  [/^plans\/([^/]+)\/copy$/, async () => (await import("./setup/view.js")).copyPlan],
];

let leaving = new AbortController();

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [path = "", query] = location.hash.replace(/^#\/?/, "").split("?");
  for (const link of document.querySelectorAll("header nav a")) {
    const isHere = `#/${path}`.startsWith(link.getAttribute("href") ?? "");
    link.ariaCurrent = isHere ? "page" : null;
  }
  // A root of its own, so that a view which is still loading cannot draw over the next.
  const root = el("div");
  fill(byId("view"), root);
  try {
    const [pattern, load] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
    if (!pattern || !load) throw { detail: "There is no such page. Choose one above." };
    const parts = (path.match(pattern) ?? [])
      .slice(1)
      .map((part) => decodeURIComponent(part ?? ""));
    await (await load())(root, { parts, query: new URLSearchParams(query), signal });
  } catch (error) {
    root.append(errorText(problemOf(error).detail));
  }
  const heading = root.querySelector("h1");
  if (signal.aborted || !heading) return;
  document.title = `${heading.textContent} – Millwright`;
  heading.tabIndex = -1;
  if (!root.contains(document.activeElement)) heading.focus();
}

addEventListener("hashchange", show);
show();
