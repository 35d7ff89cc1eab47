// What the colours and the beats' labels stand for, on a slide and in a picture.

/** @import {Look} from "./parts.js" */
/** @import {Viewer} from "../viewer.js" */
import { LABEL_WORDS } from "../text/words.js";
import { labelColour, textWidth } from "./paint.js";

/** @typedef {{sign: string, colour: string, text: string}} Entry  No `sign` is a patch of colour. */

const LINE = 1.45; // times the type's size

/** @type {(style: Omit<Look, "paint">, viewer: Viewer) => Entry[]} */
function legendEntries({ theme }, { view, layers, showsRhythm, doc }) {
  const colours = doc.legend.map(({ colours: { light, dark }, text }) => ({
    sign: "",
    colour: theme.isDark ? dark : light,
    text,
  }));
  /** @type {Record<string, string[]>} Full disclosure marks only the early beats. */
  const labelled = { strip: doc.labels, families: doc.labels, rows: ["S", "V"] };
  const labels = (layers === "signal" ? [] : (labelled[view] ?? [])).map((label) => ({
    sign: view === "rows" ? "" : label,
    colour: labelColour(theme, label),
    text: `${LABEL_WORDS[label]} beat`,
  }));
  const rate = { sign: "—", colour: theme.accent, text: "heart rate" };
  return [...(showsRhythm ? colours : []), ...labels, rate];
}

/**
 * The entries in lines of a width, and the height that they take.
 * @param {Omit<Look, "paint">} style
 * @param {Viewer} viewer
 * @param {number} width
 */
export function layOutLegend(style, viewer, width) {
  const { size } = style;
  let [x, y] = [0, (LINE * size) / 2];
  const entries = legendEntries(style, viewer).map((entry) => {
    const w = 1.3 * size + textWidth(entry.text, size);
    if (x && x + w > width) [x, y] = [0, y + LINE * size];
    const placed = { ...entry, x, y };
    x += w + 1.2 * size;
    return placed;
  });
  return { entries, height: Math.ceil(y + (LINE * size) / 2) };
}

/** @type {(look: Look, legend: ReturnType<typeof layOutLegend>) => void} */
export function drawLegend({ paint, theme, size }, { entries }) {
  for (const { sign, colour, text, x, y } of entries) {
    if (sign) paint.text(x + size / 2, y, sign, { colour, size, bold: true, align: "center" });
    else paint.fill({ x, y: y - 0.4 * size, w: size, h: 0.8 * size }, colour);
    paint.text(x + 1.3 * size, y, text, { colour: theme.soft, size });
  }
}
