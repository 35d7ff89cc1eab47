import assert from "node:assert/strict";
import { test } from "node:test";
import {
  indexAfter,
  lengthText,
  parseTime,
  ticks,
  timeText,
} from "../../afcore/ui/viewer/text/time.js";

const TEN_PM = 22 * 3600;

test("a time is elapsed without a clock, and of the day with one", () => {
  assert.equal(timeText(250, null), "4m10s");
  assert.equal(timeText(3850, null), "1h04m10s");
  assert.equal(timeText(3 * 3600, TEN_PM), "01:00:00 +1d");
});

test("a time that rounds up carries into its seconds", () => {
  assert.equal(timeText(117.96, null, 1), "1m58.0s");
});

test("every time that is printed can be typed again", () => {
  for (const clock of [null, TEN_PM])
    for (const time of [0, 59, 250, 3850, 3 * 3600, 30 * 3600])
      assert.equal(parseTime(timeText(time, clock), clock, 2 * 86400), time);
});

test("minutes with a colon are no time of day outside the recording", () => {
  assert.equal(parseTime("16:30", TEN_PM, 3600), 990);
  assert.ok(Number.isNaN(parseTime("soon", null, 3600)));
});

test("a length has the words that the reports give it", () => {
  const lengths = [0.84, 3, 12.4, 60, 386, 3600, 3900].map(lengthText);
  assert.deepEqual(lengths, ["0.8 s", "3 s", "12 s", "1 min", "6 min 26 s", "1 h", "1 h 5 min"]);
});

test("ticks lie on round times of the clock", () => {
  const frame = { x: 0, w: 600, start: 0, width: 180 };
  assert.deepEqual(ticks(frame, 20, 150), { step: 60, times: [40, 100, 160] });
});

test("a search passes over equal values", () => {
  assert.deepEqual(
    [0, 2, 9].map((value) => indexAfter([1, 2, 2, 3], value)),
    [0, 3, 4],
  );
});
