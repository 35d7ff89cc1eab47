// What every drawing is made of: a trace, the heart rate, the lanes and the time axis.

/** @import {Beat, Frame, Lane, LanePart, Tile, Wave} from "../types.js" */
/** @import {Painter, Theme} from "./paint.js" */
import { clamp, indexAfter, ticks, timeText, xOf } from "../text/time.js";

/**
 * @typedef {object} Look
 * @property {Painter} paint
 * @property {Theme} theme
 * @property {number} size  Of the type, in pixels; everything else follows it.
 */

/** @type {(look: Look, part: LanePart) => string} */
const colourOf = ({ theme }, { colours }) => (theme.isDark ? colours.dark : colours.light);

/** @type {(look: Look, frame: Frame, y: number, name: string) => void} */
export const drawName = ({ paint, theme, size }, frame, y, name) =>
  paint.text(frame.x - 8, y, name, { colour: theme.soft, size, align: "right" });

/**
 * The left and right ends of a part's spans within a frame, none too thin to see.
 * @param {Frame} frame
 * @param {LanePart} part
 */
function spansInView(frame, { edges }) {
  /** @type {number[][]} */
  const spans = [];
  for (let i = indexAfter(edges, frame.start) & ~1; edges[i] < frame.start + frame.width; i += 2) {
    const left = Math.max(frame.x, xOf(frame, edges[i]));
    const right = clamp(xOf(frame, edges[i + 1]), left + 1.5, frame.x + frame.w + 1.5);
    const last = spans.at(-1);
    if (last && left <= last[1]) last[1] = right;
    else spans.push([left, right]);
  }
  return spans;
}

/**
 * Each span is named where there is room, so that colour is never the only sign.
 * @param {Look} look
 * @param {Frame} frame
 * @param {Lane[]} lanes
 */
export function drawLanes(look, frame, lanes) {
  const height = frame.h / lanes.length;
  lanes.forEach((lane, row) => {
    const y = frame.y + row * height;
    const size = Math.min(look.size, height - 1);
    drawName({ ...look, size }, frame, y + height / 2, lane.name);
    look.paint.fill({ ...frame, y: y + height / 2, h: 1 }, look.theme.rule);
    for (const part of lane.parts) {
      for (const [left, right] of spansInView(frame, part)) {
        look.paint.fill(
          { x: left, y: y + 1, w: right - left, h: height - 2 },
          colourOf(look, part),
        );
        const text = [part.text, part.text.split(":")[0]].find(
          (words) => 0.5 * size * words.length + 8 < right - left,
        );
        if (text)
          look.paint.text(left + 4, y + height / 2 + 0.5, text, { colour: "#fff", size: size - 1 });
      }
    }
  });
}

/**
 * Tint the signal by its rhythm.
 * @param {Look} look
 * @param {Frame} frame
 * @param {Lane[]} lanes
 * @param {number} opacity
 */
export function drawWash(look, frame, lanes, opacity) {
  for (const part of lanes.flatMap(({ parts }) => parts).filter(({ tints }) => tints)) {
    for (const [left, right] of spansInView(frame, part)) {
      look.paint.fill({ ...frame, x: left, w: right - left }, colourOf(look, part), opacity);
    }
  }
}

/**
 * @param {Look} look
 * @param {Frame} frame
 * @param {number | null} clock
 * @param {boolean} [live] Count back from the right end.
 */
export function drawAxis({ paint, theme, size }, frame, clock, live = false) {
  const end = frame.start + frame.width;
  const { step, times } = ticks(frame, live ? -end : clock, 6.5 * size);
  for (const time of times) {
    const ago = Math.round(end - time);
    const text = live
      ? ago
        ? `−${ago} s`
        : "now"
      : timeText(time, clock, step < 0.2 ? 2 : Number(step < 1));
    const x = xOf(frame, time);
    paint.fill({ x, y: frame.y, w: 1, h: 3 }, theme.soft);
    const align = x > frame.x + frame.w - 2.5 * size ? "right" : "center";
    paint.text(x, frame.y + 4 + size / 2, text, { colour: theme.soft, size, align });
  }
}

/**
 * Where samples outnumber pixels, each column keeps its lowest and highest, so no spike is lost.
 * @param {Frame} frame
 * @param {Wave} wave
 * @param {(value: number) => number} yOf
 */
export function wavePoints(frame, { start, step, values }, yOf) {
  const first = Math.max(0, Math.floor((frame.start - start) / step));
  const stop = Math.min(values.length, Math.ceil((frame.start + frame.width - start) / step) + 1);
  const perPixel = frame.width / frame.w / step;
  const stride = perPixel > 3 ? Math.floor(perPixel) : 1;
  const points = [];
  for (let i = first - (first % stride); i < stop; i += stride) {
    let [low, high] = [i, i];
    for (let j = i + 1; j < Math.min(i + stride, stop); j++) {
      if (values[j] < values[low]) low = j;
      if (values[j] > values[high]) high = j;
    }
    for (const j of low === high ? [low] : low < high ? [low, high] : [high, low]) {
      points.push(xOf(frame, start + j * step), yOf(values[j]));
    }
  }
  return points;
}

/**
 * The value that belongs in the middle of a lead's row, and the lead's range.
 * @param {Tile[]} tiles
 * @param {number} lead
 */
export function rangeOf(tiles, lead) {
  const sorted = tiles[0]?.waves[lead]?.values.filter((value) => !Number.isNaN(value)).sort();
  if (!sorted?.length) return null;
  const [low, high] = [0.003, 0.997].map((share) => sorted[Math.floor(share * sorted.length)]);
  return { middle: (low + high) / 2, range: high - low };
}

/**
 * A whole lead within one small frame, at whatever gain fills it.
 * @param {Look} look
 * @param {Frame} frame
 * @param {Tile[]} tiles
 * @param {number} lead
 * @param {{middle: number, range: number}} scale
 */
export function drawSmallTrace({ paint, theme }, frame, tiles, lead, { middle, range }) {
  const yOf = (/** @type {number} */ value) =>
    frame.y + frame.h * (0.5 - (0.85 * (value - middle)) / (range || 1));
  paint.within(frame, () => {
    for (const { waves } of tiles)
      if (waves[lead]) paint.line(wavePoints(frame, waves[lead], yOf), theme.ink, 0.9);
  });
}

/**
 * Each beat at the height of its interval, for a record without a waveform.
 * @param {Look} look
 * @param {Frame} frame
 * @param {Beat[]} beats
 * @param {boolean} labelled
 */
export function drawIntervals(look, frame, beats, labelled) {
  const { paint, theme } = look;
  const top = Math.max(1.5, Math.ceil(2 * Math.max(...beats.map(({ rr }) => rr))) / 2);
  const yOf = (/** @type {number} */ rr) =>
    rr ? frame.y + frame.h * (1 - (0.95 * rr) / top) : Number.NaN;
  for (let rr = top > 4 ? 2 : 0.5; labelled && rr <= top; rr += top > 4 ? 2 : 0.5) {
    paint.fill({ ...frame, y: yOf(rr), h: 1 }, theme.rule);
    drawName(look, frame, yOf(rr), `RR ${rr} s`);
  }
  paint.line(
    beats.flatMap(({ time, rr }) => [xOf(frame, time), yOf(rr)]),
    theme.unreadable,
    0.7,
  );
  const dot = labelled && beats.length < frame.w / 4 ? 5 : 2;
  for (const { time, rr, af } of beats.filter((beat) => beat.rr)) {
    paint.fill(
      { x: xOf(frame, time) - dot / 2, y: yOf(rr) - dot / 2, w: dot, h: dot },
      af ? theme.af : theme.accent,
    );
  }
}

/**
 * @param {Look} look
 * @param {Frame} frame
 * @param {Wave} rates In bpm.
 */
export function drawRates(look, frame, rates) {
  const points = wavePoints(frame, rates, (bpm) => bpm);
  const top =
    50 * Math.ceil(points.reduce((most, v, i) => (i % 2 && v > most ? v : most), 100) / 50);
  const yOf = (/** @type {number} */ bpm) => frame.y + frame.h * (1 - (bpm - 20) / (top - 15));
  const step = frame.h > 100 ? 25 : (frame.h * 50) / top < look.size ? 100 : 50;
  const lowestName = frame.y + frame.h - 0.4 * look.size; // clear of the name of the lane below
  for (let bpm = 50; bpm <= top; bpm += step) {
    if (yOf(bpm) < frame.y + look.size / 3) continue;
    look.paint.fill({ ...frame, y: yOf(bpm), h: 1 }, look.theme.rule);
    drawName(look, frame, Math.min(yOf(bpm), lowestName), `${bpm} bpm`);
  }
  look.paint.within(frame, () =>
    look.paint.line(
      points.map((v, i) => (i % 2 ? yOf(v) : v)),
      look.theme.accent,
      1.1,
    ),
  );
}
