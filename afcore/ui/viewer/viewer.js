// The ECG viewer: the place in view, what is in hand, and when to draw. It moves by itself, and
// asks the server only for signal that it lacks and to save edits.

/** @import {Ask, Beat, Doc, Frame, Message, Place, Wave} from "./types.js" */
/** @import {Calipers} from "./calipers.js" */
/** @import {Command} from "./commands.js" */
/** @import {Painter} from "./paint.js" */
/** @import {StripLayout} from "./strip.js" */
import { canRun } from "./commands.js";
import { Controls } from "./controls.js";
import { make, saveFile } from "./dom.js";
import { drawGallery } from "./gallery.js";
import { listenToKeys, listenToPointer } from "./input.js";
import { Link } from "./link.js";
import { disclosureRows, drawDisclosure, drawTimeline, ROW_S, timelineHeight } from "./overview.js";
import { canvasPainter, svgOf, themeOf } from "./paint.js";
import { isGeneral, newEdit, Review } from "./review.js";
import { drawStrip } from "./strip.js";
import { bytesOf, Tiles } from "./tiles.js";
import { clamp, indexAfter, timeText } from "./time.js";

const LEAD_IN = 0.3; // of the strip, shown before an onset
const NARROWEST_S = 0.8;
const SETTLED_MS = 350;

export class Viewer {
  start = 0;
  /** @type {"strip" | "rows" | "gallery"} */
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
  /** Ends every listener when the viewer closes. */
  ending = new AbortController();
  #frame = 0;
  #playedAt = 0;
  #settling = 0;
  #went = "";
  /** @type {Place | null} */
  #place = null;
  /** The last onset that was gone to, which near an end is not where onsets usually lie. */
  #onset = { time: 0, start: -1 };

  /**
   * @param {Message & {doc: Doc}} message
   * @param {((ask: Ask) => void) | null} send Null where there is no server.
   */
  constructor(message, send) {
    const { doc } = message;
    this.doc = doc;
    this.mode = message.mode;
    this.name = message.name;
    this.hasServer = send !== null;
    this.usualWidth = doc.leads.length ? 10 : 60;
    this.width = this.usualWidth;
    /** @type {Frame} */
    this.overview = { x: 0, y: 0, w: 1, h: 1, start: 0, width: doc.duration };
    this.tiles = new Tiles(doc);
    this.link = new Link(message.id, send ?? (() => {}), () => this.draw());
    this.review = new Review(this.link);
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

  /** @param {Message} message */
  receive({ doc, go, ...message }) {
    this.link.heard(message);
    this.layers = message.layers ?? "";
    if (doc && message.token !== this.tiles.token) {
      const values = Float32Array.from(bytesOf(doc.rates), (bpm) => bpm || Number.NaN);
      const step = doc.duration / values.length;
      this.doc = doc;
      this.rates = { start: step / 2, step, values };
      Object.assign(this.tiles, { doc, token: message.token });
      this.controls.listKinds();
    }
    this.review.refresh(this.doc.items);
    if (message.token === this.tiles.token) this.tiles.add(message.tiles);
    if (go && go.n !== this.#went) {
      if (this.#went && this.mode !== "live") this.root.scrollIntoView({ block: "nearest" });
      this.#went = go.n;
      this.width = go.width || this.width;
      [this.playhead, this.#playedAt] = [null, 0];
      this.moveTo(go.start);
      if (this.layers === "strip") this.togglePlay();
    }
    this.draw();
  }

  get isPassive() {
    return this.mode === "present" || this.mode === "live";
  }

  get showsRhythm() {
    return !["signal", "beats"].includes(this.layers);
  }

  get lanes() {
    if (!this.showsRhythm) return [];
    return this.doc.lanes.filter(({ name, parts }) => parts.length || name !== "Findings");
  }

  get shownLeads() {
    const shown = this.doc.leads.map((_, lead) => lead).filter((lead) => !this.hidden.has(lead));
    return shown.length && !this.isPassive ? shown : [this.doc.main];
  }

  get lackingText() {
    return this.hasServer ? "Loading…" : "This file holds the signal only around its findings.";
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

  /** @param {Beat} beat */
  beatText({ label, rr, chance, time }) {
    const interval = rr
      ? `RR ${Math.round(1000 * rr)} ms (${Math.round(60 / rr)} bpm)`
      : "RR unknown";
    return `${label} at ${timeText(time, this.doc.clock, 1)} · ${interval} · ${chance < 0 ? "unreadable" : `AF probability ${Math.round(100 * chance)}%`}`;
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
    const seen = review.items.filter((item) => this.shows(item) && !isGeneral(item));
    if (seen.length && !(review.item && this.shows(review.item)))
      review.hold(seen.find(({ decision }) => !decision) ?? seen[0]);
    clearTimeout(this.#settling);
    this.#settling = setTimeout(
      () => this.draw((this.#place = { start: this.start, width: this.width, n: this.#went })),
      SETTLED_MS,
    );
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
  seek(direction, kind) {
    const time = this.neighbour(direction, kind);
    if (time !== undefined) this.showOnset(time);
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

  get #style() {
    return {
      theme: themeOf(this.root),
      size: this.mode === "present" ? Math.round(clamp(innerWidth / 80, 14, 24)) : 12,
    };
  }

  /** Fill what is left of the window, so that the ECG is in view without scrolling. */
  #fittingHeight() {
    let top = (this.view === "gallery" ? this.#gallery : this.strip).getBoundingClientRect().top;
    for (
      let node = /** @type {Node | null} */ (this.root);
      node;
      node = node.parentNode ?? /** @type {ShadowRoot} */ (node).host
    ) {
      top += /** @type {Element} */ (node).scrollTop ?? 0;
    }
    const leads = Math.max(1.3, this.shownLeads.length);
    const least = 105 + 16 * this.lanes.length + 55 * leads;
    const most =
      this.mode === "present"
        ? Number.POSITIVE_INFINITY
        : 110 + (leads * this.root.clientWidth) / 6;
    return Math.round(
      clamp(innerHeight - top - 44, least, Math.max(least, this.view === "strip" ? most : 900)),
    );
  }

  /** @param {Painter} paint */
  #drawMain(paint) {
    const look = { ...this.#style, paint };
    const frame = { ...this.overview, h: this.height, start: this.start, width: this.width };
    this.layout = this.view === "strip" ? drawStrip(look, this, frame) : null;
    const { frames, whole } = this.layout
      ? { frames: [], ...this.layout }
      : drawDisclosure(look, this, frame);
    this.rows = frames;
    return whole;
  }

  #drawNow() {
    const [style, width] = [this.#style, this.root.clientWidth];
    const h = timelineHeight(style.size, this.lanes.length);
    this.#advance();
    this.tiles.wanted.clear();
    Object.assign(this.overview, { x: 7 * style.size, w: width - 7 * style.size - 4, h });
    this.strip.hidden = this.view === "gallery";
    this.#gallery.hidden = !this.strip.hidden;
    const paint = canvasPainter(this.timeline, width, h);
    this.height = this.#fittingHeight();
    drawTimeline({ ...style, paint }, this, this.overview);
    if (this.strip.hidden) this.complete = drawGallery(style, this, this.#gallery);
    else this.complete = this.#drawMain(canvasPainter(this.strip, width, this.height));
    this.controls.update();
    this.strip.ariaLabel = this.#description();
    Object.assign(this.root.dataset, {
      start: this.start.toFixed(2),
      width: this.width.toFixed(2),
      complete: this.complete,
      unsaved: this.link.outbox.length,
      left: this.review.left,
      playhead: this.playhead?.toFixed(1) ?? "",
    });
    if (this.complete) this.#wantNearby();
    if (this.hasServer) this.link.ask(this.tiles.token, [...this.tiles.wanted], this.#place);
  }

  /** Ask for what the next key will probably need. */
  #wantNearby() {
    if (this.view !== "strip" || this.width > 60) return;
    const level = this.doc.leads.length ? "fine" : "coarse";
    this.tiles.over(level, this.start - 2 * this.width, this.start + 4 * this.width);
    for (const onset of [this.review.items[this.review.nextOpen()]?.start, this.neighbour(1)]) {
      if (onset !== undefined) this.tiles.over(level, onset - this.width / 2, onset + this.width);
    }
  }

  /** The strip in words, for those who cannot see it. */
  #description() {
    const { clock, leads, lanes } = this.doc;
    const [start, end] = this.inView;
    const beats = this.layout?.beats.filter(({ time }) => time >= start && time <= end) ?? [];
    const early = ["S", "V"]
      .map((kind) => `${beats.filter(({ label }) => label === kind).length} ${kind}`)
      .join(" and ");
    const named = lanes.flatMap(({ name, parts }) => {
      const seen = parts.filter(
        ({ edges }) =>
          indexAfter(edges, start) % 2 || indexAfter(edges, end) > indexAfter(edges, start),
      );
      return seen.length ? [`${name}: ${seen.map(({ text }) => text).join(", ")}`] : [];
    });
    const what = leads.length
      ? `ECG, ${this.shownLeads.map((lead) => leads[lead].name).join(", ")}`
      : "RR intervals";
    const counted = beats.length ? [`${beats.length} beats, of which ${early}`] : [];
    const masks = this.layout?.tiles.some((tile) => tile.masks.length)
      ? ["With the beat-unet mask"]
      : [];
    return `${[`${what}, from ${timeText(start, clock)} to ${timeText(end, clock)}`, ...counted, ...named, ...masks].join(". ")}.`;
  }

  /** @param {"svg" | "png"} form */
  savePicture(form) {
    const [width, style] = [this.root.clientWidth, this.#style];
    const height = this.height + this.overview.h + 8;
    const draw = (/** @type {Painter} */ paint) => {
      paint.fill({ x: 0, y: 0, w: width, h: height }, style.theme.ground);
      this.#drawMain(paint);
      drawTimeline({ ...style, paint }, this, { ...this.overview, y: this.height + 8 });
    };
    const name = `${this.name}-${timeText(this.start, null)}.${form}`;
    if (form === "svg")
      return saveFile(name, new Blob([svgOf(width, height, draw)], { type: "image/svg+xml" }));
    const canvas = make("canvas");
    draw(canvasPainter(canvas, width, height, 3));
    canvas.toBlob((picture) => picture && saveFile(name, picture));
  }
}
