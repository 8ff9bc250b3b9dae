// Numbers as people type and paste them, with either decimal mark.

const COMMA_IS_USUAL = (1.5).toLocaleString(navigator.language).includes(",");
const WITH_POINT = /^[+-]?(?=\.?\d)(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i;

/** @param {string} text Gives its value if the mark is a point, and if it is a comma; or NaN. */
function readings(text) {
  const bare = text
    .normalize("NFKC")
    .replace(/(?<=\d)[ '’](?=\d{3}\b)/g, "")
    .replace("−", "-");
  const swapped = bare.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
  const [point = NaN, comma = NaN] = [bare, swapped].map((each) =>
    WITH_POINT.test(each) ? Number(each.replaceAll(",", "")) : NaN,
  );
  return { point, comma };
}

/**
 * The decimal mark that a column of numbers shows, if it shows just one.
 * @param {unknown[]} cells
 * @returns {"point" | "comma" | undefined}
 */
export function markOf(cells) {
  const all = cells.flatMap((cell) => (typeof cell === "string" ? [readings(cell.trim())] : []));
  const hasPoint = all.some(({ point, comma }) => Number.isNaN(comma) && !Number.isNaN(point));
  const hasComma = all.some(({ point, comma }) => Number.isNaN(point) && !Number.isNaN(comma));
  return hasPoint === hasComma ? undefined : hasPoint ? "point" : "comma";
}

/**
 * The number, or what is wrong with it. "1,200" is never guessed: it may be off a thousandfold.
 * Nor is "1.200", where the browser's language writes a thousand so.
 * @param {string} text
 * @param {"point" | "comma"} [mark]
 */
export function parseNumber(text, mark) {
  const both = readings(text);
  const possible = [...new Set([both.point, both.comma].filter(Number.isFinite))];
  if (possible.length < 2) return possible[0] ?? "Enter a number.";
  if (mark || !(COMMA_IS_USUAL || text.includes(","))) return both[mark ?? "point"];
  const [fraction = 0, whole] = possible.sort((a, b) => Math.abs(a) - Math.abs(b));
  return `Write ${whole} or ${COMMA_IS_USUAL ? fraction.toFixed(4) : fraction}: this could mean either.`;
}
