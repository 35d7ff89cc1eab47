// Drags, clicks and the wheel on a canvas.

import { clamp } from "../text/time.js";

const CLICK_PX = 4;

/**
 * @typedef {{move?: (x: number) => void, end?: () => void, click?: (x: number, y: number) => void}} Gesture
 * @param {HTMLCanvasElement} canvas
 * @param {(event: PointerEvent) => Gesture} begin
 */
export function onGesture(canvas, begin) {
  canvas.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    const [{ offsetX, offsetY }, gesture, listening] = [down, begin(down), new AbortController()];
    let dragged = false;
    canvas.setPointerCapture(down.pointerId);
    const move = (/** @type {PointerEvent} */ event) => {
      dragged ||= Math.abs(event.offsetX - offsetX) > CLICK_PX;
      if (dragged) gesture.move?.(event.offsetX);
    };
    const up = () => (dragged ? gesture.end?.() : gesture.click?.(offsetX, offsetY));
    canvas.addEventListener("pointermove", move, listening);
    canvas.addEventListener("pointerup", up, listening);
    canvas.addEventListener("lostpointercapture", () => listening.abort(), listening);
  });
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(factor: number, x: number) => void} zoom
 * @param {(pixels: number) => void} pan
 */
export function onWheel(canvas, zoom, pan) {
  const turned = (/** @type {WheelEvent} */ event) => {
    const [across, down] = [event.deltaX, event.deltaY].map(
      (delta) => delta * (event.deltaMode ? 30 : 1),
    );
    if (event.shiftKey || Math.abs(across) > Math.abs(down)) pan(across || down);
    else if (event.ctrlKey || event.metaKey)
      zoom(Math.exp(clamp(down, -40, 40) / 80), event.offsetX);
    else return; // the plain wheel scrolls the page
    event.preventDefault();
  };
  canvas.addEventListener("wheel", turned, { passive: false });
}
