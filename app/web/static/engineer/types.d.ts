// A question's wording. Types, bounds, defaults and most examples come from the OpenAPI document.

/** A form's inputs, in the request's shape. Text is as typed; a number is as the API takes it. */
export type Draft = Record<string, any>;

export type Schema = {
  $ref?: string;
  type?: string;
  format?: string;
  enum?: string[];
  default?: unknown;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  examples?: Draft[];
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
};

/** In its texts, `{unit}` and `{units}` stand for the chosen unit of time. */
export type Field = {
  key: string;
  label: string;
  hint?: string;
  /** With "%", the API gets a hundredth of what is typed. */
  unit?: string;
  /** Folded away; a column is shown on request. */
  rare?: boolean;
  required?: boolean;
  when?: (draft: Draft) => unknown;
  /** Each value's label, then other words for it that a pasted table may have. */
  options?: Record<string, string | string[]>;
  /** For a field that the API does not have. */
  schema?: Schema;
  /** Of an object, or of each item of a list. */
  fields?: (value: Draft, draft: Draft) => Field[];
  /** A list is a table, unless its items have a name: then each has a block of its own. */
  item?: string;
  /** The number of such blocks, where it is fixed. */
  count?: number;
  /** For a field with controls of its own. */
  draw?: (form: import("./form/fields.js").Form) => Child;
  /** Other fields, or their labels, depend on it. */
  shapesForm?: boolean;
  /** A choice that empties the object's other fields, as a family does. */
  resets?: boolean;
};

export type Fault = { pointer: string; detail: string };
export type Figure = [label: string, value: string, note?: string | false];
export type Column<Row> = [
  heading: string,
  value: (row: Row) => string | number | null | undefined,
  /** A share; or the API's text, which is put into the page's words. */
  kind?: "%" | "message",
];
export type Table = {
  title: string;
  note?: string;
  /** One that is empty in every row is left out. */
  columns: Column<any>[];
  rows: unknown[];
  folded?: boolean;
  /** It stands before the charts. */
  leads?: boolean;
};

/** What a fit gives to each question that can take it. */
export type Handover = {
  subject: string;
  to: Record<string, Draft>;
  /** What every question is told, and what only some are. */
  note?: string | null;
  notes?: Record<string, string>;
};

export type Summary = {
  sentence: string;
  figures: (Figure | false | null | undefined)[];
  tables?: (Table | false | null | undefined)[];
  handovers?: Handover[];
  /** Those whose own plots can be asked for. */
  classes?: string[];
};

/** The request as it was sent, the inputs, and the words for the unit of time. */
export type Asked = { request: Draft; draft: Draft; unit: string; units: string };

export type Upload = {
  /** The table that a file replaces. */
  table: string;
  /** The file has other columns than that table, and counts time in its own way. */
  hasOwnLayout?: boolean;
  /** Without an `example` file and its inputs, the typed example serves. */
  files: { key: string; label: string; hint: string; example?: string }[];
  example?: Draft;
};

export type Question = {
  name: string;
  title: string;
  about: string;
  route: string;
  button: string;
  /** The only unit of time, where there is no choice. */
  unit?: string;
  fields: Field[];
  /** `values` stand in place of the API's example, and `also` beside it. */
  example: { story: string; values?: Draft; also?: Draft };
  upload?: Upload;
  /** From what the form gave to what the API takes. */
  finish?: (values: Draft) => Draft;
  summary: (answer: any, asked: Asked) => Summary;
};
