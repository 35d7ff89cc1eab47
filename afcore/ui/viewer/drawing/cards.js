// Cards as part of a drawing, for a slide or a picture.

/** @import {Box} from "../types.js" */
/** @import {Look} from "./parts.js" */
import { fittingText } from "./paint.js";

const CARD_GAP_PX = 6;

/** @type {(box: Box, count: number, columns: number) => Box[]} Equal cells that fill a box. */
export function gridOf(box, count, columns) {
  const [across, down] = [box.w / columns, box.h / Math.ceil(count / columns)];
  return Array.from({ length: count }, (_, at) => ({
    x: box.x + across * (at % columns) + CARD_GAP_PX / 2,
    y: box.y + down * Math.floor(at / columns) + CARD_GAP_PX / 2,
    w: across - CARD_GAP_PX,
    h: down - CARD_GAP_PX,
  }));
}

/**
 * A frame with a title.
 * @param {Look} look
 * @param {Box} box
 * @param {string} title
 * @param {boolean} [isChosen]
 * @returns {Box} The room below the title.
 */
export function drawCard({ paint, theme, size }, { x, y, w, h }, title, isChosen = false) {
  const corners = [x, y, x + w, y, x + w, y + h, x, y + h, x, y];
  paint.line(corners, isChosen ? theme.accent : theme.rule, isChosen ? 3 : 1);
  paint.text(x + 5, y + 0.8 * size, fittingText(title, size, w - 10), { colour: theme.ink, size });
  return { x: x + 2, y: y + 1.5 * size, w: w - 4, h: h - 1.5 * size - 2 };
}
