// The keyboard, the pointer and the wheel.

/** @import {Gesture} from "./gesture.js" */
/** @import {Viewer} from "../viewer.js" */
import { beatNear, snappedTime } from "../drawing/calipers.js";
import { clamp, timeAt, xOf } from "../text/time.js";
import { beatText } from "../text/words.js";
import { COMMANDS, isOffered } from "./commands.js";
import { onGesture, onWheel } from "./gesture.js";

const HANDLE_PX = 8;
/** @type {Record<string, string>} */
const SAME_KEYS = { "=": "+", Backspace: "Delete" };

/**
 * Whether a key is meant for the element that has the focus, and not for the viewer.
 * @param {KeyboardEvent} event
 * @param {boolean} tabbed The focus came by the Tab key, so the element is being worked by keys.
 */
function isForOthers(event, tabbed) {
  const target = /** @type {HTMLElement} */ (event.composedPath()[0]);
  if (event.ctrlKey || event.metaKey || event.altKey || !target.matches) return true;
  // A dropdown that was just used keeps the focus, but is closed.
  if (target.matches("input[role=combobox]")) return tabbed || target.ariaExpanded === "true";
  if (
    target.matches("input:not([type=checkbox], [type=file]), textarea, select, [contenteditable]")
  )
    return true;
  if (target.closest("dialog, [role=dialog]")) return event.key !== "?";
  return (
    tabbed &&
    event.key.length > 1 &&
    target.matches("button:not(.card), a, summary, [role=tab], table *")
  );
}

/**
 * @param {Viewer} viewer
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the key is one of the viewer's. On a slide, only the sweep's is.
 */
export function pressKey(viewer, event) {
  // Caps Lock must not turn "accept" into "accept the page".
  const letter = event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
  const key = SAME_KEYS[event.key] ?? (event.key.length === 1 ? letter : event.key);
  const command = COMMANDS.find((own) => own.key === key && isOffered(viewer, own));
  if (!command || (viewer.isPassive && (viewer.mode === "live" || key !== "s"))) return false;
  const fine = event.shiftKey && !command.only && { ArrowLeft: -0.1, ArrowRight: 0.1 }[key];
  if (fine) viewer.moveTo(viewer.start + fine * viewer.width);
  else if (!(event.repeat && command.edits)) viewer.run(command);
  return true;
}

/**
 * Keys work wherever the focus is, so that they work as soon as a record is open.
 * @param {Viewer} viewer
 * @param {AbortSignal} signal
 */
export function listenToKeys(viewer, signal) {
  let tabbed = false;
  document.addEventListener("pointerdown", () => (tabbed = false), { capture: true, signal });
  /** @param {KeyboardEvent} event */
  const pressed = (event) => {
    tabbed ||= event.key === "Tab";
    if (!viewer.root.isConnected || !viewer.takesKeys() || isForOthers(event, tabbed)) return;
    if (!pressKey(viewer, event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
  document.addEventListener("keydown", pressed, { capture: true, signal });
}

/** @type {(viewer: Viewer, x: number) => number} Which end of the episode in hand is at `x`; -1 for none. */
const handleAt = ({ handles, layout }, x) =>
  handles.findIndex((time) => layout && Math.abs(xOf(layout.paper, time) - x) < HANDLE_PX);

/** @type {(viewer: Viewer, event: PointerEvent) => Gesture} */
function stripGesture(viewer, { offsetX, offsetY, shiftKey }) {
  const { layout, start } = viewer;
  if (viewer.mode === "present") return { click: () => viewer.togglePlay() };
  if (viewer.view === "rows") {
    const row = viewer.rows.findLast(({ y }) => y <= offsetY);
    return { click: (x) => row && viewer.setView("strip", timeAt(row, x) - viewer.width / 2) };
  }
  if (!layout) return {};
  const timeOf = (/** @type {number} */ x) =>
    clamp(snappedTime(viewer.layout ?? layout, x), 0, viewer.doc.duration);
  const click = (/** @type {number} */ x) =>
    viewer.draw(Object.assign(viewer, { beat: beatNear(layout, x, 16) ?? null, calipers: null }));
  if (shiftKey || viewer.measuring) {
    const cell = layout.cells.findLast(({ box }) => box.x <= offsetX && box.y <= offsetY);
    const lead = cell?.lead ?? viewer.doc.main;
    const from = timeOf(offsetX);
    return {
      click,
      move: (x) =>
        viewer.draw(
          Object.assign(viewer, {
            beat: null,
            calipers: { from, to: timeOf(x), lead, marching: false },
          }),
        ),
    };
  }
  const side = handleAt(viewer, offsetX);
  if (side < 0)
    return {
      click,
      move: (x) => viewer.moveTo(start - ((x - offsetX) / layout.paper.w) * viewer.width),
    };
  return {
    click,
    move: (x) => viewer.draw((viewer.dragged = viewer.handles.with(side, timeOf(x)))),
    end: () => viewer.moveEnd(side, viewer.handles[side]),
  };
}

/** @param {Viewer} viewer */
export function listenToPointer(viewer) {
  const { strip, timeline } = viewer;
  const centre = (/** @type {number} */ x) => {
    if (viewer.shapes) viewer.setView("strip");
    viewer.moveTo(timeAt(viewer.overview, x) - viewer.width / 2);
  };
  onGesture(timeline, () => ({ move: centre, click: centre }));
  onGesture(strip, (event) => stripGesture(viewer, event));
  if (viewer.isPassive) return;
  onWheel(
    timeline,
    (factor, x) => viewer.zoomOverview(factor, timeAt(viewer.overview, x)),
    (pixels) => viewer.zoomOverview(1, 0, pixels / viewer.overview.w),
  );
  onWheel(
    strip,
    (factor, x) =>
      viewer.layout
        ? viewer.zoom(factor, timeAt(viewer.layout.paper, x))
        : viewer.moveTo(viewer.start + 240 * Math.log(factor)),
    (pixels) => viewer.moveTo(viewer.start + (pixels / viewer.overview.w) * viewer.width),
  );
  strip.addEventListener("pointermove", ({ offsetX }) => {
    const beat = viewer.layout && beatNear(viewer.layout, offsetX, 16);
    strip.title = beat ? beatText(beat, viewer.doc.clock) : "";
    strip.style.cursor = viewer.measuring
      ? "crosshair"
      : handleAt(viewer, offsetX) >= 0
        ? "ew-resize"
        : beat || !viewer.layout
          ? "pointer"
          : "grab";
  });
}
