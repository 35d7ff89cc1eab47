import assert from "node:assert/strict";
import { test } from "node:test";
import { csvText } from "../../afcore/ui/panels/csv.js";

test("a list's text stays text in a spreadsheet", () => {
  const rows = [["=1+1", 'a, "b"', "plain"]];
  assert.equal(csvText(rows), `\ufeff'=1+1,"a, ""b""",plain\r\n`);
});
