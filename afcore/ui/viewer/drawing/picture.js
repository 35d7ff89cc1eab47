// The view as a picture that stands alone: with its timeline, its legend and perhaps its title.

/** @import {Look} from "./parts.js" */
/** @import {Painter, Theme} from "./paint.js" */
/** @import {Viewer} from "../viewer.js" */
import { make, saveFile } from "../controls/dom.js";
import { LOST } from "../data/asking.js";
import { timeText } from "../text/time.js";
import { drawLegend, layOutLegend } from "./legend.js";
import { drawTimeline, timelineHeight } from "./overview.js";
import { canvasPainter, fittingText, svgOf } from "./paint.js";

/** @typedef {{width: number, height: number, size: number, theme: Theme, title: string}} Sheet */

const SHARPNESS = 3; // pixels of a PNG for each of the screen
const EDGE_PX = 4;

/**
 * @param {Painter} paint
 * @param {Viewer} viewer
 * @param {Sheet} sheet
 * @returns {boolean} Whether all that it shows was there.
 */
function drawPicture(paint, viewer, { width, height, size, theme, title }) {
  /** @type {Look} */
  const look = { paint, theme, size };
  const legend = layOutLegend(look, viewer, width - 2 * EDGE_PX);
  const y = title ? 2.2 * size : 0;
  const h = timelineHeight(size, viewer.lanes.length);
  paint.fill({ x: 0, y: 0, w: width, h: height }, theme.ground);
  const heading = fittingText(title, 1.3 * size, width);
  paint.text(EDGE_PX, size, heading, { colour: theme.ink, size: 1.2 * size, bold: true });
  viewer.fitTo(width, size, height - y - h - legend.height - 2 * EDGE_PX);
  drawTimeline(look, viewer, { ...viewer.overview, y });
  let isWhole = false;
  paint.from(0, y + h + EDGE_PX, () => (isWhole = viewer.drawMain(look, width)));
  paint.from(EDGE_PX, height - legend.height, () => drawLegend(look, legend));
  return isWhole;
}

/**
 * Fetch all that a picture shows. Without a server, what is there must do.
 * @param {Viewer} viewer
 * @param {Sheet} sheet
 */
async function fetchAll(viewer, sheet) {
  const { link } = viewer;
  const trial = canvasPainter(make("canvas"), 1, 1, 1);
  while (link.route) {
    viewer.tiles.wanted.clear();
    if (drawPicture(trial, viewer, sheet) && !viewer.tiles.wanted.size) return;
    viewer.fetchTiles();
    await link.news();
    if (link.lost || link.fault) throw new Error(link.fault || LOST);
  }
}

/** @type {(viewer: Viewer, sheet: Sheet, form: "svg" | "png") => Promise<Blob>} */
export async function pictureOf(viewer, sheet, form) {
  const { width, height } = sheet;
  await fetchAll(viewer, sheet);
  if (form === "svg") {
    const text = svgOf(width, height, (paint) => drawPicture(paint, viewer, sheet));
    return new Blob([text], { type: "image/svg+xml" });
  }
  const canvas = make("canvas");
  drawPicture(canvasPainter(canvas, width, height, SHARPNESS), viewer, sheet);
  return new Promise((resolve, reject) =>
    canvas.toBlob((png) => (png ? resolve(png) : reject(new Error("The picture is too large.")))),
  );
}

/**
 * As large as it is on the screen. If it fails, the viewer's notice says why.
 * @param {Viewer} viewer
 * @param {"svg" | "png"} form
 */
export async function savePicture(viewer, form) {
  const { style, doc, root, overview } = viewer;
  const name = `${viewer.name}-${timeText(viewer.start, null)}.${form}`;
  const width = root.clientWidth;
  const around = 2.2 * style.size + layOutLegend(style, viewer, width - 2 * EDGE_PX).height;
  const height = Math.ceil(viewer.height + overview.h + around + 2 * EDGE_PX);
  const sheet = { ...style, width, height, title: doc.subject };
  const picture = await pictureOf(viewer, sheet, form).catch(() => null);
  if (picture) saveFile(name, picture);
  viewer.draw();
}
