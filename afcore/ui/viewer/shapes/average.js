// The average beat, with the limits of its waves for the reader to drag.

/** @import {Look} from "../drawing/parts.js" */
/** @import {AverageDoc, Box, Frame} from "../types.js" */
/** @import {Viewer} from "../viewer.js" */
import { make } from "../controls/dom.js";
import { onGesture } from "../controls/gesture.js";
import { newEdit } from "../data/review.js";
import { drawName, wavePoints } from "../drawing/parts.js";
import { clamp, timeAt, xOf } from "../text/time.js";
import { beatsText } from "../text/words.js";

/** @type {Record<string, number>} Where a limit without a place waits to be given one. */
const WAITING_S = { "P onset": -0.2, "QRS onset": -0.05, "QRS end": 0.06, "T end": 0.36 };
const LIMITS_APART_S = 0.01;
const SQUARE_S = 0.04;
const MOST_ROWS = 3; // more leads are laid over each other
const WIDEST = 2.2; // times the height

export class AverageBeat {
  /** @type {AverageDoc | undefined} */
  doc;
  /** The name of the limit in hand. */
  held = "QRS onset";
  /** @type {Map<string, number | null>} Places that the server has not yet confirmed. */
  #placed = new Map();
  #isDragging = false;
  /** @type {Frame} */
  #paper = { x: 0, y: 0, w: 1, h: 1, start: 0, width: 1 };
  root = make("canvas", { className: "average", role: "img" });

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    onGesture(this.root, ({ offsetX }) => this.#gesture(offsetX));
  }

  /** @param {number} from */
  #gesture(from) {
    const { viewer, limits } = this;
    if (viewer.mode !== "review" || !limits.length) return {};
    const distances = limits.map(({ shown }) => Math.abs(xOf(this.#paper, shown) - from));
    viewer.draw((this.held = limits[distances.indexOf(Math.min(...distances))].name));
    const move = (/** @type {number} */ x) => {
      this.#isDragging = true;
      viewer.draw(this.#placed.set(this.held, this.#inOrder(timeAt(this.#paper, x))));
    };
    return { move, end: () => this.place(this.#placed.get(this.held) ?? null) };
  }

  /** `offset` is null for a limit without a place; it is still drawn, at `shown`. */
  get limits() {
    return (this.doc?.limits ?? []).map(({ name, offset: saved }) => {
      const offset = this.#placed.has(name) ? (this.#placed.get(name) ?? null) : saved;
      return { name, offset, shown: offset ?? WAITING_S[name] };
    });
  }

  get limit() {
    return this.limits.find(({ name }) => name === this.held);
  }

  /** @param {number} offset Returns it on the paper, between the limits on either side. */
  #inOrder(offset) {
    const { limits } = this;
    const { start, width } = this.#paper;
    const at = limits.findIndex(({ name }) => name === this.held);
    const placed = (/** @type {typeof limits} */ some) => some.flatMap((own) => own.offset ?? []);
    const earliest = Math.max(start, ...placed(limits.slice(0, at))) + LIMITS_APART_S;
    const latest = Math.min(start + width, ...placed(limits.slice(at + 1))) - LIMITS_APART_S;
    return Number(clamp(offset, earliest, latest).toFixed(3));
  }

  /** @param {number} direction */
  holdNext(direction) {
    const names = this.limits.map(({ name }) => name);
    this.held = names[clamp(names.indexOf(this.held) + direction, 0, names.length - 1)];
  }

  /** @param {number | null} offset Of the limit in hand; null takes it away. */
  place(offset) {
    const placed = offset === null ? null : this.#inOrder(offset);
    const { review, doc } = this.viewer;
    this.#isDragging = false;
    this.#placed.set(this.held, placed);
    review.change([newEdit("place_limit", 0, doc.duration, { text: this.held, offset_s: placed })]);
    this.viewer.draw();
  }

  /** As in analysis/measurements/waves.py, so that the values follow the pointer. */
  get #readings() {
    const at = Object.fromEntries(
      this.limits.map(({ name, offset }) => [name, offset ?? Number.NaN]),
    );
    const qt = at["T end"] - at["QRS onset"];
    const seconds = {
      PR: at["QRS onset"] - at["P onset"],
      QRS: at["QRS end"] - at["QRS onset"],
      QT: qt,
      "QTc (Fridericia)": qt / Math.cbrt(this.doc?.rr ?? Number.NaN),
    };
    return Object.entries(seconds)
      .filter(([, length]) => length > 0)
      .map(([name, length]) => `${name} ${Math.round(1000 * length)} ms`);
  }

  get statusText() {
    return this.doc ? [...this.#readings, ...this.doc.notes].join(" · ") : "Loading…";
  }

  /**
   * @param {Look} look
   * @param {AverageDoc} doc
   */
  #drawLeads(look, { leads, start, step }) {
    const { paint, theme } = look;
    const paper = this.#paper;
    const rows = leads.length > MOST_ROWS ? [leads] : leads.map((lead) => [lead]);
    const h = paper.h / rows.length;
    const values = rows.map((row) => row.flatMap((lead) => lead.values));
    const ranges = values.map((own) => [Math.min(...own), Math.max(...own)]);
    const gain = (0.9 * h) / (Math.max(...ranges.map(([low, high]) => high - low)) || 1);
    rows.forEach((row, at) => {
      const zero = paper.y + (at + 0.5) * h + (gain * (ranges[at][0] + ranges[at][1])) / 2;
      paint.fill({ ...paper, y: zero, h: 1 }, theme.major);
      drawName(look, paper, zero, row.length > 1 ? "All leads" : row[0].name.slice(0, 10));
      for (const lead of row) {
        const wave = { start, step, values: Float32Array.from(lead.values) };
        const points = wavePoints(paper, wave, (value) => zero - gain * value);
        paint.line(points, theme.ink, row.length > 1 ? 1 : 1.6);
      }
    });
  }

  /** @param {Look} look */
  #drawGrid({ paint, theme, size }) {
    const paper = this.#paper;
    const squares = (paper.start + paper.width) / SQUARE_S;
    for (let square = Math.ceil(paper.start / SQUARE_S); square <= squares; square++) {
      const x = Math.round(xOf(paper, square * SQUARE_S));
      paint.fill({ ...paper, x, w: 1 }, square % 5 ? theme.minor : theme.major);
      if (square % 5 === 0)
        paint.text(
          x,
          paper.y + paper.h + 0.8 * size,
          `${Math.round(1000 * square * SQUARE_S)} ms`,
          {
            colour: theme.soft,
            size,
            align: "center",
          },
        );
    }
  }

  /**
   * @param {Look} look
   * @param {boolean} withTools
   */
  #drawLimits({ paint, theme, size }, withTools) {
    const paper = this.#paper;
    for (const { name, offset, shown } of this.limits) {
      const [x, isHeld] = [xOf(paper, shown), name === this.held && withTools];
      const colour = offset === null ? theme.unreadable : theme.accent;
      const isOnset = name.endsWith("onset");
      paint.fill({ ...paper, x: x - 1, w: isHeld ? 2.5 : 1.5 }, colour, offset === null ? 0.3 : 1);
      if (withTools) paint.fill({ x: x - 5, y: paper.y, w: 10, h: 1.5 * size }, colour);
      paint.text(x + (isOnset ? 5 : -5), 0.7 * size, offset === null ? `${name}?` : name, {
        colour,
        size,
        align: isOnset ? "right" : "left",
        bold: isHeld,
      });
    }
  }

  /**
   * @param {Look} look
   * @param {AverageDoc} doc
   * @param {boolean} withTools
   */
  #drawReadings({ paint, theme, size }, { beats }, withTools) {
    const x = this.#paper.x + this.#paper.w + 2 * size;
    const large = { colour: theme.ink, size: 1.5 * size, bold: true };
    const small = { colour: theme.soft, size };
    const hint = withTools && this.viewer.mode === "review" ? ["Drag a limit to correct it."] : [];
    let y = size;
    for (const text of this.#readings) paint.text(x, (y += 2.2 * size), text, large);
    y += size;
    for (const text of [`Measured on ${beatsText(beats)} of the usual shape.`, ...hint])
      paint.text(x, (y += 1.5 * size), text, small);
  }

  /**
   * @param {Look} look
   * @param {Box} box
   * @param {boolean} withTools The handles of the limits.
   * @returns {boolean} Whether all of it is there.
   */
  drawIn(look, { h: height }, withTools) {
    const { link, overview } = this.viewer;
    const { size, theme } = look;
    const { value, isFresh } = link.answer("average");
    /** @type {AverageDoc | undefined} */
    const doc = (this.doc = value);
    if (isFresh && !link.outbox.length && !this.#isDragging) this.#placed.clear();
    this.root.ariaLabel = `The average beat. ${this.statusText}`;
    if (!doc?.leads.length) {
      look.paint.text(overview.x, height / 2, this.statusText, { colour: theme.soft, size });
      return isFresh;
    }
    this.#paper = {
      x: overview.x,
      y: 1.5 * size,
      w: Math.min(WIDEST * height, Math.max(0.6 * overview.w, overview.w - 24 * size)),
      h: height - 3 * size,
      start: doc.start,
      width: doc.step * (doc.leads[0].values.length - 1),
    };
    this.#drawGrid(look);
    this.#drawLeads(look, doc);
    this.#drawLimits(look, withTools);
    this.#drawReadings(look, doc, withTools);
    return isFresh;
  }
}
