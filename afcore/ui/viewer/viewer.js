// The ECG viewer: the place in view, what is in hand, and when to draw. It moves by itself, and
// asks the server only for signal that it lacks and to save edits.

import { canRun } from "./controls/commands.js";
import { Controls } from "./controls/controls.js";
import { make } from "./controls/dom.js";
import { listenToKeys, listenToPointer } from "./controls/input.js";
import { newEdit, Review } from "./data/review.js";
import { bytesOf, Tiles, wantNearby } from "./data/tiles.js";
import { drawGallery, fillGallery } from "./drawing/gallery.js";
import { drawLegend, layOutLegend } from "./drawing/legend.js";
import {
  disclosureRows,
  drawDisclosure,
  drawTimeline,
  ROW_S,
  timelineHeight,
} from "./drawing/overview.js";
import { canvasPainter, themeOf } from "./drawing/paint.js";
import { fittingHeight, typeSize } from "./drawing/size.js";
import { drawStrip } from "./drawing/strip.js";
/** @import {Beat, Doc, Frame, Layout, Message, View, Wave} from "./types.js" */
/** @import {Calipers} from "./drawing/calipers.js" */
/** @import {Command} from "./controls/commands.js" */
/** @import {Link} from "./data/link.js" */
/** @import {Look} from "./drawing/parts.js" */
/** @import {StripLayout} from "./drawing/strip.js" */
import { AverageBeat } from "./shapes/average.js";
import { Families } from "./shapes/families.js";
import { clamp, indexAfter } from "./text/time.js";
import { stripText } from "./text/words.js";

const LEAD_IN = 0.3; // of the strip, shown before an onset
const NARROWEST_S = 0.8;
const AT_REST_MS = 350;
const SAME_BEAT_S = 0.02;
const WALK = "This family, earliest first";

export class Viewer {
  start = 0;
  /** @type {Layout} */
  view = "strip";
  /** In mm/mV; 0 fits the leads to their rows. */
  gain = 0;
  /** @type {Set<number>} */
  hidden = new Set();
  /** @type {({middle: number, range: number} | null)[]} */
  scales = [];
  measuring = false;
  layers = "";
  /** @type {Calipers | null} */
  calipers = null;
  /** @type {Beat | null} */
  beat = null;
  /** @type {number[] | null} An episode's ends, while one is being dragged. */
  dragged = null;
  /** @type {number | null} How far the sweep has come. */
  playhead = null;
  /** @type {StripLayout | null} */
  layout = null;
  /** @type {Frame[]} */
  rows = [];
  /** @type {Wave} */
  rates = { start: 0, step: 1, values: new Float32Array() };
  height = 300;
  /** Whether the last drawing had all its signal. */
  complete = false;
  strip = make("canvas", { className: "strip", role: "img", tabIndex: 0 });
  timeline = make("canvas", {
    className: "timeline",
    role: "img",
    ariaLabel: "Heart rate and rhythms over the whole recording",
  });
  #gallery = make("div", { className: "gallery" });
  #legend = make("canvas", { className: "legend", role: "img" });
  /** Ends every listener when the viewer closes. */
  ending = new AbortController();
  #frame = 0;
  #playedAt = 0;
  #resting = 0;
  #jump = "";
  /** Called a moment after the last drawing. */
  onRest = () => {};
  /** False once the user has asked for another recording, whose keys these then are. */
  takesKeys = () => true;
  /** The last onset that was gone to, which near an end is not where onsets usually lie. */
  #onset = { time: 0, start: -1 };
  /** @type {{times: number[], at: number} | null} A family's beats, while they are stepped through. */
  #walk = null;
  /** @type {number | null} The time of a beat to pick as soon as its tile is there. */
  #awaitedBeat = null;
  /** The marks to choose as soon as the document has them. */
  #awaitedKind = "";

  /**
   * @param {Message} message
   * @param {Doc} doc
   * @param {Link} link
   */
  constructor(message, doc, link) {
    this.doc = doc;
    this.mode = message.mode;
    this.name = message.name;
    this.usualWidth = doc.leads.length ? 10 : 60;
    this.width = this.usualWidth;
    /** @type {Frame} */
    this.overview = { x: 0, y: 0, w: 1, h: 1, start: 0, width: doc.duration };
    this.tiles = new Tiles(doc);
    this.link = link;
    link.onNews = () => this.draw();
    this.review = new Review(link);
    this.families = new Families(this);
    this.average = new AverageBeat(this);
    this.#arrange(message.view);
    /** @type {Controls} */
    this.controls = new Controls(this);
    const { top, bottom, notice, help, saving } = this.controls;
    this.root = make(
      "div",
      { className: `viewer ${this.mode}` },
      this.timeline,
      top,
      notice,
      this.strip,
      this.#gallery,
      this.families.root,
      this.average.root,
      this.#legend,
      bottom,
      help,
      saving,
    );
    const { signal } = this.ending;
    listenToKeys(this, signal);
    if (this.mode !== "live") listenToPointer(this);
    addEventListener("resize", () => this.draw(), { signal });
    addEventListener("beforeunload", (event) => this.link.outbox.length && event.preventDefault(), {
      signal,
    });
  }

  close() {
    this.ending.abort();
    this.root.remove();
  }

  /**
   * @param {Doc} doc
   * @param {string} revision
   */
  setDocument(doc, revision) {
    const values = Float32Array.from(bytesOf(doc.rates), (bpm) => bpm || Number.NaN);
    const step = doc.duration / values.length;
    this.doc = doc;
    this.rates = { start: step / 2, step, values };
    Object.assign(this.tiles, { doc, revision });
    this.#listKinds();
    this.review.refresh(doc.items);
  }

  #listKinds() {
    const names = [...this.doc.marks.map(({ name }) => name), ...(this.#walk ? [WALK] : [])];
    const isThere = names.includes(this.#awaitedKind);
    this.controls.listKinds(names, isThere ? this.#awaitedKind : this.controls.kinds.value);
    if (isThere) this.#awaitedKind = "";
  }

  /** @param {Message} message */
  receive({ view, jump, chosen = "", layers, tiles, revision }) {
    this.layers = layers ?? "";
    for (const [key, tile] of Object.entries(tiles ?? {})) this.tiles.add(key, tile, revision);
    if (jump !== this.#jump) {
      if (this.isPassive) this.#arrange(view);
      else if (this.#jump) this.#follow(view, chosen);
      this.#jump = jump;
      [this.playhead, this.#playedAt] = [null, 0];
      this.moveTo(view.start);
    }
    this.draw();
  }

  /**
   * The page has sent the viewer somewhere.
   * @param {View} view
   * @param {string} kind
   */
  #follow({ layout = "strip" }, kind) {
    this.root.scrollIntoView({ block: "nearest" });
    Object.assign(this, { view: layout, beat: null });
    this.#awaitedKind = kind;
    this.#listKinds();
  }

  /** @param {View} view All of it but its start. */
  #arrange({
    width,
    layout = "strip",
    gain = 0,
    filtered = true,
    hidden,
    calipers = null,
    family,
  }) {
    const { leads, leadRows, main } = this.doc;
    const isTwelveLead = leadRows.some((row) => row.length > 1);
    const others = isTwelveLead ? [] : [...leads.keys()].filter((lead) => lead !== main);
    Object.assign(this, { view: layout, gain, calipers, width: width || this.usualWidth });
    this.hidden = new Set(hidden ?? (this.isPassive ? others : []));
    this.tiles.filtered = filtered;
    this.families.held = family ?? null;
  }

  /** @returns {View} */
  get shown() {
    const { start, width, view: layout, gain, tiles, hidden } = this;
    const calipers = this.calipers && { ...this.calipers, text: undefined };
    const paper = { gain, filtered: tiles.filtered, hidden: [...hidden] };
    return { start, width, layout, ...paper, calipers, family: this.families.held };
  }

  get isPassive() {
    return this.mode === "present" || this.mode === "live";
  }

  /** The view of beats' shapes that is shown in place of the signal, if any. */
  get shapes() {
    return { families: this.families, average: this.average }[/** @type {string} */ (this.view)];
  }

  get showsRhythm() {
    return !["signal", "beats"].includes(this.layers);
  }

  get lanes() {
    return this.showsRhythm ? this.doc.lanes : [];
  }

  get shownLeads() {
    const shown = this.doc.leads.map((_, lead) => lead).filter((lead) => !this.hidden.has(lead));
    return shown.length ? shown : [this.doc.main];
  }

  /** The leads of one row share its time. A twelve-lead ECG has its columns while all are shown. */
  get leadRows() {
    return this.hidden.size ? this.shownLeads.map((lead) => [lead]) : this.doc.leadRows;
  }

  get lackingText() {
    return this.link.route ? "Loading…" : "This file holds the signal only around its findings.";
  }

  get inView() {
    const first = ROW_S * Math.floor(this.start / ROW_S);
    return this.view === "rows"
      ? [first, first + ROW_S * disclosureRows(this.height)]
      : [this.start, this.start + this.width];
  }

  /** The ends of the stretch of AF in hand, which can be dragged. */
  get handles() {
    const { item } = this.review;
    const movable =
      this.mode === "review" && item && !item.subject && ["", "accepted"].includes(item.decision);
    return this.dragged ?? (movable ? [item.start, item.end] : []);
  }

  /** @param {{start: number, end: number}} stretch */
  shows({ start, end }) {
    const [from, to] = this.inView;
    return start <= to && end >= from;
  }

  /** @param {Command} command */
  run(command) {
    if (canRun(this, command)) command.run(this);
    this.draw();
  }

  /** @param {number} start */
  moveTo(start) {
    const { review, overview } = this;
    this.start = clamp(start, 0, Math.max(0, this.doc.duration - this.width));
    this.root.dataset.complete = "false"; // until the next frame knows
    if (this.playhead !== null && !this.shows({ start: this.playhead, end: this.playhead }))
      this.playhead = this.#playedAt ? this.start : null;
    if (this.start < overview.start || this.start > overview.start + overview.width) {
      overview.start = clamp(
        this.start - overview.width / 2,
        0,
        this.doc.duration - overview.width,
      );
    }
    // A key decides what is in view.
    const seen = review.items.filter((item) => this.shows(item) && item.isStretch);
    if (seen.length && !(review.item && this.shows(review.item)))
      review.hold(seen.find(({ decision }) => !decision) ?? seen[0]);
    this.draw();
  }

  /** @param {number} time */
  showOnset(time) {
    this.moveTo(Math.round(10 * (time - LEAD_IN * this.width)) / 10);
    this.#onset = { time, start: this.start };
  }

  /**
   * @param {number} factor
   * @param {number} [about] The time that keeps its place.
   */
  zoom(factor, about = this.start + this.width / 2) {
    const width = clamp(
      this.width * factor,
      NARROWEST_S,
      Math.max(this.usualWidth, this.doc.duration),
    );
    const start = about - ((about - this.start) * width) / this.width;
    this.width = width;
    this.moveTo(start);
  }

  /**
   * @param {number} factor
   * @param {number} about
   * @param {number} [shift] As a share of its width.
   */
  zoomOverview(factor, about, shift = 0) {
    const { overview, doc } = this;
    const width = clamp(overview.width * factor, Math.min(60, doc.duration), doc.duration);
    const start = about - ((about - overview.start) * width) / overview.width + shift * width;
    this.draw(Object.assign(overview, { width, start: clamp(start, 0, doc.duration - width) }));
  }

  /**
   * @param {Viewer["view"]} view
   * @param {number} [start]
   */
  setView(view, start = this.start) {
    Object.assign(this, { view, beat: null, calipers: null });
    if (view === "gallery" && !this.review.item) this.take(Math.max(0, this.review.nextOpen()));
    else this.moveTo(start);
  }

  /**
   * Take an item of the queue in hand, and show it.
   * @param {number} index
   * @param {boolean} [mayEnd] Whether -1 means the end of the review, or else the first item.
   */
  take(index, mayEnd = true) {
    const { review } = this;
    review.index = clamp(index, mayEnd ? -1 : 0, review.items.length - 1);
    Object.assign(this, { beat: null, calipers: null });
    if (review.item) this.showOnset(review.item.start);
  }

  /**
   * @param {number} direction
   * @param {string} [kind]
   * @returns {number | undefined}
   */
  neighbour(direction, kind = this.controls.kinds.value) {
    if (kind === WALK) return this.#walk?.times[this.#walk.at + direction];
    const times = this.doc.marks.find(({ name }) => name === kind)?.times ?? [];
    const here =
      this.#onset.start === this.start ? this.#onset.time : this.start + LEAD_IN * this.width;
    return direction > 0
      ? times[indexAfter(times, here + 0.11)]
      : times[indexAfter(times, here - 0.11) - 1];
  }

  /**
   * @param {number} direction
   * @param {string} [kind]
   */
  seek(direction, kind = this.controls.kinds.value) {
    const time = this.neighbour(direction, kind);
    if (time === undefined) return;
    if (kind === WALK && this.#walk) {
      this.#walk.at += direction;
      this.showBeat(time);
    } else this.showOnset(time);
  }

  /** @param {number} time Show the beat there on the strip, and pick it. */
  showBeat(time) {
    this.setView("strip", time - this.width / 2);
    this.#awaitedBeat = time;
  }

  /** @param {number[]} times Of beats, in the order in which Next goes to them. */
  startWalk(times) {
    [this.#walk, this.#awaitedKind] = [{ times, at: 0 }, WALK];
    this.#listKinds();
    this.showBeat(times[0]);
  }

  #pickAwaitedBeat() {
    const awaited = this.#awaitedBeat;
    // A tile that is still wanted may be there, with the labels from before an edit.
    if (awaited === null || !this.layout?.whole || this.tiles.wanted.size) return;
    const beat = this.layout.beats.find(({ time }) => Math.abs(time - awaited) < SAME_BEAT_S);
    [this.beat, this.#awaitedBeat] = [beat ?? null, null];
    this.draw();
  }

  /**
   * @param {number} side 0 for its start, 1 for its end.
   * @param {number} time
   */
  moveEnd(side, time) {
    const { item } = this.review;
    const [start, end] = this.handles.with(side, time);
    if (item && start < end)
      this.review.change([newEdit("move", start, end, { was: [item.start, item.end] })], [], item);
    this.draw(Object.assign(this, { dragged: null, beat: null }));
  }

  /**
   * @param {string} text
   * @returns {boolean} Whether notes can be added.
   */
  addNote(text) {
    if (this.mode !== "review") return false;
    this.review.change([newEdit("note", this.start, this.start, { text })]);
    this.draw();
    return true;
  }

  togglePlay() {
    this.#playedAt = this.#playedAt ? 0 : performance.now();
    this.playhead = this.#playedAt ? (this.playhead ?? this.start) : null;
    this.draw();
  }

  #advance() {
    if (this.playhead === null) return;
    const now = performance.now();
    this.playhead += this.complete
      ? (Math.min(200, now - this.#playedAt) / 1e4) * this.usualWidth
      : 0;
    this.#playedAt = now;
    if (this.playhead >= this.doc.duration) this.togglePlay();
    else if (this.playhead > this.start + this.width) this.moveTo(this.start + this.width);
    this.draw();
  }

  /** @param {unknown} [_change] Lets a caller make its change and ask for a drawing in one line. */
  draw(_change) {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.root.isConnected) this.#drawNow();
    });
  }

  /** Draw now what was asked for, since a key that reads the layout can come before the frame. */
  catchUp() {
    if (!this.#frame) return;
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.#drawNow();
  }

  get style() {
    return { theme: themeOf(this.root), size: typeSize(this) };
  }

  /**
   * @param {number} width
   * @param {number} size Of the type.
   * @param {number} height Of the main view.
   */
  fitTo(width, size, height) {
    const h = timelineHeight(size, this.lanes.length);
    Object.assign(this.overview, { x: 7 * size, w: width - 7 * size - 4, h });
    this.height = height;
  }

  /**
   * The main view in one piece, with no card to click.
   * @param {Look} look
   * @param {number} width
   * @param {boolean} [withTools] Also what only serves to correct it.
   * @returns {boolean} Whether all that it shows is there.
   */
  drawMain(look, width, withTools = false) {
    const box = { x: 0, y: 0, w: width, h: this.height };
    const frame = { ...this.overview, h: this.height, start: this.start, width: this.width };
    if (this.shapes) return this.shapes.drawIn(look, box, withTools);
    if (this.view === "gallery") return drawGallery(look, this, box);
    this.layout = this.view === "strip" ? drawStrip(look, this, frame, withTools) : null;
    const { frames, whole } = this.layout
      ? { frames: [], ...this.layout }
      : drawDisclosure(look, this, frame);
    this.rows = frames;
    return whole;
  }

  /** Those that the last drawing lacked. */
  fetchTiles() {
    if (this.link.route)
      this.link.fetchTiles(this.tiles.wanted, (...tile) => this.tiles.add(...tile));
  }

  /**
   * Only a slide has one.
   * @param {Omit<Look, "paint">} style
   * @param {number} width
   * @returns {number} Its height.
   */
  #drawLegend(style, width) {
    this.#legend.hidden = this.mode !== "present";
    if (this.#legend.hidden) return 0;
    const legend = layOutLegend(style, this, width);
    drawLegend({ ...style, paint: canvasPainter(this.#legend, width, legend.height) }, legend);
    this.#legend.ariaLabel = `Legend: ${legend.entries.map(({ text }) => text).join("; ")}`;
    return legend.height;
  }

  #drawNow() {
    const [style, width] = [this.style, this.root.clientWidth];
    this.#advance();
    this.tiles.wanted.clear();
    const own = this.shapes?.root ?? (this.view === "gallery" ? this.#gallery : this.strip);
    const shown = this.isPassive ? this.strip : own;
    for (const part of [this.strip, this.#gallery, this.families.root, this.average.root])
      part.hidden = part !== shown;
    const paint = canvasPainter(
      this.timeline,
      width,
      timelineHeight(style.size, this.lanes.length),
    );
    this.fitTo(width, style.size, fittingHeight(this, shown, this.#drawLegend(style, width)));
    drawTimeline({ ...style, paint }, this, this.overview);
    if (shown instanceof HTMLCanvasElement) {
      const look = { ...style, paint: canvasPainter(shown, width, this.height) };
      this.complete = this.drawMain(look, width, !this.isPassive);
    } else if (shown === this.#gallery) this.complete = fillGallery(style, this, this.#gallery);
    else this.complete = this.families.fill(style);
    this.#pickAwaitedBeat();
    this.controls.update();
    this.strip.ariaLabel = this.shapes?.statusText ?? stripText(this);
    Object.assign(this.root.dataset, {
      name: this.name,
      start: this.start.toFixed(2),
      width: this.width.toFixed(2),
      complete: this.complete,
      unsaved: this.link.outbox.length,
      left: this.review.left,
      playhead: this.playhead?.toFixed(1) ?? "",
    });
    if (this.complete) wantNearby(this);
    this.fetchTiles();
    clearTimeout(this.#resting);
    this.#resting = setTimeout(this.onRest, AT_REST_MS);
  }
}
