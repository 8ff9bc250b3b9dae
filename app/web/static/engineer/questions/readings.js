// Wear readings, which several questions take.

/** @import {Field, Question} from "../types" */

/** @type {Field} */
export const READINGS = {
  key: "readings",
  label: "Wear readings",
  hint: "A row for each reading, in any order. Give a new part a new name.",
  required: true,
  fields: () => [
    { key: "asset_id", label: "Part" },
    { key: "time", label: "Time", unit: "{units}" },
    { key: "level", label: "Level" },
  ],
};

/** @type {(example: object) => Question["upload"]} */
export const readingsUpload = (example) => ({
  table: "readings",
  files: [
    {
      key: "file",
      label: "List of readings",
      hint: "A row for each reading: the part, the time or the date, and the level.",
      example: "wear.csv",
    },
  ],
  example,
});

/** @type {Field} */
export const LIMIT = {
  key: "limit",
  label: "Wear limit",
  hint: "The level at which a part is worn out.",
  required: true,
};

/** @type {Field} */
export const CONFIDENCE = {
  key: "confidence",
  label: "Confidence of intervals",
  unit: "%",
  rare: true,
};
