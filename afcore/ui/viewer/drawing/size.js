// How large the viewer draws.

/** @import {Viewer} from "../viewer.js" */
import { clamp } from "../text/time.js";

/** What stays in view below the strip: its buttons and the page's tabs, or the clicker. */
const BELOW_PX = { review: 68, read: 68, present: 36, live: 44 };
const LEAST_SLIDE_PX = 180;

/** @type {(viewer: Viewer) => number} */
export const typeSize = ({ mode }) =>
  mode === "present" ? Math.round(clamp(innerWidth / 85, 12, 24)) : 12;

/**
 * How far down the page an element lies, however that is scrolled.
 * @param {Element} element
 */
function topOf(element) {
  let top = element.getBoundingClientRect().top;
  for (
    let node = /** @type {Node | null} */ (element);
    node;
    node = node.parentNode ?? /** @type {ShadowRoot} */ (node).host
  )
    top += /** @type {Element} */ (node).scrollTop ?? 0;
  return top;
}

/**
 * What is left of the window below the top of `element`. The ECG gets half the window at least,
 * unless it is too narrow to use that. A slide gets all of it and no more.
 * @param {Viewer} viewer
 * @param {Element} element
 * @param {number} legend Its height.
 */
export function fittingHeight({ mode, view, leadRows, root }, element, legend) {
  const left = Math.floor(innerHeight - topOf(element) - BELOW_PX[mode] - legend);
  if (mode === "present") return Math.max(LEAST_SLIDE_PX, left);
  const leads = Math.max(1.7, leadRows.length);
  /** @type {Record<string, number>} */
  const own = { strip: 110 + (leads * root.clientWidth) / 6, average: root.clientWidth / 2.4 };
  const useful = own[view] ?? innerHeight;
  const least = Math.max(130 + 55 * leads, mode === "live" ? 0 : Math.min(useful, innerHeight / 2));
  return Math.round(clamp(left, least, useful));
}
