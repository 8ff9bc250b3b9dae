// The way from a plant's files to a plan.

import { call } from "../shell/api.js";

/** @type {View} */
export async function newPlan(root) {
  const markup = await (await call("home/setup/view.html")).text();
  root.append(...new DOMParser().parseFromString(markup, "text/html").body.children);
  await import("./flow.js");
}
