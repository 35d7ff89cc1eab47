// The strip and the timeline as a file.

/** @import {Painter} from "./paint.js" */
/** @import {Viewer} from "../viewer.js" */
import { make, saveFile } from "../controls/dom.js";
import { timeText } from "../text/time.js";
import { drawTimeline } from "./overview.js";
import { canvasPainter, svgOf } from "./paint.js";

/** @type {(viewer: Viewer, form: "svg" | "png") => void} */
export function savePicture(viewer, form) {
  const [width, style] = [viewer.root.clientWidth, viewer.style];
  const height = viewer.height + viewer.overview.h + 8;
  const draw = (/** @type {Painter} */ paint) => {
    paint.fill({ x: 0, y: 0, w: width, h: height }, style.theme.ground);
    viewer.drawMain(paint);
    drawTimeline({ ...style, paint }, viewer, { ...viewer.overview, y: viewer.height + 8 });
  };
  const name = `${viewer.name}-${timeText(viewer.start, null)}.${form}`;
  if (form === "svg")
    return saveFile(name, new Blob([svgOf(width, height, draw)], { type: "image/svg+xml" }));
  const canvas = make("canvas");
  draw(canvasPainter(canvas, width, height, 3));
  canvas.toBlob((picture) => picture && saveFile(name, picture));
}
