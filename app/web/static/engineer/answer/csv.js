// A table as CSV, guarded as the API's exports are (app/reports/delimited.py).

const FORMULA = /^'*(?:[\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u;

/** @param {unknown} value */
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${FORMULA.test(value) ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

/** @type {(name: string, rows: unknown[][]) => File} */
export const csvFile = (name, rows) =>
  new File(["\ufeff", ...rows.map((row) => `${row.map(cell).join(",")}\r\n`)], `${name}.csv`, {
    type: "text/csv",
  });
