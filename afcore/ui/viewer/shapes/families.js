// The beat families: a card for each, and the timing of the beats in the one in hand.

/** @import {Look} from "../drawing/parts.js" */
/** @import {Box, FamiliesDoc, Family, Frame, HeldFamily} from "../types.js" */
/** @import {Viewer} from "../viewer.js" */
import { make } from "../controls/dom.js";
import { onGesture } from "../controls/gesture.js";
import { newEdit } from "../data/review.js";
import { bytesOf } from "../data/tiles.js";
import { drawCard, gridOf } from "../drawing/cards.js";
import { canvasPainter, labelColour } from "../drawing/paint.js";
import { drawSmallTrace, rangeOf } from "../drawing/parts.js";
import { clamp, timeAt, timeText, xOf } from "../text/time.js";
import { beatsText, labelsText } from "../text/words.js";

const LEAD_ROWS = 3; // on a card; more leads stand in columns
const LEAD_BOX = { w: 108, h: 46 };
const HISTOGRAM_SHARE = 0.34; // of the height beside the cards
const EXAMPLE_S = 6;
const CARDS_IN_A_PICTURE = 12;
const CARDS_SHARE = 0.55; // of a picture's width

/** @type {(groups: {count: number}[]) => number} */
const countOf = (groups) => groups.reduce((sum, { count }) => sum + count, 0);

/** @type {(leads: number) => {rows: number, columns: number}} */
function leadGrid(leads) {
  const rows = Math.min(LEAD_ROWS, leads);
  return { rows, columns: Math.ceil(leads / rows) };
}

/**
 * Some of a family's beats laid over each other, in every lead.
 * @param {Look} look
 * @param {Box} box
 * @param {Family} family
 * @param {number} samples In a beat.
 */
function drawOverlays({ paint, theme }, box, { overlays }, samples) {
  const { rows, columns } = leadGrid(overlays.length);
  const [w, h] = [box.w / columns, box.h / rows];
  overlays.forEach((packed, lead) => {
    const [left, top] = [box.x + w * Math.floor(lead / rows), box.y + h * (lead % rows)];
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

/** @type {(family: Family) => string} Its commonest label, with a plus if it has others too. */
const familyLabel = ({ labels }) => labels[0][0] + (labels.length > 1 ? "+" : "");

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

  /** @returns {HeldFamily | null} What is in hand, for a slide to show again. */
  get held() {
    return this.#number < 0 && this.limit === null
      ? null
      : { number: this.#number, limit: this.limit };
  }

  set held(held) {
    [this.#number, this.limit] = [held?.number ?? -1, held?.limit ?? null];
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
    const { rows, columns } = leadGrid(family.overlays.length);
    const [w, h] = [LEAD_BOX.w * Math.sqrt(columns), LEAD_BOX.h * Math.max(2, rows)];
    const canvas = make("canvas", { style: `width: ${w}px` });
    const look = { ...style, paint: canvasPainter(canvas, w, h) };
    drawOverlays(look, { x: 0, y: 0, w, h }, family, this.doc?.samples ?? 1);
    const name = make("b", {}, familyLabel(family));
    name.style.color = labelColour(style.theme, family.labels[0][0]);
    const card = make(
      "button",
      { className: "card family", tabIndex: -1, title: labelsText(family.labels) },
      make("span", {}, beatsText(family.count)),
      name,
      canvas,
    );
    card.onclick = (event) => this.#clicked(index, event);
    card.ondblclick = () => this.stepThrough();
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
   * @param {boolean} withTools
   */
  #drawHistogram({ paint, theme, size }, box, { timings }, withTools) {
    const [least, most] = this.doc?.percents ?? [0, 1];
    const bars = { ...box, y: box.y + 1.5 * size, h: box.h - 3 * size };
    const frame = { ...bars, start: least - 1, width: most - least + 2 };
    const [type, floor] = [{ colour: theme.soft, size }, frame.y + frame.h];
    const timed = timings.filter(({ percent }) => percent <= most);
    const tallest = Math.max(...timed.map(({ count }) => count));
    this.#histogram = frame;
    const title = "Each beat's interval against the usual one, outside AF.";
    const hint = withTools ? " Drag to pick early beats." : "";
    paint.text(box.x, box.y + 0.7 * size, title + hint, type);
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
   * The histogram of the family in hand, and three of its beats.
   * @param {Look} look
   * @param {Box} box
   * @param {boolean} withTools
   * @returns {boolean} Whether their signal is there.
   */
  #drawTiming(look, box, withTools) {
    this.#examples = [];
    if (!this.family) return true;
    const top = HISTOGRAM_SHARE * box.h;
    this.#drawHistogram(look, { ...box, h: top }, this.family, withTools);
    const drawn = this.#examplesOf(this.family).map(([name, timing], row, { length }) => {
      if (!timing) return true;
      const h = (box.h - top) / length;
      const own = { ...box, y: box.y + top + row * h, h };
      this.#examples.push({ y: own.y, time: timing.example });
      const isInAf = timing.percent > (this.doc?.percents[1] ?? 0);
      const title = isInAf ? "In AF or flutter" : `${name}: ${timing.percent}%`;
      return this.#drawExample(look, own, title, timing.example);
    });
    return drawn.every(Boolean);
  }

  /** @returns {boolean} Whether the families are those of the latest edit. */
  #renew() {
    const { value, isFresh } = this.viewer.link.answer("families");
    this.doc = value;
    return isFresh;
  }

  /**
   * With cards to click.
   * @param {Omit<Look, "paint">} style
   * @returns {boolean} Whether all of it is there.
   */
  fill(style) {
    const [isFresh, h] = [this.#renew(), this.viewer.height];
    this.root.style.height = `${h}px`;
    this.#drawCards(style);
    const w = this.#timing.clientWidth;
    const look = { ...style, paint: canvasPainter(this.#timing, w, h) };
    this.#timing.ariaLabel = `The timing of the family's beats. ${this.statusText}`;
    return this.#drawTiming(look, { x: 0, y: 0, w, h }, true) && isFresh;
  }

  /**
   * In one piece, with the page of cards that holds the family in hand.
   * @param {Look} look
   * @param {Box} box
   * @returns {boolean} Whether all of it is there.
   */
  drawIn(look, box) {
    const { paint, theme, size } = look;
    const isFresh = this.#renew();
    const at = this.family ? this.#all.indexOf(this.family) : 0;
    const first = at - (at % CARDS_IN_A_PICTURE);
    const page = this.#all.slice(first, first + CARDS_IN_A_PICTURE);
    const room = { ...box, y: box.y + 1.6 * size, w: CARDS_SHARE * box.w, h: box.h - 1.6 * size };
    paint.text(box.x + 4, box.y + 0.7 * size, this.statusText, {
      colour: theme.ink,
      size,
      bold: true,
    });
    gridOf(room, page.length, Math.ceil(Math.sqrt(page.length))).forEach((cell, slot) => {
      const family = page[slot];
      const inner = drawCard(look, cell, beatsText(family.count), family === this.family);
      drawOverlays(look, inner, family, this.doc?.samples ?? 1);
      const colour = labelColour(theme, family.labels[0][0]);
      const type = { colour, size, bold: true, align: /** @type {const} */ ("right") };
      paint.text(cell.x + cell.w - 5, cell.y + 0.8 * size, familyLabel(family), type);
    });
    const x = box.x + room.w + size;
    return this.#drawTiming(look, { ...box, x, w: box.w - x - 4 }, false) && isFresh;
  }
}
