// The beat families: a card for each, and the timing of the beats in the one in hand.

/** @import {Look} from "../drawing/parts.js" */
/** @import {Box, FamiliesDoc, Family, Frame} from "../types.js" */
/** @import {Viewer} from "../viewer.js" */
import { make } from "../controls/dom.js";
import { onGesture } from "../controls/gesture.js";
import { newEdit } from "../data/review.js";
import { bytesOf } from "../data/tiles.js";
import { canvasPainter, labelColour } from "../drawing/paint.js";
import { drawSmallTrace, rangeOf } from "../drawing/parts.js";
import { clamp, timeAt, timeText, xOf } from "../text/time.js";
import { beatsText, labelsText } from "../text/words.js";

const LEAD_ROWS = 3; // on a card; more leads stand in columns
const LEAD_BOX = { w: 108, h: 46 };
const HISTOGRAM_SHARE = 0.34; // of the height beside the cards
const EXAMPLE_S = 6;

/** @type {(groups: {count: number}[]) => number} */
const countOf = (groups) => groups.reduce((sum, { count }) => sum + count, 0);

/**
 * Some of a family's beats laid over each other, in every lead.
 * @param {Omit<Look, "paint">} style
 * @param {HTMLCanvasElement} canvas
 * @param {Family} family
 * @param {number} samples In a beat.
 */
function drawOverlays({ theme }, canvas, { overlays }, samples) {
  const rows = Math.min(LEAD_ROWS, overlays.length);
  const columns = Math.ceil(overlays.length / rows);
  const w = LEAD_BOX.w / Math.sqrt(columns);
  const h = rows > 1 ? LEAD_BOX.h : 2 * LEAD_BOX.h;
  canvas.style.width = `${columns * w}px`;
  const paint = canvasPainter(canvas, columns * w, rows * h);
  overlays.forEach((packed, lead) => {
    const [left, top] = [w * Math.floor(lead / rows), h * (lead % rows)];
    const levels = bytesOf(packed);
    const ink = levels.length > 3 * samples ? `${theme.ink}55` : theme.ink;
    for (let first = 0; first < levels.length; first += samples) {
      const beat = [...levels.subarray(first, first + samples)];
      const points = beat.flatMap((level, i) => [
        left + (w * i) / samples,
        top + h * (1 - level / 255),
      ]);
      paint.line(points, ink, 0.8);
    }
  });
}

export class Families {
  /** @type {FamiliesDoc | undefined} */
  doc;
  /** Of the family in hand; -1 is the largest. */
  #number = -1;
  /** Where its card was when it was taken. */
  #place = 0;
  /** @type {Set<number>} The numbers of other families that are relabelled with it. */
  #marked = new Set();
  /** @type {number | null} Only the beats up to this percentage of the usual interval are picked. */
  limit = null;
  #cards = make("div", { className: "cards" });
  #timing = make("canvas", { className: "timing", role: "img" });
  root = make("div", { className: "families" }, this.#cards, this.#timing);
  /** @type {Frame} Its times are percentages. */
  #histogram = { x: 0, y: 0, w: 1, h: 1, start: 0, width: 1 };
  /** @type {{y: number, time: number}[]} */
  #examples = [];
  /** @type {unknown[]} What the cards were last drawn from. */
  #drawnFrom = [];

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    const pick = (/** @type {number} */ x) => this.pickUpTo(timeAt(this.#histogram, x));
    onGesture(this.#timing, ({ offsetY }) => {
      const example = this.#examples.findLast(({ y }) => y <= offsetY);
      if (viewer.isPassive) return {};
      return example ? { click: () => viewer.showBeat(example.time) } : { move: pick, click: pick };
    });
  }

  get #all() {
    return this.doc?.families ?? [];
  }

  /** @returns {Family | undefined} */
  get family() {
    // Once the family in hand is gone, none is: a repeated key must not reach another one.
    return this.#number < 0
      ? this.#all[0]
      : this.#all.find(({ number }) => number === this.#number);
  }

  /** The families that a label would go to. Early beats are picked in one family at a time. */
  get chosen() {
    const others = this.limit === null ? this.#marked : new Set();
    return this.#all.filter((family) => family === this.family || others.has(family.number));
  }

  /** The timings of the beats that a key would act on. */
  get picked() {
    const { family, limit } = this;
    return family?.timings.filter(({ percent }) => limit === null || percent <= limit) ?? [];
  }

  get columns() {
    const cards = /** @type {HTMLElement[]} */ ([...this.#cards.children]);
    return cards.filter(({ offsetTop }) => offsetTop === cards[0].offsetTop).length;
  }

  get statusText() {
    const { family, limit, chosen } = this;
    if (!this.doc) return "Loading…";
    if (!family) return this.#all.length ? "Choose a family." : "There are no beats.";
    if (chosen.length > 1) return `${chosen.length} families · ${beatsText(countOf(chosen))}`;
    if (limit !== null)
      return `${beatsText(countOf(this.picked))} of ${family.count.toLocaleString("en")}, up to ${limit}% of the usual interval`;
    return `Family ${this.#all.indexOf(family) + 1} of ${this.#all.length} · ${labelsText(family.labels)}`;
  }

  /** @param {number} index In the order of the cards. */
  #take(index) {
    [this.#number, this.#place, this.limit] = [this.#all[index].number, index, null];
    this.#cards.children[index]?.scrollIntoView({ block: "nearest" });
    this.viewer.draw();
  }

  /** Keep the family in hand chosen while another is taken, or stop doing so. */
  toggleMark() {
    if (this.family && !this.#marked.delete(this.family.number))
      this.#marked.add(this.family.number);
  }

  /**
   * As in a list of files: Ctrl adds one card, and Shift all up to it.
   * @param {number} index
   * @param {MouseEvent} event
   */
  #clicked(index, { shiftKey, ctrlKey, metaKey }) {
    const from = this.family ? this.#all.indexOf(this.family) : index;
    const between = this.#all.slice(Math.min(from, index), Math.max(from, index) + 1);
    const kept = shiftKey ? [...this.chosen, ...between] : ctrlKey || metaKey ? this.chosen : [];
    this.#marked = new Set(kept.map(({ number }) => number));
    this.#take(index);
  }

  /** @param {number} cards */
  move(cards) {
    const index = this.family ? this.#all.indexOf(this.family) + cards : this.#place;
    if (this.#all.length) this.#take(clamp(index, 0, this.#all.length - 1));
  }

  /** @param {number} percent */
  pickUpTo(percent) {
    if (this.doc) this.limit = clamp(Math.round(percent), ...this.doc.percents);
    this.viewer.draw();
  }

  /**
   * Relabel or split off the picked beats. The server finds them, and stores their times.
   * @param {"label_family" | "split"} action
   * @param {string} [text]
   */
  change(action, text = "") {
    const { family, limit, chosen, viewer } = this;
    if (!family) return;
    const which = limit === null ? { text } : { text, up_to: limit };
    [this.#number, this.limit, this.#marked] = [family.number, null, new Set()];
    viewer.review.change(
      chosen.map(({ number }) =>
        newEdit(action, 0, viewer.doc.duration, { family: number, ...which }),
      ),
    );
  }

  /** Go to the strip, where Next leads through the family from its earliest beat. */
  async stepThrough() {
    const members = await this.viewer.link.request(`members?family=${this.family?.number}`);
    if (members?.times.length) this.viewer.startWalk(members.times);
  }

  /**
   * @param {Omit<Look, "paint">} style
   * @param {Family} family
   * @param {number} index
   */
  #card(style, family, index) {
    const [label] = family.labels[0];
    const canvas = make("canvas");
    const name = make("b", {}, family.labels.length > 1 ? `${label}+` : label);
    name.style.color = labelColour(style.theme, label);
    drawOverlays(style, canvas, family, this.doc?.samples ?? 1);
    const card = make(
      "button",
      { className: "card family", tabIndex: -1, title: labelsText(family.labels) },
      make("span", {}, beatsText(family.count)),
      name,
      canvas,
    );
    card.onclick = (event) => this.#clicked(index, event);
    card.ondblclick = () => this.viewer.isPassive || this.stepThrough();
    return card;
  }

  /** @param {Omit<Look, "paint">} style */
  #drawCards(style) {
    const from = [this.doc, style.theme];
    if (from.some((part, at) => part !== this.#drawnFrom[at]))
      this.#cards.replaceChildren(...this.#all.map((family, at) => this.#card(style, family, at)));
    this.#drawnFrom = from;
    this.#all.forEach((family, at) => {
      this.#cards.children[at].ariaCurrent = String(this.chosen.includes(family));
    });
  }

  /**
   * The bars are square roots of the counts, so that a few early beats can be seen.
   * @param {Look} look
   * @param {Box} box
   * @param {Family} family
   */
  #drawHistogram({ paint, theme, size }, box, { timings }) {
    const [least, most] = this.doc?.percents ?? [0, 1];
    const bars = { ...box, y: box.y + 1.5 * size, h: box.h - 3 * size };
    const frame = { ...bars, start: least - 1, width: most - least + 2 };
    const [type, floor] = [{ colour: theme.soft, size }, frame.y + frame.h];
    const timed = timings.filter(({ percent }) => percent <= most);
    const tallest = Math.max(...timed.map(({ count }) => count));
    this.#histogram = frame;
    const title =
      "Each beat's interval against the usual one, outside AF. Drag to pick early beats.";
    paint.text(box.x, box.y + 0.7 * size, title, type);
    paint.fill({ ...frame, y: floor, h: 1 }, theme.rule);
    for (let percent = 40; percent < most; percent += 20)
      paint.text(xOf(frame, percent), floor + 0.8 * size, `${percent}%`, {
        ...type,
        align: "center",
      });
    for (const { percent, count } of timed) {
      const h = Math.max(3, frame.h * Math.sqrt(count / tallest));
      const bar = { x: xOf(frame, percent - 0.5), y: floor - h, w: frame.w / frame.width - 0.5, h };
      paint.fill(bar, percent <= (this.limit ?? 0) ? theme.possible : theme.accent);
    }
    if (this.limit !== null)
      paint.fill({ ...frame, x: xOf(frame, this.limit + 0.5) - 1, w: 2 }, theme.possible);
  }

  /**
   * Three beats that show what is picked: by name, each as one of the family's timings.
   * @param {Family} family
   */
  #examplesOf({ timings }) {
    const commonest = timings.reduce((most, own) => (own.count > most.count ? own : most));
    const named =
      this.limit === null
        ? { Earliest: timings[0], Commonest: commonest, Latest: timings.at(-1) }
        : {
            Earliest: timings[0],
            "Last picked": this.picked.at(-1),
            "First left": timings[this.picked.length],
          };
    return Object.entries(named);
  }

  /**
   * @param {Look} look
   * @param {Box} box
   * @param {string} title
   * @param {number} time
   * @returns {boolean} Whether its signal is there.
   */
  #drawExample(look, box, title, time) {
    const { doc, tiles } = this.viewer;
    const { paint, theme, size } = look;
    const frame = { ...box, start: Math.max(0, time - EXAMPLE_S / 2), width: EXAMPLE_S };
    const tile = tiles.at("glimpse", Math.floor(frame.start));
    const scale = tile && rangeOf([tile], doc.main);
    paint.fill({ ...box, h: 1 }, theme.rule);
    paint.fill({ ...box, x: xOf(frame, time) - size, w: 2 * size }, theme.accent, 0.18);
    if (tile && scale)
      drawSmallTrace(look, { ...frame, y: box.y + size, h: box.h - size }, [tile], doc.main, scale);
    paint.text(box.x, box.y + 0.7 * size, `${title}, at ${timeText(time, doc.clock)}`, {
      colour: theme.soft,
      size,
    });
    return tile !== undefined;
  }

  /**
   * @param {Omit<Look, "paint">} style
   * @returns {boolean} Whether all of it is there.
   */
  draw(style) {
    const { height, link } = this.viewer;
    const { value, isFresh } = link.answer("families");
    this.doc = value;
    this.root.style.height = `${height}px`;
    this.#drawCards(style);
    const w = this.#timing.clientWidth;
    const look = { ...style, paint: canvasPainter(this.#timing, w, height) };
    this.#examples = [];
    if (!this.family) return isFresh;
    const top = HISTOGRAM_SHARE * height;
    this.#drawHistogram(look, { x: 0, y: 0, w, h: top }, this.family);
    this.#timing.ariaLabel = `The timing of the family's beats. ${this.statusText}`;
    const drawn = this.#examplesOf(this.family).map(([name, timing], row, { length }) => {
      if (!timing) return true;
      const h = (height - top) / length;
      const box = { x: 0, y: top + row * h, w, h };
      this.#examples.push({ y: box.y, time: timing.example });
      const isInAf = timing.percent > (this.doc?.percents[1] ?? 0);
      const title = isInAf ? "In AF or flutter" : `${name}: ${timing.percent}%`;
      return this.#drawExample(look, box, title, timing.example);
    });
    return isFresh && drawn.every(Boolean);
  }
}
