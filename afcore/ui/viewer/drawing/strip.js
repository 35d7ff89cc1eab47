// The strip: the leads on ECG paper, with each beat's label and AF probability, and the lanes.

import { valueAt } from "../data/tiles.js";
import { clamp, ticks, xOf } from "../text/time.js";
/** @import {Beat, Box, Frame, Tile} from "../types.js" */
/** @import {Look} from "./parts.js" */
/** @import {Viewer} from "../viewer.js" */
import { drawCalipers } from "./calipers.js";
import { labelColour } from "./paint.js";
import {
  drawAxis,
  drawIntervals,
  drawLanes,
  drawName,
  drawRates,
  drawWash,
  rangeOf,
  wavePoints,
} from "./parts.js";

const PAPER_MM = 250;
const FINE_UP_TO_S = 90;
const COARSE_UP_TO_S = 1800;

/**
 * @typedef {{lead: number, box: Box, zero: number}} Cell  A lead's place; `zero` is the height of 0 mV.
 *
 * @typedef {object} StripLayout
 * @property {Frame} paper
 * @property {Cell[]} cells
 * @property {number} pxPerMv
 * @property {Tile[]} tiles
 * @property {Beat[]} beats
 * @property {boolean} whole
 * @property {string} scale  In words.
 */

/**
 * At 10 s the paper runs at 25 mm/s, and its squares are square. Zooming stretches only time.
 * @param {Look} look
 * @param {Frame} frame
 * @param {number} mm In pixels.
 * @returns {number} The seconds in a large square; 0 if there are too many to draw.
 */
function drawPaper({ paint, theme }, frame, mm) {
  const large = ticks(frame, 0, 2.2 * mm).step;
  if (large > 1) return 0;
  for (const [parts, colour] of /** @type {const} */ ([
    [5, theme.minor],
    [1, theme.major],
  ])) {
    const step = large / parts;
    if ((step / frame.width) * frame.w < 3) continue;
    for (let n = Math.ceil(frame.start / step); n * step <= frame.start + frame.width; n++) {
      paint.fill({ ...frame, x: Math.round(xOf(frame, n * step)), w: 1 }, colour);
    }
    for (let y = 0; y <= frame.h; y += (5 * mm) / parts)
      paint.fill({ ...frame, y: Math.round(frame.y + y), h: 1 }, colour);
  }
  return large;
}

/** @type {(look: Look, beat: Beat) => string} */
const beatColour = ({ theme }, { label, af }) =>
  af && label === "N" ? theme.af : labelColour(theme, label);

/**
 * One bar a beat, as high as its probability of AF.
 * @param {Look} look
 * @param {Frame} frame
 * @param {Beat[]} beats
 */
function drawMask(look, frame, beats) {
  drawName(look, frame, frame.y + frame.h / 2, "AF probability");
  look.paint.fill(frame, look.theme.rule, 0.45);
  const gap = beats.length < frame.w / 6 ? 1 : 0;
  look.paint.within(frame, () =>
    beats.forEach(({ time, chance, af }, i) => {
      const left = xOf(frame, Math.max(time - 1.5, (time + (beats[i - 1]?.time ?? time - 1)) / 2));
      const right = xOf(frame, Math.min(time + 1.5, (time + (beats[i + 1]?.time ?? time + 1)) / 2));
      const h = Math.max(1, chance * frame.h);
      if (chance >= 0)
        look.paint.fill(
          { x: left, y: frame.y + frame.h - h, w: right - left - gap, h },
          af ? look.theme.af : look.theme.accent,
        );
    }),
  );
}

/**
 * A lead's name: in the margin with a pulse of 1 mV, or on the paper for a later column.
 * @param {Look} look
 * @param {StripLayout} layout
 * @param {Cell} cell
 * @param {Viewer} viewer
 */
function drawLeadName({ paint, theme, size }, { paper, pxPerMv }, { lead, box, zero }, { doc }) {
  const { name, calibrated } = doc.leads[lead];
  const type = { colour: theme.ink, size, bold: lead === doc.main };
  if (box.x > paper.x) {
    paint.fill({ x: box.x, y: zero - size, w: 1, h: 2 * size }, theme.soft);
    paint.text(box.x + 4, box.y + 0.7 * size, name, type);
    return;
  }
  const [edge, top] = [paper.x - 6, zero - pxPerMv];
  paint.text(edge - 16, zero, name.slice(0, 10), { ...type, align: "right" });
  const pulse = [
    [edge - 12, zero, edge - 9, zero],
    [edge - 9, top, edge - 3, top],
    [edge - 3, zero, edge, zero],
  ];
  if (calibrated) paint.line(pulse.flat(), theme.soft);
}

/**
 * @param {Look} look
 * @param {StripLayout} layout
 * @param {Viewer} viewer
 */
function drawLeads(look, layout, viewer) {
  const { paint, theme, size } = look;
  const { paper, cells, pxPerMv, tiles, beats } = layout;
  const swept = viewer.playhead === null ? paper.x + paper.w : xOf(paper, viewer.playhead);
  // The R-peaks are marked on the analysed lead, or else on the rhythm strip of twelve leads.
  const whole = cells.filter(({ box }) => box.w === paper.w);
  const marked = cells.find((c) => c.lead === viewer.doc.main && whole.includes(c));
  const withPeaks = marked ?? (whole.length < cells.length ? whole[0] : undefined);
  for (const cell of cells) {
    const { lead, box, zero } = cell;
    const yOf = (/** @type {number} */ value) => zero - value * pxPerMv;
    drawLeadName(look, layout, cell, viewer);
    paint.within({ ...paper, x: box.x, w: clamp(swept - box.x, 0, box.w) }, () => {
      for (const { waves } of tiles)
        if (waves[lead]) paint.line(wavePoints(paper, waves[lead], yOf), theme.ink, size / 10);
      for (const beat of cell === withPeaks && paper.width <= FINE_UP_TO_S ? beats : []) {
        const [x, y] = [xOf(paper, beat.peak), yOf(valueAt(tiles, lead, beat.peak) || 0)];
        const r = size / 4.5;
        paint.fill({ x: x - r, y: y - r, w: 2 * r, h: 2 * r }, beatColour(look, beat));
      }
    });
  }
  const masks = tiles.flatMap((tile) => tile.masks);
  paint.within(paper, () => {
    for (const mask of masks)
      paint.line(
        wavePoints(paper, mask, (p) => paper.y + paper.h * (0.97 - 0.9 * p)),
        theme.af,
        2.5,
      );
  });
  if (masks.length)
    paint.text(paper.x + 6, paper.y + size, "beat-unet mask", { colour: theme.af, size });
}

/**
 * Each RR interval in ms, between its two beats' labels, where it fits.
 * @param {Look} look
 * @param {Frame} paper
 * @param {Beat[]} beats
 * @returns {boolean} Whether any did.
 */
function drawIntervalTexts({ paint, theme, size }, paper, beats) {
  const middle = (/** @type {Beat} */ { peak, rr }) => xOf(paper, peak - rr / 2);
  const roomy = beats.filter(({ rr }) => (rr / paper.width) * paper.w > 2.8 * size);
  if (roomy.length < beats.length / 2) return false; // a few long ones alone would mislead
  for (const beat of roomy) {
    const x = middle(beat);
    if (x > paper.x + size && x < paper.x + paper.w - size)
      paint.text(x, 0.7 * size, String(Math.round(1000 * beat.rr)), {
        colour: theme.soft,
        size: size - 1,
        align: "center",
      });
  }
  return roomy.length > 0;
}

/**
 * Our label over each beat, and below it the database's own. A crowded strip shows only the odd ones.
 * @param {Look} look
 * @param {StripLayout} layout
 * @param {number} until
 */
function drawLabels(look, { paper, tiles, beats }, until) {
  const { paint, theme, size } = look;
  const shown = (/** @type {number} */ time, /** @type {string} */ label) =>
    time >= paper.start &&
    time <= until &&
    (beats.length < paper.w / size || !"NQP".includes(label));
  const hasIntervals = drawIntervalTexts(
    look,
    paper,
    beats.filter(({ time }) => time <= until),
  );
  drawName(look, paper, 0.7 * size, hasIntervals ? "Beat, RR ms" : "Beat");
  for (const beat of beats.filter(({ time, label }) => shown(time, label))) {
    paint.text(xOf(paper, beat.peak), 0.7 * size, beat.label, {
      colour: beatColour(look, beat),
      size,
      align: "center",
      bold: beat.label !== "N",
    });
  }
  const marks = tiles.flatMap(({ reference }) => reference);
  if (marks.length) drawName(look, paper, 1.8 * size, "Reference");
  for (const [time, symbol] of marks.filter((mark) => shown(...mark))) {
    paint.text(xOf(paper, time), 1.8 * size, symbol, { colour: theme.soft, size, align: "center" });
  }
}

/**
 * @param {Viewer} viewer
 * @param {Frame} paper
 * @returns {StripLayout}
 */
function layOut(viewer, paper) {
  const { doc } = viewer;
  const fine = paper.width <= FINE_UP_TO_S && doc.leads.length > 0;
  const [from, to] = [paper.start - 2, paper.start + paper.width + 2];
  const found =
    paper.width <= COARSE_UP_TO_S
      ? viewer.tiles.over(fine ? "fine" : "coarse", from, to)
      : { tiles: [], beats: [], whole: true };
  const outlined = doc.leads.length && paper.width <= COARSE_UP_TO_S ? [[doc.main]] : [];
  const rows = fine ? viewer.leadRows : outlined;
  const [mm, h] = [paper.w / PAPER_MM, paper.h / rows.length];
  // Measured once, so that a lead does not jump as the strip moves.
  const scaleOf = (/** @type {number} */ lead) =>
    (viewer.scales[lead] ??= rangeOf(found.tiles, lead));
  const tallest = Math.max(0, ...rows.flat().map((lead) => scaleOf(lead)?.range ?? 1));
  // As on paper, the leads of a twelve-lead ECG may reach into the next row.
  const room = rows.some((row) => row.length > 1) ? 1.6 * h : h;
  const gain =
    viewer.gain || ([20, 10, 5].find((g) => g * mm * tallest < (g > 10 ? 0.45 * h : room)) ?? 2.5);
  const cells = rows.flatMap((row, at) => {
    const middle = row.reduce((sum, lead) => sum + (scaleOf(lead)?.middle ?? 0), 0) / row.length;
    const [y, w] = [paper.y + at * h, paper.w / row.length];
    const zero = y + h / 2 + middle * gain * mm;
    return row.map((lead, column) => ({ lead, zero, box: { x: paper.x + column * w, y, w, h } }));
  });
  return { paper, cells, pxPerMv: gain * mm, ...found, scale: "" };
}

/**
 * @param {Look} look
 * @param {Viewer} viewer
 * @param {Frame} frame
 * @param {boolean} withTools The episode's handles, and the mark of the beat in hand.
 */
export function drawStrip(look, viewer, frame, withTools) {
  const { paint, theme, size } = look;
  const { doc } = viewer;
  const lanes = viewer.lanes.filter(({ isOnStrip }) => isOnStrip);
  const top = size * (doc.hasReferenceBeats && doc.leads.length ? 2.5 : 1.4);
  const [band, lanesHeight, axis] = [size, 1.1 * size * lanes.length, size + 5];
  const paper = { ...frame, y: top, h: frame.h - top - band - lanesHeight - axis - 4 };
  const layout = layOut(viewer, paper);
  if (viewer.layers === "signal") layout.beats = [];
  const until = viewer.playhead ?? paper.start + paper.width;
  if (layout.cells.length) {
    const square = drawPaper(look, paper, paper.w / PAPER_MM);
    const mv = Number(((5 * paper.w) / PAPER_MM / layout.pxPerMv).toFixed(2));
    const height = doc.leads[doc.main].calibrated ? `${mv} mV` : "an uncalibrated height";
    layout.scale = `${square ? `Large square ${square} s by ${height}, ` : ""}${viewer.tiles.filtered ? "0.5–35 Hz" : "raw"}`;
  }
  if (viewer.showsRhythm) drawWash(look, paper, doc.lanes, 0.11);
  if (layout.cells.length) drawLeads(look, layout, viewer);
  else if (paper.width <= COARSE_UP_TO_S)
    drawIntervals(
      look,
      paper,
      layout.beats.filter(({ time }) => time >= paper.start && time <= until),
      true,
    );
  else drawRates(look, paper, viewer.rates);
  const note = layout.whole ? layout.scale : viewer.lackingText;
  paint.text(paper.x + paper.w - 4, paper.y + paper.h - 0.7 * size, note, {
    colour: theme.soft,
    size: size - 1,
    align: "right",
  });
  if (layout.beats.length) drawLabels(look, layout, until);
  const below = paper.y + paper.h + 3;
  if (layout.beats.length && viewer.showsRhythm)
    drawMask(
      look,
      { ...frame, y: below, h: band },
      layout.beats.filter(({ time }) => viewer.playhead === null || time <= until),
    );
  drawLanes(look, { ...frame, y: below + band + 1, h: lanesHeight }, lanes);
  drawAxis(look, { ...frame, y: frame.h - axis }, doc.clock, viewer.mode === "live");
  paint.within(paper, () => {
    for (const time of withTools ? viewer.handles : []) {
      paint.fill({ ...paper, x: xOf(paper, time) - 1, w: 2 }, theme.af);
      paint.fill({ x: xOf(paper, time) - 5, y: paper.y, w: 10, h: 2 * size }, theme.af);
    }
    if (withTools && viewer.beat)
      paint.fill(
        { ...paper, x: xOf(paper, viewer.beat.peak) - size, w: 2 * size },
        theme.accent,
        0.22,
      );
    if (viewer.calipers)
      drawCalipers(look, layout, viewer.calipers, doc.leads[viewer.calipers.lead]?.calibrated);
  });
  return layout;
}
