// A page of small strips, one an item, for settling many at once.

/** @import {Box, Item} from "../types.js" */
/** @import {Look} from "./parts.js" */
/** @import {Viewer} from "../viewer.js" */
import { make } from "../controls/dom.js";
import { lengthText, timeText } from "../text/time.js";
import { drawCard, gridOf } from "./cards.js";
import { canvasPainter } from "./paint.js";
import { drawIntervals, drawSmallTrace, drawWash, rangeOf } from "./parts.js";

export const GALLERY_COLUMNS = 5;
const CARD_PX = 68;
const GLIMPSE_LEAD_IN_S = 2;

/** @type {(viewer: Viewer, item: Item) => string} */
export const itemText = ({ doc }, item) =>
  item.isStretch
    ? `${item.text}, ${timeText(item.start, doc.clock)}, ${lengthText(item.end - item.start)}`
    : item.text;

/**
 * The items on the page that holds the one in hand, and the first one's index.
 * @param {Viewer} viewer
 */
export function galleryPage({ review, height }) {
  const size = GALLERY_COLUMNS * Math.max(2, Math.min(6, Math.floor(height / CARD_PX)));
  const first = size * Math.floor(Math.max(0, review.index) / size);
  return { first, size, items: review.items.slice(first, first + size) };
}

/** @type {(viewer: Viewer, slot: number) => HTMLElement} */
function newCard(viewer, slot) {
  const card = make(
    "button",
    { className: "card", tabIndex: -1 },
    make("span"),
    make("b"),
    make("canvas"),
  );
  card.onclick = () => viewer.take(galleryPage(viewer).first + slot, false);
  card.ondblclick = () => viewer.setView("strip");
  return card;
}

/**
 * @param {Look} look
 * @param {Viewer} viewer
 * @param {Item} item
 * @param {Box} box
 * @returns {boolean} Whether its signal is there.
 */
function drawGlimpse(look, { doc, tiles }, item, box) {
  const width = doc.leads.length ? doc.tileSeconds.glimpse : 40;
  const start = Math.max(0, Math.floor(item.start - (width / 8) * GLIMPSE_LEAD_IN_S));
  const frame = { ...box, start, width };
  drawWash(look, frame, doc.lanes, 0.14);
  if (!doc.leads.length) {
    const { beats, whole } = tiles.over("coarse", start, start + width);
    drawIntervals(look, frame, beats, false);
    return whole;
  }
  const tile = tiles.at("glimpse", start);
  const scale = tile && rangeOf([tile], doc.main);
  if (tile && scale) drawSmallTrace(look, frame, [tile], doc.main, scale);
  return tile !== undefined;
}

/**
 * The page as cards to click.
 * @param {Omit<Look, "paint">} style
 * @param {Viewer} viewer
 * @param {HTMLElement} grid
 * @returns {boolean} Whether every strip is there.
 */
export function fillGallery(style, viewer, grid) {
  const { first, size, items } = galleryPage(viewer);
  const [w, h] = [
    grid.clientWidth / GALLERY_COLUMNS - 8,
    Math.min(110, (viewer.height * GALLERY_COLUMNS) / size) - 24,
  ];
  while (grid.children.length < items.length) grid.append(newCard(viewer, grid.children.length));
  while (grid.children.length > items.length) grid.lastChild?.remove();
  const drawn = items.map((item, slot) => {
    const card = /** @type {HTMLElement} */ (grid.children[slot]);
    const [title, decision, canvas] = card.children;
    title.textContent = card.title = itemText(viewer, item);
    decision.textContent = card.dataset.decision = item.decision;
    card.ariaCurrent = String(first + slot === viewer.review.index);
    const paint = canvasPainter(/** @type {HTMLCanvasElement} */ (canvas), w, h);
    return drawGlimpse({ ...style, paint }, viewer, item, { x: 0, y: 0, w, h });
  });
  return drawn.every(Boolean);
}

/**
 * The page in one piece. Few items get larger cards.
 * @param {Look} look
 * @param {Viewer} viewer
 * @param {Box} box
 * @returns {boolean} Whether every strip is there.
 */
export function drawGallery(look, viewer, box) {
  const { items } = galleryPage(viewer);
  const columns = Math.min(GALLERY_COLUMNS, Math.round(Math.sqrt(items.length / 1.5)));
  const drawn = gridOf(box, items.length, columns).map((cell, at) => {
    const title = [itemText(viewer, items[at]), items[at].decision].filter(Boolean).join(" · ");
    return drawGlimpse(look, viewer, items[at], drawCard(look, cell, title));
  });
  return drawn.every(Boolean);
}
