// Distributions and wear processes: a family, and only that family's parameters.

/** @import {Draft, Field} from "../types" */

import { figure } from "../answer/figures.js";

/** @typedef {Record<string, [name: string, parameters: Omit<Field, "required">[]]>} Families */

// It stands for the unit of whatever is distributed.
const OWN = "own";
const shape = { key: "shape", label: "Shape" };
const scale = { key: "scale", label: "Scale", unit: OWN };
const mean = { key: "mean", label: "Mean", unit: OWN };

/** @type {Families} */
const CONTINUOUS = {
  weibull: [
    "Weibull",
    [
      { ...shape, hint: "β. Above 1 means wear." },
      { ...scale, hint: "η. 63% of all lie below it." },
    ],
  ],
  exponential: ["Exponential", [mean]],
  gamma: ["Gamma", [shape, { ...scale, hint: "The mean is shape times scale." }]],
  lognormal: [
    "Lognormal",
    [
      { key: "mu", label: "Mu", hint: "The mean of the natural logarithm." },
      { key: "sigma", label: "Sigma", hint: "Its standard deviation." },
    ],
  ],
  gompertz: ["Gompertz", [shape, scale]],
  normal: ["Normal", [mean, { key: "sd", label: "Standard deviation", unit: OWN }]],
  uniform: [
    "Uniform",
    [
      { key: "low", label: "Least", unit: OWN },
      { key: "high", label: "Most", unit: OWN },
    ],
  ],
};

/** @type {Families} */
const LIVES = {
  ...CONTINUOUS,
  competing: [
    "Several failure modes",
    [
      {
        key: "modes",
        label: "Failure modes",
        hint: "The first to come ends the life.",
        item: "Mode",
        fields: choice("family", "Distribution", CONTINUOUS, "{units}"),
      },
    ],
  ],
};

/** @type {Families} */
const AMOUNTS = {
  ...CONTINUOUS,
  fixed: ["Always the same", [{ key: "value", label: "Value", unit: OWN }]],
  poisson: ["Poisson", [mean]],
  geometric: ["Geometric, from 1", [mean]],
  table: [
    "A list of values",
    [
      { key: "values", label: "Values", unit: OWN, hint: "With spaces between: 1 2 5" },
      { key: "probabilities", label: "Their chances", unit: "%", hint: "They add up to 100." },
    ],
  ],
};

/** @type {Families} */
const PROCESSES = {
  gamma: [
    "Gamma: only grows",
    [
      { key: "shape_rate", label: "Shape rate", unit: "per {unit}" },
      { ...scale, hint: "Shape rate times scale is the mean wear per {unit}." },
    ],
  ],
  wiener: [
    "Wiener: may also fall",
    [
      { key: "drift", label: "Drift", hint: "The mean wear per {unit}." },
      {
        key: "volatility",
        label: "Volatility",
        hint: "The standard deviation of one {unit}’s wear.",
      },
    ],
  ],
  steps: ["Steps of your own", [amount("increment", "The wear of one {unit}", "wear")]],
};

/**
 * @param {string} key
 * @param {string} label
 * @param {Families} families
 * @param {string} unit
 * @returns {(value: Draft) => Field[]}
 */
function choice(key, label, families, unit) {
  const options = Object.fromEntries(Object.entries(families).map(([id, [name]]) => [id, name]));
  return (value) => [
    { key, label, options, resets: true, shapesForm: true },
    ...((families[value[key]] ?? Object.values(families)[0])?.[1] ?? []).map((parameter) => ({
      ...parameter,
      unit: parameter.unit === OWN ? unit : parameter.unit,
      required: true,
    })),
  ];
}

/**
 * @param {string} key
 * @param {string} label
 * @param {string} unit
 * @returns {Field}
 */
export function amount(key, label, unit) {
  return { key, label, fields: choice("family", "Distribution", AMOUNTS, unit) };
}

/** @type {Field} */
export const LIFETIME = {
  key: "lifetime",
  label: "Life from new to failure",
  hint: "If you do not know it, fit it to your records first, and pass it on from there.",
  fields: choice("family", "Distribution", LIVES, "{units}"),
};

/** @type {Field} */
export const DEGRADATION = {
  key: "degradation",
  label: "How wear grows",
  hint: "Fit it to your readings first, and pass it on from there.",
  fields: choice("process", "Process", PROCESSES, "wear"),
};

/** @type {(family: string) => string} */
export const familyName = (family) => (LIVES[family] ?? PROCESSES[family])?.[0] ?? family;

/** @type {(lifetime?: Draft | null) => string} Such as "Weibull, shape 2.8, scale 900". */
export function described(lifetime) {
  if (!lifetime) return "";
  if (lifetime.modes) return lifetime.modes.map(described).join("; ");
  const [name, parameters = []] = LIVES[lifetime.family] ?? [];
  const values = parameters.map(
    ({ key, label }) => `${label.toLowerCase()} ${figure(lifetime[key])}`,
  );
  return [name, ...values].join(", ");
}
