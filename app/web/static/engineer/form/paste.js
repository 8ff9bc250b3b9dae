// Cells copied from a spreadsheet.

/** @import {Draft, Field, Schema} from "../types" */

const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g;
const UNKNOWN = "?";

/** @param {string} text Tabs part the cells. One that holds a tab or a line break is in quotes. */
export function cellsIn(text) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, bare = "", end] of text.replace(/\r\n?/g, "\n").matchAll(CELL)) {
    rows.at(-1)?.push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end === "") break;
    if (end === "\n") rows.push([]);
  }
  while (rows.at(-1)?.every((cell) => !cell)) rows.pop();
  return rows;
}

/**
 * Whether the first row has no number or date, and words where a column wants one.
 * @type {(first: string[], columns: Schema[]) => boolean}
 */
export function areHeadings(first, columns) {
  // Periods may well be headed by dates.
  const cells = columns.at(-1)?.type === "array" ? first.slice(0, columns.length - 1) : first;
  const wantsFigure = (/** @type {Schema} */ { type = "", format } = {}) =>
    /number|integer/.test(type) || format === "date";
  return (
    cells.some((cell, at) => cell && wantsFigure(columns[at])) &&
    !cells.some((cell) => /^[^\p{L}\d]*\d/u.test(cell))
  );
}

/**
 * An empty cell among choices is not taken for the usual one: it may well mark a survivor.
 * @type {(column: Field, cell: string) => string}
 */
function valueIn(column, cell) {
  if (!column.options) return cell;
  const means = (/** @type {string} */ word) => word.toLowerCase() === cell.toLowerCase();
  const found = Object.entries(column.options).find((words) => words.flat().some(means));
  return found?.[0] ?? (cell || UNKNOWN);
}

/**
 * Fills `rows` from `first` down. A list in the last column takes all further cells.
 * @param {string[][]} cells
 * @param {Field[]} columns from the one that was pasted into
 * @param {Draft[]} rows
 * @param {number} first
 * @param {boolean} endsInList
 */
export function pasteInto(cells, columns, rows, first, endsInList) {
  cells.forEach((line, index) => {
    const row = rows[first + index] ?? {};
    rows[first + index] = row;
    if (!line.some(Boolean)) return;
    columns.slice(0, line.length).forEach((column, at) => {
      row[column.key] = valueIn(column, line[at] ?? "");
      if (!endsInList || at < columns.length - 1) return;
      // Before a part's first period, an empty cell is no record. After it, it is no issue.
      const periods = line.slice(at);
      const start = periods.findIndex(Boolean);
      row[column.key] =
        start < 0
          ? ""
          : periods
              .slice(start)
              .map((cell) => cell || 0)
              .join(" ");
    });
  });
}
