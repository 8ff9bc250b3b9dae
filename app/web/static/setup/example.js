// A made-up bottling plant, for a first try.

import { call } from "../shell/api.js";

/** @param {string} name */
const fetched = async (name) => new File([await (await call(`examples/${name}`)).blob()], name);

/** @type {(draft: Draft, files: Files) => Promise<void>} */
export async function takeExample(draft, files) {
  const [orders, register] = await Promise.all([fetched("orders.csv"), fetched("register.csv")]);
  Object.assign(files, { orders: [orders], register: [register] });
  draft.answers.orders = {
    failure_codes: ["BREAKDOWN"],
    preventive_codes: ["OVERHAUL"],
    as_of: "2026-12-31",
  };
  Object.assign(draft.settings, {
    name: "Example plant",
    start_date: "2027-01-04",
    crews: [
      { id: "Fitters", hours_per_day: 8 },
      { id: "Electricians", hours_per_day: 4 },
    ],
    closures: [{ start: "2027-08-02", end: "2027-08-13" }],
    exclusions: [{ id: "Boiler feed", asset_ids: ["P-01", "P-02"] }],
    class_defaults: [
      {
        asset_class: "compressor",
        work: [
          { crew: "Fitters", hours: 12 },
          { crew: "Electricians", hours: 4 },
        ],
        duration_days: 2,
      },
      { asset_class: "conveyor", crew: "Electricians", work_hours: 4 },
      { asset_class: "pump", crew: "Fitters", work_hours: 4 },
    ],
  });
}
