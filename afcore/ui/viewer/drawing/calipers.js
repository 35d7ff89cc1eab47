// Calipers: time, height and rate between two points, and their steps along the strip.

/** @import {Beat, Box} from "../types.js" */
/** @import {Look} from "./parts.js" */
/** @import {StripLayout} from "./strip.js" */
import { valueAt } from "../data/tiles.js";
import { clamp, lengthText, timeAt, xOf } from "../text/time.js";

const SNAP_PX = 9;

/**
 * @typedef {object} Calipers
 * @property {number} from
 * @property {number} to
 * @property {number} lead
 * @property {boolean} marching
 * @property {string} [text]  The last reading, kept for when its beats are out of view.
 */

/**
 * The beat within `reach` pixels of `x`, if there is one.
 * @param {StripLayout} layout
 * @param {number} x
 * @param {number} [reach]
 */
export function beatNear({ paper, beats }, x, reach = SNAP_PX) {
  const distance = (/** @type {Beat} */ beat) => Math.abs(xOf(paper, beat.peak) - x);
  return beats
    .filter((beat) => distance(beat) <= reach)
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** @type {(layout: StripLayout, x: number) => number} */
export const snappedTime = (layout, x) => beatNear(layout, x)?.peak ?? timeAt(layout.paper, x);

/**
 * Across several beats the rate is their mean, and not that of the whole length.
 * @param {StripLayout} layout
 * @param {Calipers} calipers
 * @param {boolean} calibrated
 */
function reading({ beats, tiles }, { from, to, lead }, calibrated) {
  const [start, end] = from < to ? [from, to] : [to, from];
  const inside = beats.filter(({ peak }) => peak >= start - 0.06 && peak <= end + 0.06);
  const length = end - start;
  const parts = [length < 10 ? `${Math.round(1000 * length)} ms` : lengthText(length)];
  const intervals = inside
    .slice(1)
    .map(({ rr }) => rr)
    .filter(Boolean);
  const total = intervals.reduce((sum, rr) => sum + rr, 0);
  if (intervals.length > 1)
    parts.push(
      `mean ${Math.round((60 * intervals.length) / total)} bpm over ${inside.length} beats`,
    );
  else if (length >= 0.1) parts.push(`${Math.round(60 / (total || length))} bpm`);
  const height = valueAt(tiles, lead, end) - valueAt(tiles, lead, start);
  if (calibrated && !Number.isNaN(height))
    parts.push(`${height < 0 ? "−" : "+"}${Math.abs(height).toFixed(2)} mV`);
  return parts.join(" · ");
}

/** @type {(look: Look, paper: Box, middle: number, text: string) => void} */
function drawReading({ paint, theme, size }, paper, middle, text) {
  const [w, h] = [0.56 * size * text.length + size, 1.7 * size];
  const x = clamp(middle - w / 2, paper.x, paper.x + paper.w - w);
  paint.fill({ x, y: paper.y + 2, w, h }, theme.accent);
  paint.text(x + w / 2, paper.y + 2 + h / 2, text, {
    colour: theme.ground,
    size: size + 1,
    align: "center",
    bold: true,
  });
}

/**
 * @param {Look} look
 * @param {StripLayout} layout
 * @param {Calipers} calipers
 * @param {boolean} calibrated
 */
export function drawCalipers(look, layout, calipers, calibrated) {
  const [{ paint, theme }, { paper }, { from, to, marching }] = [look, layout, calipers];
  const [left, right] = [xOf(paper, Math.min(from, to)), xOf(paper, Math.max(from, to))];
  const isInView = left >= paper.x && right <= paper.x + paper.w;
  if (isInView || !calipers.text) calipers.text = reading(layout, calipers, calibrated);
  const step = right - left;
  paint.fill({ ...paper, x: left, w: step }, theme.accent, 0.1);
  for (const x of [left, right]) paint.fill({ ...paper, x: x - 0.75, w: 1.5 }, theme.accent);
  if (right > paper.x && left < paper.x + paper.w)
    drawReading(look, paper, (left + right) / 2, calipers.text);
  if (!marching || step < 6) return;
  for (
    let x = left - step * Math.floor((left - paper.x) / step);
    x < paper.x + paper.w;
    x += step
  ) {
    paint.fill({ ...paper, x: x - 0.5, w: 1 }, theme.accent, 0.7);
  }
}
