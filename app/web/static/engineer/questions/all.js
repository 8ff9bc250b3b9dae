// Every question, under the heading at which an engineer would look for it.

import { LIFETIME_FIT } from "./lifetime.js";
import { ORDERS_FIT } from "./orders.js";
import { AGE, LEVEL, THRESHOLD } from "./policies.js";
import { REPAIRS_FIT } from "./repairs.js";
import * as spares from "./spares.js";
import { REORDER } from "./storeroom.js";
import { WEAR_FIT } from "./wear.js";

export const GROUPS = {
  "Learn from your records": [LIFETIME_FIT, REPAIRS_FIT, WEAR_FIT, ORDERS_FIT],
  "Replace or repair": [AGE, LEVEL, THRESHOLD, spares.REMAINING_LIVES],
  Spares: [
    spares.STOCK_FROM_AGES,
    spares.STOCK_FROM_READINGS,
    spares.STOCK_FROM_WEAR,
    spares.STOCK_FROM_CHANCES,
    REORDER,
  ],
};

/** @param {string | undefined} name */
export const questionNamed = (name) =>
  Object.values(GROUPS)
    .flat()
    .find((question) => question.name === name);
