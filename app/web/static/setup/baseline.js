// What a copy is held against, so that the difference is the planner's change and nothing else.

import { nameOf, pathOf } from "../plans/jobs.js";
import { JOBS, read } from "../shell/api.js";

/** @param {string} text FNV-1a, as a page without HTTPS has no digests. */
const hashOf = (text) =>
  [...text].reduce(
    (hash, each) => BigInt.asUintN(64, (hash ^ BigInt(each.codePointAt(0) ?? 0)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );

/**
 * A copy heeds the board's marks, and is free to move any other date. Its original was made
 * without those marks, perhaps bound to the month before, or over other days. Then the original
 * is planned again on the copy's terms, once for all such copies.
 * @type {(copy: Api<"Job">, earlier: Earlier) => Promise<string>} the id of a plan
 */
export async function baselineFor({ start_date, horizon_days }, { job, request }) {
  const free = { start_date, horizon_days, frozen_days: 0, change_cost: 0 };
  try {
    /** @type {Api<"Marks">} */
    const { items } = await read(`${pathOf(job.id)}/marks`);
    const isAlike = Object.entries(free).every(([name, value]) => (request[name] ?? 0) === value);
    if (isAlike && !items.length) return job.id;
    const json = {
      based_on: job.id,
      name: `${nameOf(job).slice(0, 170)}, planned afresh`,
      ...free,
    };
    const once = `afresh-${hashOf(JSON.stringify([json, items]))}`;
    return (await read(JOBS, { json, once })).id;
  } catch {
    return job.id; // the copy has been made, and the comparison says what else differs
  }
}
