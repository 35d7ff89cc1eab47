import assert from "node:assert/strict";
import { test } from "node:test";
import { drawRates } from "../../afcore/ui/viewer/drawing/parts.js";

test("the rate's figures keep out of the lane below, however little room the rate has", () => {
  const size = 12;
  for (const h of [0.8 * size, 1.7 * size, 2.6 * size]) {
    const middles = [];
    const paint = { fill() {}, within() {}, text: (_, y) => middles.push(y) };
    const frame = { x: 80, y: 0, w: 600, h, start: 0, width: 3 };
    drawRates({ paint, theme: {}, size }, frame, { start: 0, step: 1, values: [55, 140, 60] });
    assert.ok(middles.length > 0);
    for (const y of middles) assert.ok(y >= size / 3 && y + size / 3 <= h, `${y} of ${h}`);
  }
});
