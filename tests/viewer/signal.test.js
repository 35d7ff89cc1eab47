import assert from "node:assert/strict";
import { test } from "node:test";
import { Tiles, valueAt } from "../../afcore/ui/viewer/data/tiles.js";
import { beatNear } from "../../afcore/ui/viewer/drawing/calipers.js";
import { wavePoints } from "../../afcore/ui/viewer/drawing/parts.js";

const DOC = { duration: 90, tileSeconds: { fine: 30 } };

function packed(start, counts) {
  const wave = {
    start,
    step: 1,
    counts: Buffer.from(Int16Array.from(counts).buffer).toString("base64"),
  };
  const beat = {
    times: [start + 1],
    peaks: [start + 1],
    rr: [1],
    chance: [0],
    af: [0],
    labels: "N",
  };
  return { waves: [wave], ...beat, reference: [], masks: [] };
}

test("counts become millivolts, and a missing sample stays missing", () => {
  const tiles = new Tiles(DOC);
  tiles.add("fine 0 filtered", packed(0, [500, -32768, -250]), "");
  const values = [0, 1, 2, 50].map((time) => valueAt([tiles.at("fine", 0)], 0, time));
  assert.deepEqual(values, [1, Number.NaN, -0.5, Number.NaN]);
});

test("a tile from before an edit is shown while its successor is wanted", () => {
  const tiles = new Tiles(DOC);
  tiles.add("fine 0 filtered", packed(0, [0]), "old");
  const { beats, whole } = tiles.over("fine", 0, 40);
  assert.deepEqual([beats.length, whole], [1, false]);
  assert.deepEqual([...tiles.wanted], ["fine 0 filtered", "fine 30 filtered"]);
});

test("the tile that was used longest ago goes first", () => {
  const tiles = Object.assign(new Tiles(DOC), { kept: 2 });
  for (const start of [0, 30]) tiles.add(`fine ${start} filtered`, packed(start, [0]), "");
  tiles.at("fine", 0);
  tiles.add("fine 60 filtered", packed(60, [0]), "");
  assert.deepEqual(
    [0, 30, 60].map((start) => Boolean(tiles.at("fine", start))),
    [true, false, true],
  );
});

test("a spike of one sample survives a hundred samples a pixel", () => {
  const values = new Float32Array(10000).fill(0);
  values[4321] = 5;
  const frame = { x: 0, w: 100, start: 0, width: 10 };
  const points = wavePoints(frame, { start: 0, step: 0.001, values }, (value) => value);
  assert.ok(points.length <= 400 && points.some((value, at) => at % 2 && value === 5));
});

test("calipers snap to the nearest beat within reach", () => {
  const layout = {
    paper: { x: 0, w: 100, start: 0, width: 10 },
    beats: [{ peak: 1 }, { peak: 1.8 }],
  };
  assert.deepEqual(
    [15, 50].map((x) => beatNear(layout, x)?.peak),
    [1.8, undefined],
  );
});
