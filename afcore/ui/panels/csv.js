// A table's texts as a CSV file that is safe to open in a spreadsheet.

/** @type {(text: string) => string} What would run as a formula gets an apostrophe. */
function csvCell(text) {
  const safe = /^ *[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** @type {(rows: string[][]) => string} Excel reads other scripts only after a byte-order mark. */
export const csvText = (rows) =>
  `\ufeff${rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("")}`;
