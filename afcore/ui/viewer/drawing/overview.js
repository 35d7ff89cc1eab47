// The two wide views: the timeline, and full disclosure with many minutes as rows.

import { timeText, xOf } from "../text/time.js";
/** @import {Frame} from "../types.js" */
/** @import {Look} from "./parts.js" */
/** @import {Viewer} from "../viewer.js" */
import {
  drawAxis,
  drawIntervals,
  drawLanes,
  drawName,
  drawRates,
  drawSmallTrace,
  drawWash,
  rangeOf,
} from "./parts.js";

export const ROW_S = 60;
const ROW_PX = 34;

/** @type {(size: number, lanes: number) => number} Up to four lanes take their room from the rate. */
export const timelineHeight = (size, lanes) =>
  Math.round(size * (1.8 + 0.9 * Math.max(4, lanes)) + 5);

/** @type {(height: number) => number} */
export const disclosureRows = (height) => Math.max(3, Math.floor(height / ROW_PX));

/**
 * @param {Look} look
 * @param {Viewer} viewer
 * @param {Frame} frame
 */
export function drawTimeline(look, viewer, frame) {
  const { paint, theme, size } = look;
  const lanesHeight = 0.9 * size * viewer.lanes.length;
  const rates = { ...frame, h: frame.h - lanesHeight - size - 5 };
  const lanes = { ...frame, y: frame.y + rates.h, h: lanesHeight };
  drawRates(look, rates, viewer.rates);
  drawLanes(look, lanes, viewer.lanes);
  drawAxis(look, { ...frame, y: lanes.y + lanes.h }, viewer.doc.clock);
  const [start, end] = viewer.inView;
  const w = Math.max(3, xOf(frame, end) - xOf(frame, start));
  const [x, top, bottom] = [xOf(frame, start), frame.y + 0.5, lanes.y + lanes.h];
  paint.within({ ...frame, x: frame.x - 1, w: frame.w + 4 }, () => {
    paint.fill({ x, y: top, w, h: bottom - top }, theme.ink, 0.08);
    paint.line([x, top, x + w, top, x + w, bottom, x, bottom, x, top], theme.ink, 1.2);
    if (viewer.playhead !== null)
      paint.fill(
        { x: xOf(frame, viewer.playhead) - 1, y: top, w: 2, h: bottom - top },
        theme.accent,
      );
  });
}

/**
 * @param {Look} look
 * @param {Viewer} viewer
 * @param {Frame} frame
 * @returns {{frames: Frame[], whole: boolean}}
 */
export function drawDisclosure(look, viewer, frame) {
  const { doc } = viewer;
  const [first, end] = viewer.inView;
  const h = frame.h / disclosureRows(frame.h);
  const { tiles, beats, whole } = viewer.tiles.over("coarse", first, end);
  const scale = (viewer.scales[doc.main] ??= rangeOf(tiles, doc.main));
  const frames = [];
  for (let start = first; start < Math.min(end, doc.duration); start += ROW_S) {
    /** @type {Frame} */
    const row = { ...frame, y: frame.y + frames.length * h, h: h - 1, start, width: ROW_S };
    const own = beats.filter(({ time }) => time >= start && time < start + ROW_S);
    drawName(look, row, row.y + h / 2, timeText(start, doc.clock));
    drawWash(look, row, doc.lanes, 0.24);
    if (scale) drawSmallTrace(look, row, tiles, doc.main, scale);
    else drawIntervals(look, row, own, false);
    for (const { time, label } of own.filter((beat) => "VS".includes(beat.label))) {
      look.paint.fill(
        { x: xOf(row, time) - 2, y: row.y + h - 4, w: 4, h: 3 },
        label === "V" ? look.theme.danger : look.theme.possible,
      );
    }
    frames.push(row);
  }
  if (!whole)
    look.paint.text(frame.x + 8, frame.y + h / 2, viewer.lackingText, {
      colour: look.theme.soft,
      size: look.size,
    });
  return { frames, whole };
}
